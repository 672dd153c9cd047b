package solve

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/optimize"

	"fix99/estimator/internal/bias"
	"fix99/estimator/internal/interval"
	"fix99/estimator/internal/linalg"
	"fix99/geo"
	"fix99/pseudorange"
)

var (
	hall    = []geo.Vec{{Z: 3}, {X: 12}, {X: 12, Y: 9, Z: 3}, {Y: 9}, {X: 6, Z: 2}, {X: 6, Y: 9, Z: 1}, {Y: 4, Z: 1}, {X: 12, Y: 5, Z: 2}}
	ceiling = []geo.Vec{{Z: 3}, {X: 12, Z: 3}, {X: 12, Y: 9, Z: 3}, {Y: 9, Z: 3}, {X: 5, Y: 5, Z: 3}}
	source  = geo.Vec{X: 4, Y: 3, Z: 1}
)

// sweep returns the problem of one range from each sensor to the source, as read makes it of the distance.
func sweep(sensors []geo.Vec, clock pseudorange.Clock, read func(sensor int, distance float64) float64) *Problem {
	m := NewModel(pseudorange.Anchors, pseudorange.Space, clock, nil)
	m.Errors.SensorBias = pseudorange.AnchorBias
	samples, trust := make([]Sample, len(sensors)), make([]Trust, len(sensors))
	for k, at := range sensors {
		samples[k] = Sample{Position: at, Range: read(k, at.Sub(source).Norm()), Precision: 1, Sensor: int16(k), First: k == 0}
		trust[k].Gain = 1
	}
	return new(NewProblem(&m, samples, trust, new(Workspace)))
}

func exact(_ int, distance float64) float64 { return distance }

func TestRowsAreTheGradientsOfTheRanges(t *testing.T) {
	p := sweep(hall, pseudorange.ClockConstant, exact)
	at := p.Model.Place(geo.Vec{X: 7, Y: 1, Z: 2}, 3)
	p.Evaluate(&at, 1)
	for i, s := range p.Data {
		want := fd.Gradient(nil, func(x []float64) float64 {
			return s.Position.Sub(geo.Vec{X: x[0], Y: x[1], Z: x[2]}).Norm() + x[3]
		}, []float64{7, 1, 2, 3}, &fd.Settings{Formula: fd.Central})
		miss := linalg.Vec(want)
		if miss.Add(-1, &p.Work.Rows[i].H); miss.Dot(&miss) > 1e-14 {
			t.Errorf("row %d is %v, want %v", i, p.Work.Rows[i].H, want)
		}
	}
}

func TestDescentFindsTheLeastSquares(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, clock := range []pseudorange.Clock{pseudorange.ClockConstant, pseudorange.ClockPerEpoch} {
		p := sweep(hall, clock, func(_ int, d float64) float64 { return d + 40 + 0.1*random.NormFloat64() })
		want, err := optimize.Minimize(optimize.Problem{Func: func(x []float64) (squares float64) {
			for _, s := range p.Data {
				squares += math.Pow(s.Range-s.Position.Sub(geo.Vec{X: x[0], Y: x[1], Z: x[2]}).Norm()-x[3], 2)
			}
			return squares
		}}, []float64{4, 3, 1, 40}, nil, nil)
		if err != nil {
			t.Fatal(err)
		}
		got, _ := p.Descend(p.Model.Place(geo.Vec{X: 6, Y: 5, Z: 1.5}, 40*p.Model.Free[linalg.B]), MaxLength)
		if got.Origin.Sub(geo.Vec{X: want.X[0], Y: want.X[1], Z: want.X[2]}).Norm() > 2e-3 {
			t.Errorf("%s: %v, want %v", clock, got.Origin, want.X)
		}
	}
}

func TestASearchLeavesABadStartAndWildRanges(t *testing.T) {
	p := sweep(hall, pseudorange.ClockNone, func(k int, d float64) float64 { return d + map[int]float64{1: 30, 4: 7}[k] })
	if got := p.Search(new(p.Model.Place(geo.Vec{X: 8000}, 0))); got.Origin.Sub(source).Norm() > 1e-3 {
		t.Errorf("found %v", got.Origin)
	}
}

