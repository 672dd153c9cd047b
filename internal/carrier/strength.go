package carrier

import (
	"fix99/internal/signal"
	"fix99/pseudorange/gnss"
)

// Strengths learns how strong a receiver's signals are when they arrive directly. That
// differs by 10 dB between antennas and between bands. Its zero value is ready.
type Strengths struct {
	strongest [10]float64 // of late, by band, in dB-Hz and referred to the zenith
	time      gnss.Time
}

// The strength of direct signals, in dB.
const (
	horizonLoss     = 10.0 // of an antenna's gain, from overhead to the horizon
	satelliteSpread = 4    // below the strongest of a band
	bandSpread      = 6.0  // of a band's strongest, below that of the first
	forgetting      = 0.01 // a second
)

// overhead refers a reading's strength to the zenith. The encrypted code on GPS L2 is
// tracked by squaring, which doubles each loss in dB below the strongest signals.
func overhead(r *Reading, sinElevation float64) float64 {
	const strong = 50 // dB-Hz
	strength := r.Strength
	if r.Satellite.System == gnss.GPS && signal.L2P.Rank(r.Signal.Band, r.Signal.Mode) > 0 {
		strength = max(strength, (strength+strong)/2)
	}
	return strength + horizonLoss*(1-sinElevation)
}

func (s *Strengths) of(r *Reading) *float64 { return &s.strongest[r.Signal.Band-'0'] }

// Note takes in a reading's strength, at some elevation.
func (s *Strengths) Note(now gnss.Time, r *Reading, sinElevation float64) {
	if now != s.time {
		for i := range s.strongest {
			s.strongest[i] = max(s.strongest[i]-forgetting*now.Sub(s.time).Abs().Seconds(), 0)
		}
		s.time = now
	}
	if r.Strength > 0 {
		*s.of(r) = max(*s.of(r), overhead(r, sinElevation))
	}
}

// Fade returns by how many dB a reading is weaker than a direct signal would be, or 0
// if that is not known. A weak signal has come through or around something.
func (s *Strengths) Fade(r *Reading, sinElevation float64) float64 {
	if r.Strength == 0 {
		return 0
	}
	direct := max(*s.of(r), s.strongest[1]-bandSpread) - satelliteSpread
	return max(direct-overhead(r, sinElevation), 0)
}
