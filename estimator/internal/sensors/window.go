package sensors

import (
	"math"
	"slices"

	"fix99/estimator/internal/solve"
	"fix99/pseudorange"
)

// The window holds windowSweeps samples of each sensor, enough for a median and
// a scatter, within these bounds. Where every row is a new sensor it has the
// largest size, beyond which a better start gains nothing.
const (
	windowSweeps = 48
	minWindow    = windowSweeps * MaxSweep / 2
	maxWindow    = windowSweeps * MaxSweep * 2

	// MaxSweep is how many polled sensors count as a sweep: ample for a position.
	MaxSweep = 16

	// MaxEpoch is the most measurements to add as one epoch, so that a window
	// always holds several.
	MaxEpoch = 128
	// Judged is how many samples it takes to call a sensor faulty.
	Judged = 8
)

// Window is a source's sensors and their latest samples.
type Window struct {
	Roster
	Clock
	Samples []solve.Sample
	// Sweep is how many epochs it takes to hear the sensors once: one, unless
	// they are polled in turn.
	Sweep int
	// Crowd says that most samples are each of another sensor.
	Crowd bool
	// Platform says that the sensors are places along the way of one vehicle, as
	// when a ship ranges to the seabed. Their errors are then alike for long.
	Platform bool

	model     *solve.Model
	size      int
	precision float32 // of the latest measurement that stated a σ
}

// Reset empties the window, and keeps its storage. The window notes in the
// model when the input states a σ.
func (w *Window) Reset(m *solve.Model) {
	*w = Window{Samples: w.Samples[:0], Sweep: 1, model: m, size: minWindow, precision: 1}
}

// Size returns how many samples the window holds when it is full.
func (w *Window) Size() int { return w.size }

// Add takes in an epoch and returns its samples, but for those of stuck sensors. So
// many of the earlier samples are of the source's present place.
func (w *Window) Add(ms []pseudorange.Measurement, present int) []solve.Sample {
	w.makeRoom(len(ms), present)
	w.advance(w.Sweep)
	w.orbiting = w.model.Located
	mayStick := !w.orbiting && w.model.Clock != pseudorange.ClockPerEpoch // a reference sensor always reads 0
	from := len(w.Samples)
	for i := range ms {
		m := &ms[i]
		if m.Sigma > 0 {
			w.noteSigma(m.Sigma)
		}
		k := w.Hear(m, w.Time)
		if k != solve.Unlisted && mayStick {
			s := &w.List[k]
			if s.repeats.hear(m.Range, s.N, &w.changes); s.repeats.stuck {
				continue
			}
		}
		w.Samples = append(w.Samples, solve.Sample{})
		s := &w.Samples[len(w.Samples)-1] // filled in place, which is twice as fast as a copy
		s.Position, s.Range, s.Time, s.Precision = m.Position, m.Range, w.Now, w.precision
		s.Sensor, s.Group, s.First = k, m.Group, len(w.Samples) == from+1
	}
	return w.Samples[from:]
}

// noteSigma makes σ that of this measurement and of later ones that state none.
// The first σ also applies to earlier ones, whose weights were on no scale.
func (w *Window) noteSigma(sigma float64) {
	const extreme = 1e12 // its square is still a float32
	w.precision = float32(min(max(1/sigma, 1/extreme), extreme))
	if !w.model.Stated {
		w.model.Stated = true
		for i := range w.Samples {
			w.Samples[i].Precision = w.precision
		}
	}
}

// makeRoom prepares for an epoch of n. A full window drops its older half,
// but for a few samples of the sensors that are not in the newer.
func (w *Window) makeRoom(n, present int) {
	if len(w.Samples) >= w.size {
		recent := solve.Latest(w.Samples, w.size/2)
		older := solve.Latest(w.Samples, present)
		older = w.ofSilent(older[:max(len(older)-len(recent), 0)], len(recent))
		w.Samples = append(append(w.Samples[:0], older...), recent...)
	}
	if len(w.Samples) >= 2*MaxSweep && cap(w.Samples) < len(w.Samples)+n { // growing in one go leaves less garbage
		w.Samples = slices.Grow(w.Samples, max(w.size-len(w.Samples), 0)+n)
	}
}

