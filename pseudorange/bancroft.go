package pseudorange

import (
	"math"

	"fix99/geo"
)

// Bancroft solves D = ‖P − θ‖ + b in closed form and returns the two roots for
// θ: squaring the equations makes them linear but for one shared term, which a
// quadratic then gives (Bancroft, "An algebraic solution of the GPS equations",
// IEEE Trans. Aerospace and Electronic Systems 21, 1985).
//
// All measurements share one b, which is taken as 0 unless biased. With level,
// the source is known to lie in the plane z = 0. The roots are starting points:
// they ignore Sigma, may be equal, and are arbitrary along any direction that
// the sensors do not fix.
func Bancroft(ms []Measurement, biased, level bool) [2]geo.Vec {
	if len(ms) == 0 {
		return [2]geo.Vec{}
	}
	// Working from the mean sensor and mean range keeps the squares small.
	var mid geo.Vec
	var midRange float64
	share := 1 / float64(len(ms))
	for i := range ms {
		mid = mid.Add(ms[i].Position.Scale(share))
		midRange += ms[i].Range * share
	}
	if level {
		mid.Z = 0
	}
	if !biased {
		midRange = 0
	}

	// Each row is a·y = q + λ/2, with y = (θ, b) and λ = ‖θ‖² − b². The rows a
	// sum to zero, so the mean row gives λ and the rest are linear in y.
	var normal [4][5]float64
	var lambda float64
	for i := range ms {
		p, d := ms[i].Position.Sub(mid), ms[i].Range-midRange
		q := (p.Dot(p) - d*d) / 2
		a := [5]float64{p.X, p.Y, p.Z, -d, q}
		if level {
			a[2] = 0
		}
		if !biased {
			a[3] = 0
		}
		lambda -= 2 * q * share
		for j := range normal {
			for k := range a {
				normal[j][k] += a[j] * a[k]
			}
		}
	}
	free := [4]bool{true, true, !level, biased}
	y, along := weakestLine(normal, free)

	// The roots are where that line meets ‖θ‖² − b² = λ.
	lorentz := func(u, v [4]float64) float64 { return u[0]*v[0] + u[1]*v[1] + u[2]*v[2] - u[3]*v[3] }
	a, b, c := lorentz(along, along), lorentz(y, along), lorentz(y, y)-lambda
	root := math.Sqrt(max(b*b-a*c, 0))
	var roots [2]geo.Vec
	for i, t := range [2]float64{(-b + root) / a, (-b - root) / a} {
		if math.IsNaN(t) || math.IsInf(t, 0) {
			t = 0
		}
		roots[i] = mid.Add(geo.Vec{X: y[0] + t*along[0], Y: y[1] + t*along[1], Z: y[2] + t*along[2]})
	}
	return roots
}

// weakestLine solves the normal equations for all free unknowns but the worst
// determined one, and returns the solutions as the line y + t·along.
func weakestLine(normal [4][5]float64, free [4]bool) (y, along [4]float64) {
	tiny := 1e-12 * (normal[0][0] + normal[1][1] + normal[2][2])
	var solved [4]bool
	for {
		pivot, left := strongest(&normal, &free, &solved)
		if left == 1 || normal[pivot][pivot] <= tiny {
			for j := range solved {
				if solved[j] {
					y[j], along[j] = normal[j][4]/normal[j][j], -normal[j][pivot]/normal[j][j]
				}
			}
			along[pivot] = 1
			return y, along
		}
		solved[pivot] = true
		eliminate(&normal, pivot)
	}
}

// strongest returns the unsolved unknown with the largest diagonal, and how
// many are unsolved.
func strongest(normal *[4][5]float64, free, solved *[4]bool) (pivot, left int) {
	for j := range free {
		if free[j] && !solved[j] {
			left++
			if left == 1 || normal[j][j] > normal[pivot][pivot] {
				pivot = j
			}
		}
	}
	return pivot, left
}

// eliminate removes an unknown from all other equations.
func eliminate(normal *[4][5]float64, pivot int) {
	for j := range normal {
		if j != pivot {
			f := normal[j][pivot] / normal[pivot][pivot]
			for k := range normal[j] {
				normal[j][k] -= f * normal[pivot][k]
			}
		}
	}
}
