package pipeline

import (
	"cmp"
	"reflect"
	"slices"

	"fix99/estimator"
	"fix99/ingest"
	"fix99/internal/report"
	"fix99/internal/site"
	"fix99/internal/when"
	"fix99/pseudorange"
)

// maxRevised is the most epochs of an estimate that are corrected again for its final
// report. A shot or a call has one; a longer estimate has learnt along with the site.
const maxRevised = 8

// warnClock is the code of the warning that names sensors whose clocks are unknown.
const warnClock estimator.WarningCode = "clock"

// shared is the locator's way through the site stage, which is absent until an epoch needs it.
type shared struct {
	locator *locator
	stage   *site.Stage
	gate    when.Gate // for the signals of free clocks, whose arrivals have no time
	unused  int64     // arrivals that earlier stages left out
}

// add takes in an epoch that needs the stage.
func (h *shared) add(e *pseudorange.Epoch) error {
	if h.stage != nil && !h.stage.Accepts(e) {
		if err := h.end(); err != nil {
			return err
		}
	}
	if h.stage == nil {
		h.stage = site.New(new(h.locator.settings.Estimator), e)
	}
	h.stage.Add(e)
	return h.drain()
}

// drain hands the signals that are complete to their localizers.
func (h *shared) drain() error {
	s := h.locator
	for signal, e := h.stage.Next(); signal != nil; signal, e = h.stage.Next() {
		side, err := when.Within, error(nil)
		if signal.Free() {
			side, err = h.gate.Place(e.Time, e.Dated)
		}
		switch {
		case err != nil || side == when.Before:
		case side == when.Within:
			err = s.locate(e, signal)
		case s.live || s.piped:
			err = errStop
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (h *shared) tick() error {
	if h.stage == nil {
		return nil
	}
	h.stage.Tick(h.locator.now)
	return h.drain()
}

// flush takes the messages that wait for more arrivals as complete.
func (h *shared) flush() error {
	if h.stage == nil {
		return nil
	}
	h.stage.Flush()
	return h.drain()
}

// pause takes a break between sessions. The run that stopped there has let the
// waiting messages go, unless it was cut short in files that this one reads on.
func (h *shared) pause(next ingest.Session, settings *Settings) error {
	switch {
	case !reflect.DeepEqual(h.locator.settings.Estimator, settings.Estimator):
		return h.end()
	case next.Seamless && !next.AfterEnd:
		return nil
	}
	return h.flush()
}

// end drops the stage, so that the next epoch begins another.
func (h *shared) end() error {
	err := h.flush()
	if h.stage != nil {
		for _, t := range h.locator.tracks {
			h.revise(t)
		}
		h.unused, h.stage = h.skipped(), nil
	}
	return err
}

// keep notes the signal of a track's latest epoch, or nil if that needed no stage.
func (t *track) keep(signal *site.Signal) {
	if signal == nil || signal.WaveSpeed == nil {
		t.signals, t.speed = nil, nil
		return
	}
	t.speed = signal.WaveSpeed
	if t.epochs > maxRevised || t.epochs > len(t.signals)+1 {
		t.signals = nil
	} else {
		t.signals = append(t.signals, signal)
	}
}

// revise makes a short estimate again, at the wave speed and the noise that later
// sources have shown. So a site's first sounds end as well placed as its last.
func (h *shared) revise(t *track) {
	signals := t.signals
	if t.signals = nil; len(signals) == 0 {
		return
	}
	revised, err := estimator.New(h.locator.settings.Estimator)
	for _, signal := range signals {
		if err == nil {
			_, err = revised.Add(h.stage.Revise(signal))
		}
	}
	if err == nil && revised.Snapshot().Estimate != nil {
		t.localizer, t.speed = revised, signals[len(signals)-1].WaveSpeed
		h.locator.smooth(t)
		t.watcher = watcher{} // its decisions were those of the first estimate
		t.watcher.observe(new(revised.Snapshot()), &h.locator.settings.Watch)
	}
}

func (h *shared) skipped() int64 {
	if h.stage == nil {
		return h.unused
	}
	return h.unused + h.stage.Unused()
}

// warn makes a snapshot name the sensors whose clocks are unknown, once.
func (h *shared) warn(snapshot *estimator.Snapshot) {
	if h.stage == nil || slices.ContainsFunc(snapshot.Warnings, func(w estimator.Warning) bool { return w.Code == warnClock }) {
		return
	}
	if text := h.stage.Warning(); text != "" {
		snapshot.Warnings = append(slices.Clip(snapshot.Warnings), estimator.Warning{Code: warnClock, Message: text})
	}
}

// waiting returns why no source has been heard: the stage's reason, or else the one given.
func (h *shared) waiting(otherwise string) string {
	if h.stage == nil {
		return otherwise
	}
	if missed := h.gate.Missed(); missed != nil {
		return missed.Error()
	}
	return cmp.Or(h.stage.Warning(), "no source but the references has been heard by two sensors with known clocks")
}

// pace returns the epoch by whose time a player lets e in. An arrival that states
// no time has that of the site's clocks.
func (h *shared) pace(e *pseudorange.Epoch) *pseudorange.Epoch {
	if e.Arrival == nil || e.Arrival.Timed {
		return e
	}
	paced := new(pseudorange.Epoch)
	if h.stage != nil {
		paced.Time = pseudorange.Time(h.stage.Elapsed())
	}
	return paced
}

// show adds to a view what the site knows. The track may be nil.
func (h *shared) show(v *View, t *track) {
	if t != nil {
		v.WaveSpeed = t.speed
	}
	if h.stage != nil {
		v.Clocks = h.stage.Clocks()
	}
}

// annotate adds to a report what the site knows. The track may be nil.
func (h *shared) annotate(r *report.Report, t *track) {
	r.Skipped += h.skipped()
	if t != nil && t.speed != nil {
		r.WaveSpeed = &report.WaveSpeed{Value: t.speed.Value, HalfWidth: t.speed.HalfWidth(r.Confidence)}
	}
	h.warn(&r.Snapshot)
}