// ofSilent moves to the end of older, and returns, the last few samples of each
// sensor not heard for so many. Sensors that are read one after another, for
// minutes each, can then still be solved together.
func (w *Window) ofSilent(older []solve.Sample, since int) []solve.Sample {
	if w.model.Located || w.model.Clock == pseudorange.ClockPerEpoch {
		return nil
	}
	wanted := 0
	for i := range w.List {
		s := &w.List[i]
		s.wanted = 0
		if s.N >= Judged && w.heard-s.heardAt >= since {
			s.wanted = Judged
			wanted += Judged
		}
	}
	from := len(older)
	for i := from - 1; i >= 0 && wanted > 0 && len(older)-from < w.size/4; i-- {
		if k := older[i].Sensor; k != solve.Unlisted && w.List[k].wanted > 0 {
			w.List[k].wanted--
			wanted--
			from--
			older[from] = older[i]
			older[from].First = true
		}
	}
	return older[from:]
}

// Recent returns the last so many sweeps.
func (w *Window) Recent(sweeps int) []solve.Sample {
	from := len(w.Samples)
	for left := sweeps * w.Sweep; from > 0 && left > 0; {
		from--
		if w.Samples[from].First {
			left--
		}
	}
	if w.model.Located {
		return w.Samples[from:]
	}
	return solve.Latest(w.Samples, max(len(w.Samples)-from, w.model.Unknowns()+1))
}

// LatestSweep returns the latest epoch if that fixes a position with a sensor to
// spare or is all of a sweep, and otherwise the latest so many sweeps.
func (w *Window) LatestSweep(sweeps int) []solve.Sample {
	epoch := solve.Latest(w.Samples, 1)
	if spare := len(epoch) - w.model.Unknowns(); spare > 0 || spare == 0 && w.model.Clock != pseudorange.ClockNone {
		return epoch
	}
	return w.Recent(sweeps)
}

// MidSweep reports whether a sweep that comes as a burst is under way.
func (w *Window) MidSweep() bool { return w.burst[0] < min(w.usualBurst(), w.Sweep) }

// LessStanding returns a copy of samples without their sensors' standing errors.
func (w *Window) LessStanding(samples []solve.Sample, work *solve.Workspace) []solve.Sample {
	work.Samples = append(work.Samples[:0], samples...)
	for i := range work.Samples {
		if s := &work.Samples[i]; s.Sensor != solve.Unlisted {
			s.Range -= w.List[s.Sensor].Standing
		}
	}
	return work.Samples
}

// Problem returns the problem of some of the samples.
func (w *Window) Problem(samples []solve.Sample, work *solve.Workspace) solve.Problem {
	return solve.NewProblem(w.model, samples, w.Trust, work)
}

// Resize fits the sweep and the window to a problem's sensors and epochs.
func (w *Window) Resize(p *solve.Problem) {
	w.Sweep = 1
	perEpoch := float64(len(p.Data)) / float64(solve.CountEpochs(p.Data))
	if !w.model.Located && perEpoch <= float64(w.model.Unknowns()) {
		w.Sweep = int(math.Ceil(float64(min(p.Sensors, MaxSweep)) / perEpoch))
		if burst := w.usualBurst(); float64(burst)*perEpoch > float64(w.model.Unknowns()) {
			w.Sweep = min(w.Sweep, burst) // of many sensors, it hears the nearest
		}
	}
	w.size = min(max(windowSweeps*p.Sensors, minWindow), maxWindow)
	w.Crowd = 2*p.Sensors > len(p.Data)
	w.Platform = w.Crowd && w.Sweep > 1 && w.model.Clock == pseudorange.ClockNone && followPath(p.Data)
}

// followPath reports whether most samples were taken close to the one before.
func followPath(samples []solve.Sample) bool {
	const near = 0.2 // of the range
	var steps int
	for i := 1; i < len(samples); i++ {
		if samples[i].Position.Sub(samples[i-1].Position).Norm() < near*math.Abs(samples[i].Range) {
			steps++
		}
	}
	return len(samples) >= 2*Judged && float64(steps) > (1-near)*float64(len(samples))
}
