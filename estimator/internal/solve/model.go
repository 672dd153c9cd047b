// Package solve fits a position to a few samples, robustly, and finds what the
// sensors' layout leaves open. It keeps no state between calls.
package solve

import (
	"math"

	"fix99/estimator/internal/bias"
	"fix99/estimator/internal/interval"
	"fix99/estimator/internal/linalg"
	"fix99/geo"
	"fix99/pseudorange"
)

// Profile is all that differs between the kinds of epoch.
type Profile struct {
	// Located says that each epoch fixes a position by itself, and brings a rough
	// one. There is then no search, no mirror solution and no polling of sensors.
	Located bool
	// DeclaresErrors says that σ includes a sensor's standing error, and that the
	// epochs' error model holds as far as the residuals agree with it.
	DeclaresErrors bool
	// IsFix says that the epochs restate a receiver's fixes. Those have no
	// spare measurement, so their residuals cannot tell errors from movement,
	// and their σ is believed as the whole error.
	IsFix bool
}

var profiles = [...]Profile{
	pseudorange.Anchors:    {},
	pseudorange.Satellites: {Located: true, DeclaresErrors: true},
	pseudorange.Fixes:      {Located: true, DeclaresErrors: true, IsFix: true},
}

// Model is D = ‖P − θ‖ + b + ε with what is known beforehand.
type Model struct {
	Profile
	Frame  pseudorange.Frame
	Clock  pseudorange.Clock
	Height *float64
	Free   linalg.Vec // 1 for each unknown parameter

	Errors pseudorange.ErrorModel // of the latest epoch
	Near   geo.Vec                // the latest rough position, or zero
	Stated bool                   // the input states each σ
	Loss   bias.Loss

	// Every range reads Offset + Scale·distance too long, in metres.
	Offset, Scale float64
	// Calibrated says that the ranges have no offset or scale besides those.
	Calibrated bool
}

// NewModel returns the model of a kind of epoch. The height may be nil.
func NewModel(kind pseudorange.Kind, frame pseudorange.Frame, clock pseudorange.Clock, height *float64) Model {
	m := Model{Profile: profiles[kind], Frame: frame, Height: height, Free: linalg.Vec{1, 1, 1}}
	if frame == pseudorange.Plane {
		m.Height = nil
	}
	if frame == pseudorange.Plane || height != nil {
		m.Free[2] = 0
	}
	m.SetClock(clock)
	return m
}

// SetClock changes the model of b.
func (m *Model) SetClock(clock pseudorange.Clock) {
	m.Clock = clock
	m.Free[linalg.B] = 0
	if clock == pseudorange.ClockConstant {
		m.Free[linalg.B] = 1
	}
}

// Reading returns the range that a sensor at a distance measures, without b.
func (m *Model) Reading(distance float64) float64 { return distance + m.Offset + m.Scale*distance }

// MayHaveOffset reports whether the ranges may share an offset that no clock absorbs.
func (m *Model) MayHaveOffset() bool {
	return m.Clock == pseudorange.ClockNone && !m.Located && !m.Calibrated && m.Errors.SensorBias > 0
}

// Unit returns the length in which priors on the sensors' errors are stated.
func (m *Model) Unit() float64 { return bias.Unit(m.Errors.SensorBias) }

// Axes counts the unknown position axes.
func (m *Model) Axes() int { return 2 + int(m.Free[2]) }

// Parameters counts the unknowns that last from one epoch to the next.
func (m *Model) Parameters() int { return m.Axes() + int(m.Free[linalg.B]) }

// FreeAxes is Free without b.
func (m *Model) FreeAxes() *linalg.Vec { return &linalg.Vec{m.Free[0], m.Free[1], m.Free[2]} }

// Unknowns counts the sensors that it takes to fix a position.
func (m *Model) Unknowns() int {
	if m.Clock == pseudorange.ClockNone {
		return m.Axes()
	}
	return m.Axes() + 1
}

const (
	// Resolution is the least error, in metres, that a measurement is believed
	// to have. It keeps rounding in noise-free data from looking like outliers.
	Resolution = 1e-6
	// MaxLength bounds every length, in metres, so that no square overflows.
	MaxLength = 1e18
)

// NoiseFloor returns the smallest believable σ of a row of weight 1.
func (m *Model) NoiseFloor() float64 {
	if m.Stated {
		return 1
	}
	return Resolution
}

// Point is a value of θ and b, with the frame's axes there.
type Point struct {
	geo.ENU
	B float64
}

// Place returns the point at p, moved to the known height.
func (m *Model) Place(p geo.Vec, b float64) Point {
	switch {
	case m.Frame == pseudorange.Plane:
		p.Z = 0
	case m.Height == nil:
	case m.Frame == pseudorange.Earth:
		g := geo.FromECEF(p)
		g.Height = *m.Height
		return Point{geo.Tangent(g), b}
	default:
		p.Z = *m.Height
	}
	return Point{m.Frame.At(p), b}
}

// Shift returns the point at the offset x from p.
func (m *Model) Shift(p *Point, x *linalg.Vec) Point {
	return m.Place(p.Global(x.Position()), p.B+x[linalg.B])
}

// Offset is the inverse of [Model.Shift].
func (p *Point) Offset(to *Point) linalg.Vec {
	x := linalg.Spatial(p.Local(to.Origin))
	x[linalg.B] = to.B - p.B
	return x
}

// Uncertainty returns an uncertainty that knows only which directions the
// information A bounds, and A⁻¹.
func (m *Model) Uncertainty(info *linalg.Mat) (u interval.Uncertainty, inverse linalg.Mat) {
	inverse = info.Inverse(&m.Free)
	u.Condition.Add(info.Trace()+math.Sqrt(linalg.Tiny), &inverse) // A = 0 bounds nothing
	if m.Located && m.Height == nil && m.Free[2] == 0 {            // fixes without a height
		u.Condition[2][2] = 1 / linalg.Singular
	}
	return u, inverse
}

// MeasureHeight is told how many rows an epoch has, and whether it is an estimate's
// first. For as long as no fix has had a height, that is held fixed. It reports
// whether the height has just become unknown.
func (m *Model) MeasureHeight(rows int, first bool) (freed bool) {
	if !m.Located || m.Height != nil {
		return false
	}
	measured := rows > 2
	freed = measured && m.Free[2] == 0
	if freed {
		m.Free[2] = 1
	} else if !measured && first {
		m.Free[2] = 0
	}
	return freed
}

// DeclaresCommon reports whether the epochs declare errors that move the position as a whole.
func (m *Model) DeclaresCommon() bool {
	return m.Errors.Drift != (geo.Vec{}) || m.Errors.Floor != (geo.Vec{})
}
