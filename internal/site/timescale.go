package site

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// centreOn makes the site's time the mean of the confirmed clocks that heard a
// message, or of all that did if none is.
func (e *ensemble) centreOn(arrivals []*arrival) {
	some := slices.ContainsFunc(arrivals, func(a *arrival) bool { return a.clock.confirmed })
	var offsets, rates, heardOffsets, heardRates []int
	for _, c := range e.clocks {
		offsets, rates = append(offsets, c.x.Index), append(rates, c.rate.Index)
	}
	for _, a := range arrivals {
		if c := a.clock; c.confirmed || !some {
			heardOffsets, heardRates = append(heardOffsets, c.x.Index), append(heardRates, c.rate.Index)
		}
	}
	centre(e.Covariance, offsets, heardOffsets)
	centre(e.Covariance, rates, heardRates)
}

// centre restates the errors of some states as differences from the mean error of
// a few of them: P ← (I − 1·wᵀ)·P·(I − 1·wᵀ)ᵀ. What all clocks have in common cannot
// be observed, and its variance would otherwise grow until it rounded off the rest
// (Greenhall, "Forming stable timescales from the Jones–Tryon Kalman filter",
// Metrologia 40, 2003). It also makes P symmetric again.
func centre(p [][]float64, states, about []int) {
	share := 1 / float64(len(about))
	mean := make([]float64, len(p))
	for _, i := range about {
		floats.AddScaled(mean, share, p[i])
	}
	for _, i := range states {
		floats.Sub(p[i], mean)
	}
	for _, row := range p {
		var mean float64
		for _, i := range about {
			mean += share * row[i]
		}
		for _, i := range states {
			row[i] -= mean
		}
	}
	for i, row := range p {
		for j := range i {
			row[j] = p[j][i]
		}
	}
}
