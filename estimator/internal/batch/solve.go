package batch

import (
	"math"

	"fix99/estimator/internal/linalg"
)

// Rounds is how many updates of the variances are enough from a poor start.
const Rounds = 12

// longestRow is the unknowns of four nodes.
const longestRow = 16

// row is the derivatives of one observation by the unknowns that it depends on.
type row struct {
	n     int
	index [longestRow]int
	slope [longestRow]float64
}

func (w *row) add(n *Node, axis int, slope float64) {
	if i := n.index[axis]; i >= 0 {
		w.index[w.n], w.slope[w.n] = i, slope
		w.n++
	}
}

// ofRange also returns the distance.
func (w *row) ofRange(f *Fit, r *Range) float64 {
	d, distance := f.sight(r)
	place, sensor, common := &f.Nodes[r.Place], &f.Nodes[r.Sensor], &f.Nodes[Common]
	d.Scale((1 + common.At[Scale]) / (distance + linalg.Tiny))
	w.n = 0
	for i := range linalg.B {
		w.add(place, i, (1-r.Along)*d[i])
		w.add(sensor, i, -d[i])
		if r.Along != 0 {
			w.add(&f.Nodes[r.Place+1], i, r.Along*d[i])
		}
	}
	w.add(place, linalg.B, 1)
	w.add(sensor, linalg.B, 1)
	w.add(common, Offset, 1)
	w.add(common, Scale, distance)
	return distance
}

func (w *row) ofConstraint(f *Fit, c *Constraint) {
	w.n = 0
	for k, factor := range c.Factors {
		w.add(&f.Nodes[c.First+k], c.Axis, factor)
	}
}

// Rebuild numbers the unknowns, with those of [Common] last, and finds the envelope
// of the normal equations.
func (f *Fit) Rebuild() {
	var first []int
	for k := range f.Nodes {
		n, begin := &f.Nodes[(k+1)%len(f.Nodes)], len(first)
		for axis, free := range n.Free {
			n.index[axis] = -1
			if free != 0 {
				n.index[axis], first = len(first), append(first, begin)
			}
		}
	}
	var w row
	reach := func() {
		least := len(first)
		for _, i := range w.index[:w.n] {
			least = min(least, i)
		}
		for _, i := range w.index[:w.n] {
			first[i] = min(first[i], least)
		}
	}
	for i := range f.Ranges {
		w.ofRange(f, &f.Ranges[i])
		reach()
	}
	for i := range f.Constraints {
		w.ofConstraint(f, &f.Constraints[i])
		reach()
	}
	f.normal, f.step = newSkyline(first), make([]float64, len(first))
}

// Loss weighs each observation by its residual, and returns −2·ln of the posterior
// density, up to a constant that depends on the variances.
func (f *Fit) Loss() float64 {
	f.Evaluate()
	loss, _ := f.reweigh()
	return loss
}

func (f *Fit) reweigh() (total, squares float64) {
	for i := range f.Ranges {
		r := &f.Ranges[i]
		precision := 1 / f.Noise.Of(r)
		weight, loss := f.Noise.Weigh(r.Residual * math.Sqrt(precision))
		r.Weight = weight * precision
		total, squares = total+loss, squares+r.Weight*r.Residual*r.Residual
	}
	for i := range f.Constraints {
		c := &f.Constraints[i]
		weight, loss := c.Error.weigh(c.residual)
		c.weight = weight
		total, squares = total+loss, squares+weight*c.residual*c.residual
	}
	return total, squares
}

// factor forms and factors the normal equations. Gauss-Newton leaves out a range's
// curvature w·r/distance, which misleads it where the residual r is large or the
// place is in the sensors' plane. So that, times damping, is added to the diagonal.
func (f *Fit) factor(damping float64) {
	if f.step == nil {
		f.Rebuild()
	}
	clear(f.normal.values)
	clear(f.step)
	var w row
	curvature := make([]float64, len(f.Nodes))
	for i := range f.Ranges {
		r := &f.Ranges[i]
		distance := w.ofRange(f, r)
		f.accumulate(&w, r.Weight, r.Residual)
		c := damping * r.Weight * math.Abs(r.Residual) / (distance + Resolution)
		curvature[r.Place] += c
		curvature[r.Sensor] += c
	}
	for i := range f.Constraints {
		c := &f.Constraints[i]
		w.ofConstraint(f, c)
		f.accumulate(&w, c.weight, c.residual)
	}
	for k, c := range curvature {
		for _, i := range f.Nodes[k].index[:linalg.B] {
			if i >= 0 {
				*f.normal.at(i, i) += c
			}
		}
	}
	f.normal.factor()
}

