package solve

import (
	"math"
	"slices"

	"fix99/estimator/internal/stats"
	"fix99/geo"
	"fix99/pseudorange"
)

// Shortage is what some samples lack for a position.
type Shortage struct {
	Places   int  // distinct sensor positions, counted up to as many as are needed
	Unshared bool // too few measurements share a clock
}

// FindShortage reports whether samples are enough for a position, and why not.
func FindShortage(m *Model, samples []Sample) (s Shortage, enough bool) {
	if m.Located {
		return s, true
	}
	var places [4]geo.Vec
	for i := 0; i < len(samples) && s.Places < m.Unknowns(); i++ {
		if !slices.Contains(places[:s.Places], samples[i].Position) {
			places[s.Places] = samples[i].Position
			s.Places++
		}
	}
	s.Unshared = len(samples)-m.Clocks(samples) < m.Axes()
	return s, s.Places == m.Unknowns() && !s.Unshared
}

// Misfit is the evidence that ranges are not metres between their positions.
type Misfit struct {
	Impossible bool   // the ranges differ by more than the sensors' spacing allows
	Degrees    bool   // the positions look like latitude and longitude
	Unit       string // in which the ranges would fit
}

// Any reports whether there is such evidence.
func (f Misfit) Any() bool { return f != Misfit{} }

// FindMisfit tests a problem's ranges against its sensors' layout. Two ranges
// cannot differ by more than their sensors are apart.
func FindMisfit(p *Problem) (f Misfit) {
	// Both in extents of the layout: the ranges' σ, and a range that is suspiciously long.
	const impossibleSpread, remote = 1.5, 30
	if p.Model.Located {
		return f
	}
	data := p.Data
	if p.Model.Clock == pseudorange.ClockPerEpoch {
		data = Latest(data, 1)
	}
	var extent, across float64
	ranges := Resize(&p.Work.Values, len(data))
	for i := range data {
		d := data[i].Position.Sub(data[0].Position)
		extent = max(extent, d.Dot(d))
		across = max(across, d.X*d.X+d.Y*d.Y)
		ranges[i] = data[i].Range
	}
	extent = math.Sqrt(extent)
	typical, spread := stats.MedianAndSigma(ranges)
	f.Degrees = p.Model.Frame != pseudorange.Earth && looksLikeDegrees(data[0].Position, math.Sqrt(across), spread)
	f.Impossible = len(data) > 2 && spread > impossibleSpread*extent
	if !f.Degrees && (f.Impossible || p.Model.Clock == pseudorange.ClockNone && typical > remote*extent) {
		f.Unit = fittingUnit(p, extent)
	}
	return f
}

// looksLikeDegrees is given one sensor, the layout's horizontal extent, and the
// ranges' σ.
func looksLikeDegrees(sensor geo.Vec, across, spread float64) bool {
	const (
		widestArc   = 0.2 // degrees: sensors that hear one source are seldom further apart
		offOrigin   = 20  // extents: a local frame has its origin among the sensors
		tooSpreadBy = 5   // extents
	)
	return math.Abs(sensor.X) <= 180 && math.Abs(sensor.Y) <= 180 && across > 0 && across < widestArc &&
		math.Hypot(sensor.X, sensor.Y) > offOrigin*across && spread > tooSpreadBy*across
}

// fittingUnit names a unit in which a problem's ranges would put the source
// near its sensors and fit them, if there is one.
func fittingUnit(p *Problem, extent float64) (name string) {
	const (
		fitsWithin = 15 // the extent over this is the largest σ of a fit
		nearWithin = 3  // extents
	)
	if p.Sensors <= p.Model.Unknowns() {
		return ""
	}
	trial := *p
	trial.LeastScale = Resolution
	least := extent / fitsWithin
	for _, unit := range [...]struct {
		name   string
		metres float64
	}{{"millimetres", 1e-3}, {"centimetres", 1e-2}} {
		p.Work.Samples = append(p.Work.Samples[:0], p.Data...)
		trial.Data = p.Work.Samples
		for i := range trial.Data {
			trial.Data[i].Range *= unit.metres
			trial.Data[i].Precision = 1
		}
		if s := trial.Search(nil); s.Scale < least && s.Origin.Sub(p.Data[0].Position).Norm() < nearWithin*extent {
			name, least = unit.name, s.Scale
		}
	}
	return name
}
