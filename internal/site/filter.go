package site

import "gonum.org/v1/gonum/floats"

// filter is a Kalman filter whose state can grow, with scalar updates.
type filter struct {
	x []float64
	p [][]float64
}

// term is a nonzero entry of a measurement's row h.
type term struct {
	state int
	slope float64
}

// add appends an independent state, and returns its index.
func (f *filter) add(g gaussian) int {
	i := len(f.x)
	f.x = append(f.x, 0)
	for j := range f.p {
		f.p[j] = append(f.p[j], 0)
	}
	f.p = append(f.p, make([]float64, i+1))
	f.reset(i, g)
	return i
}

// reset forgets a state, and begins it anew.
func (f *filter) reset(i int, g gaussian) {
	for j := range f.p {
		f.p[i][j], f.p[j][i] = 0, 0
	}
	f.x[i], f.p[i][i] = g.mean, g.variance
}

// predict returns h·x and h·P·hᵀ.
func (f *filter) predict(h []term) (g gaussian) {
	for _, a := range h {
		g.mean += a.slope * f.x[a.state]
		for _, b := range h {
			g.variance += a.slope * b.slope * f.p[a.state][b.state]
		}
	}
	return g
}

// update takes in z = h·x + ε, where ε has the variance r:
//
//	K = P·hᵀ/(h·P·hᵀ + r),   x += K·(z − h·x),   P −= K·h·P
//
// A negative r takes back information that an earlier update or the prior gave.
func (f *filter) update(h []term, z, r float64) {
	expected := f.predict(h)
	ph := make([]float64, len(f.x))
	for _, a := range h {
		floats.AddScaled(ph, a.slope, f.p[a.state])
	}
	s := expected.variance + r
	floats.AddScaled(f.x, (z-expected.mean)/s, ph)
	for i, row := range f.p {
		floats.AddScaled(row, -ph[i]/s, ph)
	}
}

// integrate adds dt times the state i+1 to the state i. The former is a random walk
// whose variance grows by q a second, also where dt is negative.
func (f *filter) integrate(i int, dt, q float64) {
	f.x[i] += dt * f.x[i+1]
	floats.AddScaled(f.p[i], dt, f.p[i+1])
	for _, row := range f.p {
		row[i] += dt * row[i+1]
	}
	walk := q * max(dt, -dt)
	f.p[i][i] += walk * dt * dt / 3
	f.p[i][i+1] += walk * dt / 2
	f.p[i+1][i] += walk * dt / 2
	f.p[i+1][i+1] += walk
}

// centre restates the errors of some states as differences from the mean error of
// a few of them: P ← (I − 1·wᵀ)·P·(I − 1·wᵀ)ᵀ. What all clocks have in common cannot
// be observed, and its variance would otherwise grow until it rounded off the rest
// (Greenhall, "Forming stable timescales from the Jones–Tryon Kalman filter",
// Metrologia 40, 2003). It also makes P symmetric again.
func (f *filter) centre(states, about []int) {
	share := 1 / float64(len(about))
	mean := make([]float64, len(f.x))
	for _, i := range about {
		floats.AddScaled(mean, share, f.p[i])
	}
	for _, i := range states {
		floats.Sub(f.p[i], mean)
	}
	for _, row := range f.p {
		var mean float64
		for _, i := range about {
			mean += share * row[i]
		}
		for _, i := range states {
			row[i] -= mean
		}
	}
	for i, row := range f.p {
		for j := range i {
			row[j] = f.p[j][i]
		}
	}
}
