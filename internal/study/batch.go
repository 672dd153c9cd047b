package study

import (
	"gonum.org/v1/gonum/mat"

	"fix99/geo"
	"fix99/internal/sim"
	"fix99/pseudorange"
)

// leastSquares is the yardstick for a localizer's error: Gauss-Newton over all
// the measurements at once, started from the truth.
func leastSquares(s *sim.Scene, ms []pseudorange.Measurement) geo.Vec {
	const (
		maxSteps = 20
		settled  = 1e-3 // of the noise; the next step would be far smaller still
	)
	span := len(ms) // measurements that share a clock
	if s.Clock == pseudorange.ClockPerEpoch {
		span = s.EpochSize()
	}
	dim := len(s.Frame.Axes())
	at := s.Source
	for range maxSteps {
		var normal [3][4]float64
		for i := 0; i < len(ms); i += span {
			addNormal(&normal, ms[i:i+span], at, s.Clock != pseudorange.ClockNone)
		}
		a, b := mat.NewDense(dim, dim, nil), mat.NewVecDense(dim, nil)
		for j := range dim {
			a.SetRow(j, normal[j][:dim])
			b.SetVec(j, normal[j][3])
		}
		var x [3]float64
		if mat.NewVecDense(dim, x[:dim]).SolveVec(a, b) != nil {
			break
		}
		step := geo.Vec{X: x[0], Y: x[1], Z: x[2]}
		if at = at.Add(step); step.Norm() <= settled*s.Noise.Sigma {
			break
		}
	}
	return at
}

// addNormal adds [hhᵀ | h·r] for measurements that share a clock. If that is
// unknown, taking out their means removes it.
func addNormal(normal *[3][4]float64, ms []pseudorange.Measurement, at geo.Vec, biased bool) {
	var sum [4]float64
	for i := range ms {
		d := at.Sub(ms[i].Position)
		distance := d.Norm()
		h := d.Scale(1 / distance)
		row := [4]float64{h.X, h.Y, h.Z, ms[i].Range - distance}
		for j := range normal {
			n, v := &normal[j], row[j]
			n[0], n[1], n[2], n[3] = n[0]+v*h.X, n[1]+v*h.Y, n[2]+v*h.Z, n[3]+v*row[3]
			sum[j] += v
		}
		sum[3] += row[3]
	}
	if biased {
		for j := range normal {
			for k := range sum {
				normal[j][k] -= sum[j] * sum[k] / float64(len(ms))
			}
		}
	}
}
