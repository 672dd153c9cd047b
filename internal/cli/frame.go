package cli

import (
	"fix99/geo"
	"fix99/ingest"
	"fix99/internal/history"
	"fix99/internal/pipeline"
	"fix99/internal/site"
	"fix99/tui"
)

// The pipeline knows nothing of the screen, nor the screen of the pipeline.
// This file translates between them.

var healths = map[ingest.Health]tui.Health{
	ingest.Waiting: tui.Waiting, ingest.Reading: tui.Flowing, ingest.Silent: tui.Silent, ingest.Down: tui.Down, ingest.Ended: tui.Ended,
}

func frameOf(v pipeline.View) tui.Frame {
	f := tui.Frame{
		Snapshot: v.Snapshot, Levels: tui.Levels(v.Levels), Truth: v.Truth, Silence: v.Silence,
		History: each(v.History, func(s history.Sample) tui.Sample { return tui.Sample(s) }),
		Trail:   each(v.Trail, func(p history.Place) geo.Vec { return p.Position }),
		Sources: each(v.Sources, func(s pipeline.Source) tui.Source { return tui.Source(s) }),
		Events: each(v.Events, func(e pipeline.Event) tui.Event {
			return tui.Event{Time: e.Time, Text: e.Text, Problem: e.Problem, Place: e.Place}
		}),
		Inputs: each(v.Status.Inputs, func(in ingest.InputStatus) tui.Input {
			return tui.Input{
				Name: in.Name, Format: in.Format, Health: healths[in.Health], Detail: in.Detail, Rate: in.Rate,
				Bytes: in.Bytes, Measurements: in.Measurements, Skipped: in.Skipped, Dropped: in.Dropped, Silence: in.Silence,
			}
		}),
		WaveSpeed:     (*tui.WaveSpeed)(v.WaveSpeed),
		Clocks:        each(v.Clocks, func(c site.Clock) tui.Clock { return tui.Clock(c) }),
		Replay:        (*tui.Replay)(v.Replay),
		Recording:     tui.Recording{Path: v.Status.Recording, Bytes: v.Status.Recorded},
		OutputBlocked: v.OutputBlocked, Finished: v.Finished,
		Displacement: v.Displacement,
		Zones:        each(v.Zones, func(z pipeline.Zone) tui.Zone { return tui.Zone(z) }),
		Anchors:      each(v.Anchors, func(a pipeline.Anchor) tui.Anchor { return tui.Anchor(a) }),
	}
	for i, fault := range v.InputFaults {
		if fault != "" {
			f.Inputs[i].Health, f.Inputs[i].Detail = tui.Unusable, fault
		}
	}
	return f
}

func each[A, B any](all []A, convert func(A) B) []B {
	converted := make([]B, len(all))
	for i, a := range all {
		converted[i] = convert(a)
	}
	return converted
}

func obey(controls pipeline.Controls, c tui.Command) {
	switch c.Action {
	case tui.Restart:
		controls.Restart(c.Source)
	case tui.Pause:
		controls.Pause()
	case tui.Resume:
		controls.Resume()
	case tui.Step:
		controls.Step()
	case tui.SetSpeed:
		controls.SetSpeed(c.Speed)
	case tui.Seek:
		controls.Seek(c.To)
	case tui.NextEvent:
		controls.NextEvent()
	case tui.PreviousEvent:
		controls.PreviousEvent()
	}
}