func TestManyLongRangesAreToldFromLargeErrors(t *testing.T) {
	random, sensors := rand.New(rand.NewPCG(2, 1)), slices.Concat(hall, ceiling)
	start := func(p *Problem) Point { return p.Model.Place(geo.Vec{X: 5, Y: 4, Z: 1}, 0) }
	p := sweep(sensors, pseudorange.ClockNone, func(k int, d float64) float64 { return d + float64(k%2)*(1+4*random.Float64()) })
	if b := FindBlockage(p, start(p), 2, bias.AnchorDof); b.Gain < Tie || b.At.Origin.Sub(source).Norm() > 0.05 || math.Abs(b.Long-0.5) > 0.2 {
		t.Errorf("every other path is blocked: %+v", b)
	}
	p = sweep(sensors, pseudorange.ClockNone, func(_ int, d float64) float64 { return d + 2*random.NormFloat64() })
	if b := FindBlockage(p, start(p), 2, bias.AnchorDof); b.Gain > 0 {
		t.Errorf("errors of 2 m either way: %+v", b)
	}
}

func TestSensorsInAPlaneLeaveAMirrorImage(t *testing.T) {
	p := sweep(ceiling, pseudorange.ClockNone, exact)
	for side, want := range map[geo.Vec]float64{{Z: -1}: 1, {Z: 1}: 5} {
		g, best := Geometry{Shared: new(bias.Shared)}, p.Search(nil)
		g.Examine(p, &best, geo.Vec{})
		if other, excess, ok := g.Other(); !ok || math.Abs(excess) > 1e-6 || math.Abs(other.Origin.Z+best.Origin.Z-6) > 1e-3 {
			t.Errorf("the image of %v is %v, %v", best.Origin, other.Origin, ok)
		}
		g.Examine(p, &best, side)
		if _, _, ok := g.Other(); ok || math.Abs(best.Origin.Z-want) > 1e-3 {
			t.Errorf("on the side %v: %v", side, best.Origin)
		}
	}
}

func TestTrueRangesConfineAnInterval(t *testing.T) {
	wide := interval.Interval{HalfWidth: 800, Noise: 800}
	for clock, most := range map[pseudorange.Clock]float64{pseudorange.ClockNone: 12, pseudorange.ClockConstant: 800} {
		p, e := sweep(ceiling, clock, exact), interval.Estimate{Position: source, Axes: [...]interval.Interval{wide, wide, wide}}
		Confine(&p.Model, p.Data, &e)
		if got := e.Axes[2].HalfWidth; got > most || got < most/3 {
			t.Errorf("%s: z ± %v", clock, got)
		}
	}
}

func TestARangeAgainstTheTriangleInequalityIsNamed(t *testing.T) {
	for extra, want := range map[float64]int{1: Unlisted, 60: 2} {
		p := sweep(hall[:4], pseudorange.ClockNone, func(k int, d float64) float64 { return d + map[int]float64{2: extra}[k] })
		if got := Infeasible(&p.Model, p.Data); got != want {
			t.Errorf("%v m too long: %d, want %d", extra, got, want)
		}
	}
}

func TestAMisfitHasItsLikelyCause(t *testing.T) {
	misfit := func(p *Problem) Misfit { return FindMisfit(p, new(p.Search(nil))) }
	if f := misfit(sweep(hall, pseudorange.ClockNone, exact)); f != (Misfit{}) {
		t.Errorf("exact ranges: %+v", f)
	}
	f := misfit(sweep(hall, pseudorange.ClockNone, func(_ int, d float64) float64 { return 1000 * d }))
	if f.Unit == nil || !strings.Contains(f.Unit.Advice, "millimetres") {
		t.Errorf("millimetres: %+v", f)
	}
	if f := misfit(sweep(hall, pseudorange.ClockConstant, func(k int, d float64) float64 { return d + 170*float64(k) })); !f.Impossible {
		t.Errorf("clocks that differ: %+v", f)
	}
}
