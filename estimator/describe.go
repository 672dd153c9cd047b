package estimator

import (
	"fmt"
	"slices"
	"time"

	"fix99/estimator/internal/interval"
	"fix99/estimator/internal/sensors"
	"fix99/estimator/internal/solve"
)

// Snapshot returns the current knowledge. It does not alter later results.
func (l *Localizer) Snapshot() Snapshot { return l.SnapshotAt(l.config.Confidence) }

// SnapshotAt is [Localizer.Snapshot] at another confidence level. At a level
// that is not between 0 and 1 there is no estimate, and Waiting says so.
func (l *Localizer) SnapshotAt(confidence float64) Snapshot {
	if !(confidence > 0 && confidence < 1) {
		s := l.describe(l.config.Confidence, nil)
		s.Waiting = fmt.Sprintf("confidence %v is not above 0 and below 1; write 99%% as 0.99", confidence)
		return s
	}
	e := l.carrier.over(l.method).estimate(confidence)
	if l.smoother.knows() {
		return l.smoother.snapshot(l, confidence, e)
	}
	return l.snapshotOf(confidence, e)
}

// snapshotOf makes the snapshot around the latest estimate, which may be nil.
func (l *Localizer) snapshotOf(level float64, e *interval.Estimate) Snapshot {
	jumped := l.scene.jumps.span(e, level)
	s := l.describe(level, e)
	s.Warnings = append(s.Warnings, jumped...)
	return s
}

// NoteSilence says that nothing has been heard for so long. Until the next
// measurement, the intervals of a moving source hold wherever it may have gone.
func (l *Localizer) NoteSilence(d time.Duration) { l.scene.silence = max(d, 0) }

// describe makes the snapshot around an estimate, which may be nil.
func (l *Localizer) describe(level float64, e *interval.Estimate) Snapshot {
	h, scene := &l.header, l.scene
	d := diagnosis{status: l.method.status(), header: h, scene: scene, estimate: e}
	d.findSilent()
	if e != nil && l.config.Paper == nil {
		solve.Confine(&scene.model, scene.window.Recent(1), e)
		if e.Moving {
			d.state = Moving
		}
	}
	s := Snapshot{
		Source: h.source, State: d.state, Start: h.start, Time: h.time, Dated: h.dated,
		N: h.n, Epochs: h.epochs, Confidence: level, Kind: h.kind, Frame: h.frame, Clock: scene.model.Clock,
		Datum: h.datum, Geoid: h.geoid, HasGeoid: h.hasGeoid,
		Estimate: publish(e, level), Warnings: append(d.warnings(), l.carrier.warnings()...),
		Sensors: listSensors(&scene.window.Roster), Sky: slices.Clone(h.sky),
	}
	if e != nil {
		s.Estimate.Offset, s.Estimate.Scale = scene.model.Offset, scene.model.Scale
	}
	l.levelled.raise(&s)
	l.config.refer(&s, l.carrier.label(&s, e))
	s.Warnings = append(s.Warnings, l.calibrated.warnings(&scene.window.Roster)...)
	s.Rejected = d.rejected
	if l.config.Until > 0 {
		s.Goal = l.goal.progress(l.config.Until, e, &s, &scene.window)
	}
	switch {
	case e == nil:
		s.State, s.Waiting = Acquiring, d.waiting()
	case d.silent != nil:
		s.State = Stale
	case s.State == Static && e.Candidates != nil:
		s.State = Ambiguous
	}
	return s
}

func publish(e *interval.Estimate, level float64) *Estimate {
	if e == nil {
		return nil
	}
	return &Estimate{
		Position: e.Position, Velocity: e.Velocity, B: e.B,
		Axes:      [3]Interval{Interval(e.Axes[0]), Interval(e.Axes[1]), Interval(e.Axes[2])},
		BInterval: Interval(e.BInterval), Covariance: e.Covariance(level),
		Runs: e.Runs, Candidates: e.Candidates, shape: e.Shape(),
	}
}

// listSensors describes the sensors. Of those heard only once, it keeps the first few.
func listSensors(r *sensors.Roster) []Sensor {
	const shown = 64
	list := make([]Sensor, 0, min(len(r.List), shown))
	for k := range r.List {
		if s := &r.List[k]; s.N > 1 || k < shown {
			list = append(list, Sensor{
				Name: s.Name, Position: s.Position, N: s.N, Rate: s.Rate(),
				Residual: s.Residual, Bias: s.Median, Scatter: s.Scatter,
				Fault: r.Fault(k), SetAside: r.Trust[k].SetAside || s.Stuck(),
			})
		}
	}
	return list
}
