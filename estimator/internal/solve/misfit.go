package solve

import (
	"math"
	"slices"

	"fix99/estimator/internal/bias"
	"fix99/estimator/internal/stats"
	"fix99/geo"
	"fix99/pseudorange"
)

// Findings is the evidence that the data do not suit the model.
type Findings struct {
	Shortage
	Misfit
	ClockDrifted bool // under a constant clock
	Disputed     bool // two minima differ in which sensor is faulty
}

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

// Misfit is the evidence that the input does not mean what it is taken to.
type Misfit struct {
	Impossible bool // no place explains the ranges
	Degrees    bool // the positions look like latitude and longitude
	Unit       *Unit
	// Residual is the ranges' typical error in metres, if that is far more than
	// is expected of the sensors, or else 0.
	Residual float64
	// Height is the one that the data give, if HeightRefuted.
	Height        float64
	HeightRefuted bool
}

// Misread reports whether the ranges are not metres between their positions.
func (f *Misfit) Misread() bool { return f.Impossible || f.Degrees || f.Unit != nil }

// Unit is a factor by which ranges may have been misread, with the reason.
type Unit struct {
	factor float64
	Advice string
}

var units = [...]Unit{
	{1e-3, "the ranges look like millimetres, and are read as metres; put the unit in the header, as in range_mm"},
	{1e-2, "the ranges look like centimetres, and are read as metres; put the unit in the header, as in range_cm"},
	{0.3048, "the ranges look like feet, and are read as metres; put the unit in the header, as in range_ft"},
	{0.0254, "the ranges look like inches, and are read as metres; put the unit in the header, as in range_in"},
	{0.5, "the ranges look like round trips, twice the distance; halve them, or check their unit and --wave-speed"},
	{1 / 0.3048, "the sensors' positions look like feet, and are read as metres; put the unit in the header, as in x_ft"},
	{1 / 0.0254, "the sensors' positions look like inches, and are read as metres; put the unit in the header, as in x_in"},
	{1e2, "the sensors' positions look like centimetres, and are read as metres; put the unit in the header, as in x_cm"},
	{1e3, "the sensors' positions look like millimetres, and are read as metres; put the unit in the header, as in x_mm"},
}

// PoorFit is the scale of a summary's residuals, in what is expected of its
// sensors, from which they need an explanation. The recorded UWB sites reach 3.
const PoorFit = 5

// FindMisfit tests a problem's ranges against its sensors' layout and its best
// solution. Two ranges cannot differ by more than their sensors are apart.
func FindMisfit(p *Problem, best *Solution) (f Misfit) {
	// All in extents of the layout: the ranges' σ, a range that is suspiciously
	// long, and residuals too large for any noise.
	const impossibleSpread, remote, gross = 1.5, 30, 1.0 / 8
	f.Height, f.HeightRefuted = RefuteHeight(p, best)
	residual := best.Scale / float64(p.Data[0].Precision)
	if p.Summary && best.Scale > PoorFit && p.Model.Errors.SensorBias > 0 {
		f.Residual = residual
	}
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
	wild := residual > max(gross*extent, PoorFit*p.Model.Unit())
	// Under a free clock, the best fit to nonsense is often a wave from far away.
	away := best.Origin.Sub(data[0].Position).Norm() > remote*extent
	f.Impossible = len(data) > 2 && spread > impossibleSpread*extent || wild && away && p.Model.Clock != pseudorange.ClockNone
	poor := f.Residual > 0 || wild && best.Scale > PoorFit*p.LeastScale
	if !f.Degrees && (f.Impossible || poor || p.Model.Clock == pseudorange.ClockNone && typical > remote*extent) {
		f.Unit = fittingUnit(p, extent, residual)
	}
	return f
}

// RefuteHeight fits a problem with a free height, and reports whether that is
// far from the known one and fits decisively better.
func RefuteHeight(p *Problem, best *Solution) (height float64, refuted bool) {
	const sigmas = 4
	if p.Model.Height == nil || len(p.Data) <= p.Model.Unknowns() {
		return 0, false
	}
	scale := p.LeastScale
	if !p.Summary && !p.Model.IsFix {
		return 0, false // noise would pass for a misfit
	}
	before := p.Evaluate(&best.Point, scale)
	if before < sigmas*sigmas {
		return 0, false
	}
	free := *p
	free.Model.Height, free.Model.Free[2] = nil, 1
	s := free.Search(&best.Point)
	rise := best.Local(s.Origin).Z
	hidden := math.Hypot(p.Model.Errors.Drift.Z, p.Model.Errors.Floor.Z)
	gain := free.Evaluate(&best.Point, s.Scale) - free.Evaluate(&s.Point, s.Scale)
	return *p.Model.Height + rise, gain >= min(sigmas*sigmas, bias.OutlierLoss) && math.Abs(rise) > sigmas*hidden && s.Scale < 2*scale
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

// fittingUnit returns a unit in which a problem's ranges would put the source
// near its sensors and fit them far better than now, or nil.
func fittingUnit(p *Problem, extent, residual float64) (best *Unit) {
	const (
		fitsWithin = 15 // the extent over this is the largest σ of a fit
		betterBy   = 5  // and so is the present σ over this
		nearWithin = 3  // extents
	)
	if p.Sensors <= p.Model.Unknowns() {
		return nil
	}
	trial := *p
	trial.LeastScale = Resolution
	trial.Model.Offset, trial.Model.Scale, trial.Model.Loss = 0, 0, bias.Loss{}
	least := min(extent/fitsWithin, max(residual/betterBy, p.Model.Errors.SensorBias))
	for u := range units {
		p.Work.Samples = append(p.Work.Samples[:0], p.Data...)
		trial.Data = p.Work.Samples
		for i := range trial.Data {
			trial.Data[i].Range *= units[u].factor
			trial.Data[i].Precision = 1
		}
		s := trial.Search(nil)
		// Under a free clock, ranges that shrink to nothing fit the layout's centre.
		if s.Scale < min(least, units[u].factor*residual/betterBy) && s.Origin.Sub(p.Data[0].Position).Norm() < nearWithin*extent {
			best, least = &units[u], s.Scale
		}
	}
	return best
}
