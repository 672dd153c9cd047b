package pipeline

import (
	"context"
	"errors"

	"fix99/estimator"
	"fix99/ingest"
	"fix99/internal/report"
)

// A smoothed run's progress when the first pass has read the inputs, and when it has
// solved each source's last piece.
const rehearsed, rewound = 0.6, 0.75

// rehearse makes the first pass of a smoothed run, which reports nothing. It leaves in p
// the smoothers of the tracks, in the order in which those begin.
func rehearse(ctx context.Context, p *Pipeline) error {
	c := p.config
	if !c.Smooth {
		return nil
	}
	if c.Ingest.Record != "" {
		return usageError("--smooth reads its input twice, so it cannot go with --record; record first, and then smooth the recording")
	}
	progress := c.Progress
	c.Smooth, c.Screen, c.Histories, c.Speed, c.Log, c.Continued = false, false, 0, new(0.0), nil, false
	c.Report, c.Flush, c.Notice = func(*report.Report) error { return nil }, func() error { return nil }, func(string) {}
	c.Progress = func(share float64) { progress(rehearsed * share) }
	p.config.Progress = func(share float64) { progress(rewound + (1-rewound)*share) }
	first, err := Open(ctx, c)
	if err != nil {
		return err
	}
	if first.mode == ingest.Live || first.mode == ingest.Piped && c.Simulation == nil {
		return errors.Join(usageError("--smooth needs the whole log, and a live input or a pipe has no end to wait for; "+
			"record it with --record FILE, and then smooth that file"), first.reader.Close())
	}
	first.locator.rehearsing = true
	_ = first.Run(ctx) // the second pass comes to the same failure, after the reports that precede it
	for i, s := range first.locator.smoothers {
		progress(rehearsed + (rewound-rehearsed)*float64(i)/float64(len(first.locator.smoothers)))
		if ctx.Err() != nil {
			return errors.New("interrupted while smoothing, before any report")
		}
		s.Rewind()
	}
	p.smoothers = first.locator.smoothers
	return nil
}

// usageError is a fault of the command line.
type usageError string

func (e usageError) Error() string { return string(e) }

func (usageError) Is(target error) bool { return target == ingest.ErrUsage }

// hindsight is a locator's part in a smoothed run.
type hindsight struct {
	smoothers  []*estimator.Smoother // by the tracks' serial numbers
	rehearsing bool                  // this is the first pass
}

// smooth gives a track's new localizer its smoother, if the run has any.
func (h *hindsight) smooth(t *track) {
	if h.rehearsing && t.serial == len(h.smoothers) {
		h.smoothers = append(h.smoothers, new(estimator.Smoother))
	}
	if t.serial < len(h.smoothers) {
		t.localizer.Smooth(h.smoothers[t.serial])
	}
}

// release lets the smoother of a forgotten track drop its measurements.
func (h *hindsight) release(t *track) {
	if h.rehearsing {
		h.smoothers[t.serial].Rewind()
	}
}

// again returns the hindsight for a pass from the beginning.
func again(smoothers []*estimator.Smoother) hindsight {
	for _, s := range smoothers {
		s.Rewind()
	}
	return hindsight{smoothers: smoothers}
}
