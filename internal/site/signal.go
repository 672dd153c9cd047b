package site

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/mat"

	"fix99/pseudorange"
)

// Signal is one source's epoch before it is corrected for the wave speed. It
// shares no memory with the input, so it can be corrected again when more is known.
type Signal struct {
	// WaveSpeed is that of its latest correction. It is nil for radio.
	WaveSpeed *WaveSpeed

	epoch pseudorange.Epoch
	scale gaussian // s, as the medium and the references give it
	used  gaussian // s in its first correction

	// These are nil unless the clocks run free. A clock that was set through the
	// medium is off by coupling·s, and the clocks' other errors have a covariance.
	coupling []float64
	clocks   *mat.SymDense
}

func newSignal(e *pseudorange.Epoch) *Signal {
	s := &Signal{epoch: *e, scale: gaussian{variance: square(mediumOf(e.WaveSpeed).sigma)}}
	s.epoch.Measurements = slices.Clone(e.Measurements)
	return s
}

// time returns when it was heard, on a clock that all sources share.
func (s *Signal) time() pseudorange.Time { return cmp.Or(s.epoch.Heard, s.epoch.Time) }

// Free reports whether the signal was timed by free clocks.
func (s *Signal) Free() bool { return s.clocks != nil }

// couplingOf returns ∂x/∂s of measurement i, in metres.
func (s *Signal) couplingOf(i int) float64 {
	if s.coupling == nil {
		return 0
	}
	return s.coupling[i]
}

// statedNoise returns the mean of the variances that the input states, or 0 if
// any measurement has none.
func (s *Signal) statedNoise() (variance float64) {
	ms := s.epoch.Measurements
	for i := range ms {
		if ms[i].Sigma == 0 {
			return 0
		}
		variance += square(ms[i].Sigma) / float64(len(ms))
	}
	return variance
}
