package pipeline

import (
	"cmp"
	"time"

	"fix99/estimator"
	"fix99/geo"
	"fix99/ingest"
	"fix99/internal/history"
	"fix99/internal/report"
	"fix99/internal/site"
)

// View is a run's state at one moment. Nothing in it changes afterwards.
type View struct {
	// These are of the chosen source.
	Snapshot estimator.Snapshot
	Levels   history.Levels
	History  []history.Sample
	Trail    []history.Place // the latest part, and at the end the whole
	Truth    *geo.Vec
	Silence  time.Duration // for which it has not been heard, if that makes it stale

	WaveSpeed *site.WaveSpeed // of sound, at the chosen source's latest epoch
	Clocks    []site.Clock    // the sensors' own, if they run free

	Displacement string // the chosen source's, in words, if it is watched
	Zones        []Zone
	Anchors      []Anchor

	InputFaults   []string      // for each of Status.Inputs, why it cannot work, or ""
	Sources       []Source      // in the order first heard
	Status        ingest.Status // of files, as far as they have been played
	Events        []Event       // oldest first
	Replay        *Replay       // nil for live inputs
	OutputBlocked bool
	Finished      string // why no more data will come
}

// View returns the present state, showing the named source or else the first.
func (p *Pipeline) View(source string) View {
	p.refreshLines()
	p.mu.Lock()
	defer p.mu.Unlock()
	b, s := &p.board, p.locator
	b.wanted = true
	var v View
	var t *track
	if len(s.tracks) > 0 {
		t = cmp.Or(s.byName[source], s.tracks[0])
		v.Snapshot = t.present(s.now)
		if !t.stale { // the list keeps a sleeping source as it was last heard
			t.list(&v.Snapshot)
		}
	}
	v.Status, v.Sources = b.status, b.sources(s, &p.player)
	v.Status.Inputs = b.inputs(p.config.Simulation)
	if !s.live {
		b.asPlayed(v.Status.Inputs, &p.player)
	}
	if p.mode != ingest.Live {
		v.Replay = p.player.state(b.status.Progress)
		v.Replay.Start = b.start()
	}
	s.site.show(&v, t)
	v.OutputBlocked = p.outbox.blocked()
	v.Events, v.InputFaults = b.folded(), b.faults()
	v.Zones, v.Anchors = zonesOf(s.settings.Watch.Zones, s.tracks, t), b.anchors.health(s.tracks)
	if p.player.finished && !p.player.rewind {
		v.Finished = endOfInput
	}
	if t == nil {
		v.Snapshot = s.emptyReport().Snapshot
		if len(s.sky) == 0 {
			v.Snapshot.Waiting = "" // the inputs' health says more
		}
		return v
	}
	if t.history == nil {
		t.history = new(history.History)
	}
	v.Levels, v.History = history.LevelsOf(t.localizer), t.history.Samples()
	v.Snapshot.Source, v.Snapshot.Final = t.name, v.Finished != ""
	t.mark(&v.Snapshot)
	if t.stale {
		v.Silence = s.now - t.heard
	}
	v.Truth = s.settings.Truth.At(t.name, v.Snapshot.Time).In(&v.Snapshot)
	if v.Finished == "" {
		v.Trail = t.trail.Recent()
	} else {
		v.Trail = t.trail.Whole()
	}
	if level := s.reportOf(t, &v.Snapshot).SeaLevel(); level != nil {
		v.Snapshot.Geoid, v.Snapshot.HasGeoid = level.Separation, true
	}
	v.Displacement = t.watcher.displacement()
	v.Snapshot.Warnings = append(v.Snapshot.Warnings, s.settings.Watch.warnings(&v.Snapshot, &t.watcher)...)
	s.site.warn(&v.Snapshot)
	s.warn(&v.Snapshot)
	return v
}

// ReportOf completes a snapshot from a frame into a report.
func (p *Pipeline) ReportOf(snapshot *estimator.Snapshot) *report.Report {
	p.mu.Lock()
	defer p.mu.Unlock()
	t := p.locator.byName[snapshot.Source]
	r := p.locator.reportOf(t, snapshot)
	if t != nil && r.Estimate != nil { // a view has the separation of any model, and a report the input's
		stated := t.localizer.Snapshot()
		r.Geoid, r.HasGeoid = stated.Geoid, stated.HasGeoid
	}
	return r
}
