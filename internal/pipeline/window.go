package pipeline

import (
	"context"
	"errors"

	"fix99/ingest"
	"fix99/internal/when"
	"fix99/pseudorange"
)

// readWindow runs a reader, and lets a handler see only a window, as if
// the inputs held nothing else. It returns errStop if it leaves them early.
func readWindow(ctx context.Context, reader *ingest.Reader, window when.Window, h ingest.Handler) error {
	mode := reader.Mode()
	if window == (when.Window{}) {
		return reader.Run(ctx, h)
	}
	w := windowed{Gate: when.Gate{Window: window}, inner: h, files: mode == ingest.Files}
	if h.Epoch = w.epoch; h.Tick != nil {
		h.Tick = w.tick
	}
	err := reader.Run(ctx, h)
	passed := errors.Is(err, errPassed)
	switch missed := w.Missed(); {
	case err != nil && !passed:
		return err
	case missed != nil && !w.free && ctx.Err() == nil:
		return missed
	case passed && mode == ingest.Live:
		return errStop
	}
	return nil
}

// errPassed says that no more epochs are to be expected within the window.
var errPassed = errors.New("past the window")

type windowed struct {
	when.Gate
	inner ingest.Handler
	files bool
	free  bool // the sensors' clocks are

	passed   bool
	passedAt pseudorange.Time // of the first epoch after the window
}

func (w *windowed) epoch(e *pseudorange.Epoch) error {
	if len(e.Measurements) == 0 { // a sky alone, which has no time
		if w.Waiting() || w.passed {
			return nil
		}
		return w.inner.Epoch(e)
	}
	if e.Arrival != nil { // the site stage times it, and needs the references from before the window
		w.free = true
		return w.inner.Epoch(e)
	}
	side, err := w.Place(e.Time, e.Dated)
	switch {
	case err != nil || side == when.Before:
		return err
	case side == when.Within:
		w.passed = false
		return w.inner.Epoch(e)
	case !w.passed:
		w.passed, w.passedAt = true, e.Time
	}
	// In a file another source may begin anywhere. Elsewhere it may only be late.
	if e.Source == "" && !w.Waiting() || !w.files && e.Time.Sub(w.passedAt) >= lateSources {
		return errPassed
	}
	return nil
}

// lateSources is how long a stream is read on after the window.
const lateSources = minSilence

// tick stops the clock of arrival outside the window, so that no source is missed there.
func (w *windowed) tick(t ingest.Tick) error {
	if !w.free && (w.Waiting() || w.passed) {
		return nil
	}
	return w.inner.Tick(t)
}