func (f *Fit) accumulate(w *row, weight, residual float64) {
	for a, i := range w.index[:w.n] {
		weighted := weight * w.slope[a]
		f.step[i] += weighted * residual
		for b, j := range w.index[:a+1] {
			*f.normal.at(i, j) += weighted * w.slope[b]
		}
	}
}

// move adds a multiple of the step to the unknowns.
func (f *Fit) move(times float64) {
	for k := range f.Nodes {
		for axis, i := range f.Nodes[k].index {
			if i >= 0 {
				f.Nodes[k].At[axis] += times * f.step[i]
			}
		}
	}
}

// Descend takes at most so many reweighted Levenberg-Marquardt steps, with the
// variances held.
func (f *Fit) Descend(steps int) {
	const settled, adapt = 0.01, 4 // a fall in Σwr²; the factor on damping
	f.Evaluate()
	for damping := 1.0; steps > 0; steps-- {
		_, before := f.reweigh()
		f.factor(damping)
		f.normal.solve(f.step)
		f.move(1)
		after := f.Evaluate()
		damping /= adapt
		for back := 1.0 / 2; after > before+settled && back > Resolution; back /= 2 {
			f.move(-back)
			after = f.Evaluate()
			damping *= adapt
		}
		if before-after < settled {
			return
		}
	}
}

// Invert works out the covariances about the present solution, which last until
// the next step.
func (f *Fit) Invert() {
	f.Loss()
	f.factor(0)
	f.normal.invert()
}

// Covariance returns that of a node with itself, or with one that shares a range.
func (f *Fit) Covariance(a, b int) (c linalg.Mat) {
	for m, i := range f.Nodes[a].index {
		for n, j := range f.Nodes[b].index {
			if min(i, j) >= 0 && min(i, j) >= f.normal.first[max(i, j)] {
				c[m][n] = *f.normal.at(i, j)
			}
		}
	}
	return c
}

// Learn updates the variances from the present residuals.
func (f *Fit) Learn() {
	f.Invert()
	f.learn()
}

// Round is one step and then [Fit.Learn], at half their cost: the leverages are those
// of the step's own equations. It suits a long chain that starts near its solution.
func (f *Fit) Round() {
	f.Descend(1)
	f.normal.invert()
	f.learn()
}

// learn needs the inverse. All leverages add up to the number of unknowns, so the
// ranges have what the constraints leave of that.
func (f *Fit) learn() {
	f.Noise.redundancy = -float64(len(f.step))
	var w row
	for k := range f.Constraints {
		c, leverage := &f.Constraints[k], 0.0
		w.ofConstraint(f, c)
		for a, i := range w.index[:w.n] {
			for b, j := range w.index[:w.n] {
				leverage += c.weight * w.slope[a] * w.slope[b] * *f.normal.at(i, j)
			}
		}
		c.Error.squares += c.weight * c.residual * c.residual
		c.Error.redundancy += 1 - leverage
		f.Noise.redundancy += leverage
	}
	for k := range f.Constraints {
		f.Constraints[k].Error.update()
	}
	for i := range f.Ranges {
		r := &f.Ranges[i]
		f.Noise.observe(r.Residual / math.Sqrt(f.Noise.Of(r)))
	}
	f.Noise.update()
}

// Solve alternates between so many steps and the variances, for some rounds. The
// first third of them are convex.
func (f *Fit) Solve(rounds, steps int) {
	for round := range rounds {
		f.Noise.Convex = 3*round < rounds
		f.Descend(steps)
		f.Learn()
	}
	f.Descend(steps)
}
