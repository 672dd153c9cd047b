package solve

import (
	"math"
	"slices"

	"fix99/pseudorange"
)

// Infeasible returns the sensor whose range no position can have, given the
// others', or Unlisted. It needs no spare sensor: by the triangle inequality two
// ranges differ by no more than their sensors are apart, and a true range is not
// negative. The samples are one for each sensor and share a clock.
func Infeasible(m *Model, samples []Sample) int {
	// What errors may add to the distance between sensors: metres, and a share of it.
	const marginBiases, marginShare = 20, 0.5
	margin := marginBiases * m.Unit()
	conflict := func(a, b *Sample) bool {
		apart := a.Position.Sub(b.Position).Norm()
		return math.Abs(a.Range-b.Range) > (1+marginShare)*apart+margin
	}
	var total, most, culprit int
	for i := range samples {
		var conflicts int
		for j := range samples {
			if conflict(&samples[i], &samples[j]) {
				conflicts++
			}
		}
		total += conflicts
		if conflicts > most {
			most, culprit = conflicts, i
		}
	}
	if most >= 2 && total == 2*most { // the others agree among themselves
		return int(samples[culprit].Sensor)
	}
	negative := func(s Sample) bool { return s.Range < -margin }
	i := slices.IndexFunc(samples, negative)
	if m.Clock == pseudorange.ClockNone && i >= 0 && !slices.ContainsFunc(samples[i+1:], negative) {
		return int(samples[i].Sensor)
	}
	return Unlisted
}
