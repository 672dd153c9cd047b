package solve

import (
	"math"

	"fix99/estimator/internal/interval"
	"fix99/estimator/internal/linalg"
)

// Enclose widens an estimate to all that is certain when any path may be
// blocked: the source is no further from a sensor than its range, and a margin.
// It casts rays from the estimate to the edge of that convex region.
func Enclose(p *Problem, e *interval.Estimate, at *Point, margin float64) {
	const steps = 3 // rays aim at the surface of a cube's grid, so many points from its centre
	const side = 2*steps + 1
	rows := Resize(&p.Work.Rows, len(p.Data))
	p.Model.Linearise(rows, p.Data, nil, at, &linalg.Vec{})
	for n := range side * side * side {
		ray := linalg.Vec{float64(n%side - steps), float64(n/side%side - steps), float64(n/side/side - steps)}
		if max(math.Abs(ray[0]), math.Abs(ray[1]), math.Abs(ray[2])) < steps || ray[2] != 0 && p.Model.Free[2] == 0 {
			continue
		}
		ray.Scale(1 / math.Sqrt(ray.Dot(&ray)))
		reach := math.Inf(1)
		for i := range rows {
			r := &rows[i]
			along, radius := r.Distance*r.H.Dot(&ray), r.Distance+max(r.R, 0)+margin
			reach = min(reach, math.Sqrt(along*along+radius*radius-r.Distance*r.Distance)-along)
		}
		for i := range e.Axes {
			e.Axes[i].Allow(reach * math.Abs(ray[i]))
		}
	}
}
