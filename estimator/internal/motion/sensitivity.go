package motion

import (
	"math/bits"

	"fix99/estimator/internal/solve"
)

// Looser is the ratio of variances from which a measurement cannot check an estimate.
const Looser = 25

// Sensitivity tells whether a sweep could show that a source has left its rest. One of too few
// sensors cannot, nor one that is far coarser than those which gave the place, as when
// RTK falls back to single. For the rest, such sweeps are nearly a silence.
type Sensitivity struct {
	// Of the sweep under way.
	heard    uint64 // a bit for each sensor
	unlisted int
	weight   float64 // W = Σ1/σ²

	sum, squares float64 // of W over all sweeps; their ratio is the W of those that gave the place
	solvable     bool    // some sweep has had sensors enough
}

// Add adds an epoch.
func (s *Sensitivity) Add(epoch []solve.Sample) {
	for i := range epoch {
		if k := epoch[i].Sensor; k == solve.Unlisted {
			s.unlisted++
		} else {
			s.heard |= 1 << (uint(k) % 64)
		}
		s.weight += float64(epoch[i].Precision * epoch[i].Precision)
	}
}

// EndSweep reports whether the sweep was a fair check. A fix needs no height for that.
func (s *Sensitivity) EndSweep(m *solve.Model) (fair bool) {
	enough := m.IsFix || bits.OnesCount64(s.heard)+s.unlisted >= m.Unknowns()
	fair = (enough || !s.solvable) && Looser*s.weight*s.sum >= s.squares
	*s = Sensitivity{sum: s.sum + s.weight, squares: s.squares + s.weight*s.weight, solvable: s.solvable || enough}
	return fair
}
