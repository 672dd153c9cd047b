// Package batch is the sparse robust least-squares fit of many places and of
// sensors' positions and errors. Calibration, the survey of unknown anchors and
// the smoothing of a track all stand on it. A range between nodes i and j reads
//
//	D = (1 + scale)·‖xᵢ − xⱼ‖ + offset + bᵢ + bⱼ + error
//
// where b is a sensor's own offset or a place's clock. Priors and a track's motion
// are linear pseudo-observations. The data choose the size of each kind of error,
// by variance component estimation.
package batch

import (
	"math"

	"fix99/estimator/internal/bias"
	"fix99/estimator/internal/linalg"
	"fix99/geo"
)

// Resolution is the least error, in metres, that is believed of a range or of a
// measured coordinate.
const Resolution = 0.001

// Fit is a problem and its present solution. Nodes are eliminated in their order,
// so those with few neighbours should come first. Once it has been solved, only
// values may change, unless [Fit.Rebuild] follows.
type Fit struct {
	Nodes       []Node
	Ranges      []Range
	Constraints []Constraint
	Noise       Noise

	normal skyline
	step   []float64
}

// Node is a place or a sensor.
type Node struct {
	At    linalg.Vec // its position and b
	Free  linalg.Vec // 1 for each of them that is unknown
	index [len(linalg.Vec{})]int
}

// Common is the node whose axes are the Offset and Scale that all ranges share.
const Common = 0

// The axes of [Common].
const (
	Offset = iota
	Scale
)

// Range is one measurement. Its place lies the share Along of the way from node
// Place to the next, and has the b of Place.
type Range struct {
	Place, Sensor int
	Along         float64
	Value         float64
	// Its variance is (1 + Excess)·σ² + Variance, for the σ of the fit's [Noise].
	Excess, Variance float64

	Residual float64 // measured less predicted
	Weight   float64 // in 1/m²
}

// Constraint says that Σ Factors[k]·Nodes[First+k].At[Axis] is about Value.
type Constraint struct {
	First, Axis int
	Factors     []float64
	Value       float64
	Error       *Component

	residual, weight float64
}

// New returns a fit with only the node [Common], which is held at zero.
func New() *Fit { return &Fit{Nodes: make([]Node, 1)} }

// Add adds a node and returns its index.
func (f *Fit) Add(at, free linalg.Vec) int {
	f.Nodes = append(f.Nodes, Node{At: at, Free: free})
	return len(f.Nodes) - 1
}

var alone = []float64{1}

// Release makes some axes of a node unknown, with a prior about their present values.
func (f *Fit) Release(node int, prior *Component, axes ...int) {
	for _, axis := range axes {
		f.Nodes[node].Free[axis] = 1
		f.Constraints = append(f.Constraints, Constraint{First: node, Axis: axis, Factors: alone, Value: f.Nodes[node].At[axis], Error: prior})
	}
}

// ReleaseCommon makes the offset or the scale unknown. Its prior has the mean square
// of the one in package bias, for sensors of an expected bias. It begins at a σ of
// at least start, which should be enough to explain the residuals.
func (f *Fit) ReleaseCommon(axis int, expected, start float64) {
	p := bias.Scale
	if axis == Offset {
		p = bias.Offset.In(bias.Unit(expected))
	}
	rms := math.Sqrt(p.Probability) * math.Hypot(p.Mean, p.Sigma)
	f.Release(Common, &Component{Sigma: max(rms, start), Expected: rms, Dof: 1}, axis)
}

// Position returns that of a node.
func (f *Fit) Position(node int) geo.Vec { return f.Nodes[node].At.Position() }

// sight returns the way from a range's sensor to its place, and its length.
func (f *Fit) sight(r *Range) (d linalg.Vec, distance float64) {
	place, sensor := &f.Nodes[r.Place].At, &f.Nodes[r.Sensor].At
	for i := range linalg.B {
		d[i] = place[i] - sensor[i]
		if r.Along != 0 {
			d[i] += r.Along * (f.Nodes[r.Place+1].At[i] - place[i])
		}
	}
	return d, math.Sqrt(d.Dot(&d))
}

// Evaluate sets the residuals, and returns the sum of their squares under the
// latest weights.
func (f *Fit) Evaluate() (squares float64) {
	common := &f.Nodes[Common].At
	for i := range f.Ranges {
		r := &f.Ranges[i]
		_, distance := f.sight(r)
		r.Residual = r.Value - (1+common[Scale])*distance - common[Offset] - f.Nodes[r.Place].At[linalg.B] - f.Nodes[r.Sensor].At[linalg.B]
		squares += r.Weight * r.Residual * r.Residual
	}
	for i := range f.Constraints {
		c := &f.Constraints[i]
		c.residual = c.Value
		for k, factor := range c.Factors {
			c.residual -= factor * f.Nodes[c.First+k].At[c.Axis]
		}
		squares += c.weight * c.residual * c.residual
	}
	return squares
}

// Residuals returns those of the ranges.
func (f *Fit) Residuals() []float64 {
	f.Evaluate()
	residuals := make([]float64, len(f.Ranges))
	for i := range residuals {
		residuals[i] = f.Ranges[i].Residual
	}
	return residuals
}
