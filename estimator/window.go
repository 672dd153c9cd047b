package estimator

import (
	"iter"
	"math"
	"slices"

	"fix99/geo"
	"fix99/pseudorange"
)

// sample is a measurement as the localizer keeps it.
type sample struct {
	position  geo.Vec
	distance  float64
	precision float32 // 1/σ, or 1 where the input states no σ
	sensor    int16   // index in the roster, or stranger
	group     uint8
	opens     bool // it is the first of its epoch
}

// maxEpoch is the most measurements taken as one epoch; more are split, so that
// a window always holds several epochs.
const maxEpoch = 128

// epochs yields the bounds of each epoch among samples.
func epochs(samples []sample) iter.Seq2[int, int] {
	return func(yield func(from, to int) bool) {
		for from := 0; from < len(samples); {
			to := from + 1
			for to < len(samples) && !samples[to].opens {
				to++
			}
			if !yield(from, to) {
				return
			}
			from = to
		}
	}
}

func countEpochs(samples []sample) (n int) {
	for range epochs(samples) {
		n++
	}
	return n
}

// latest returns the fewest whole epochs at the end of samples that hold n of
// them, or all.
func latest(samples []sample, n int) []sample {
	from := max(len(samples)-n, 0)
	for from > 0 && !samples[from].opens {
		from--
	}
	return samples[from:]
}

// The window of recent samples holds windowSweeps measurements of each sensor,
// enough for a median and a scatter, within these bounds. Where every row is a
// new sensor it has the largest size, beyond which a better start gains nothing.
const (
	windowSweeps = 48
	minWindow    = 384
	maxWindow    = 1536
)

// measurement undoes the packing, in the local frame of at.
func (s *sample) measurement(at *point) pseudorange.Measurement {
	return pseudorange.Measurement{Position: at.Local(s.position), Range: s.distance}
}

// slide makes room for an epoch of n. A full window drops its older half,
// but for a few samples of the sensors that are not in the newer.
func (l *Localizer) slide(n int) {
	if len(l.window) >= l.windowSize {
		recent := latest(l.window, l.windowSize/2)
		older := latest(l.window, l.survey.n)
		older = l.silent(older[:max(len(older)-len(recent), 0)], len(recent))
		l.window = append(append(l.window[:0], older...), recent...)
	}
	const brief = 32 // samples: past these, growing in one go leaves less garbage
	if len(l.window) >= brief && cap(l.window) < len(l.window)+n {
		l.window = slices.Grow(l.window, max(l.windowSize-len(l.window), 0)+n)
	}
}

// silent moves to the end of older, and returns, the last few samples of each
// sensor not heard for so many. Sensors that are read one after another, for
// minutes each, can then still be solved together.
func (l *Localizer) silent(older []sample, since int) []sample {
	if l.guided || l.clock == pseudorange.ClockPerEpoch {
		return nil
	}
	wanted := 0
	for i := range l.sensors {
		s := &l.sensors[i]
		if s.wanted = 0; s.heard >= judged && l.hearings-s.heardAt >= since {
			s.wanted = judged
			wanted += judged
		}
	}
	from := len(older)
	for i := from - 1; i >= 0 && wanted > 0 && len(older)-from < l.windowSize/4; i-- {
		if k := older[i].sensor; k != stranger && l.sensors[k].wanted > 0 {
			l.sensors[k].wanted--
			wanted, from = wanted-1, from-1
			older[from] = older[i]
			older[from].opens = true
		}
	}
	return older[from:]
}

// recent returns the window's last so many sweeps. A sweep is the epochs that
// it takes to hear the sensors once: one, unless they are polled in turn.
func (l *Localizer) recent(sweeps int) []sample {
	from := len(l.window)
	for left := sweeps * l.sweep; from > 0 && left > 0; {
		if from--; l.window[from].opens {
			left--
		}
	}
	if l.guided {
		return l.window[from:]
	}
	return latest(l.window, max(len(l.window)-from, l.unknowns()+1))
}

// measureSweep sizes the sweep and the window to suit a batch.
func (l *Localizer) measureSweep(b *batch) {
	const mostPolled = 16
	l.sweep = 1
	if size := float64(len(b.data)) / float64(countEpochs(b.data)); !l.guided && size <= float64(l.unknowns()) {
		l.sweep = int(math.Ceil(float64(min(b.heard, mostPolled)) / size))
	}
	l.windowSize = min(max(windowSweeps*b.heard, minWindow), maxWindow)
}
