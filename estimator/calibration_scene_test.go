package estimator_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"fix99/estimator"
	"fix99/geo"
	"fix99/pseudorange"
)

// flaws is what is wrong with a simulated site. All but blocked are standard
// deviations or values in metres.
type flaws struct {
	offsets, shifts float64 // of each anchor
	common, scale   float64
	local, noise    float64 // of each anchor at each place; of each range
	blocked         float64 // the share of paths that are long, by 0.5 m on average
	clock           pseudorange.Clock
}

// flawedSite is a room of 12 × 8 × 3 m whose anchors read wrong.
type flawedSite struct {
	flaws
	random         *rand.Rand
	frame          pseudorange.Frame
	axes           geo.ENU
	stated, actual []geo.Vec
	offset         []float64
}

func newFlawedSite(f flaws, frame pseudorange.Frame, seed uint64) *flawedSite {
	s := &flawedSite{flaws: f, random: rand.New(rand.NewPCG(seed, 13)), frame: frame, axes: frame.At(geo.Vec{})}
	if frame == pseudorange.Earth {
		s.axes = geo.Tangent(geo.Geodetic{Lat: 48, Lon: 11, Height: 500})
	}
	for _, p := range []geo.Vec{
		{Z: 3}, {X: 6, Z: 0.2}, {X: 12, Z: 3}, {X: 12, Y: 4, Z: 0.2}, {X: 12, Y: 8, Z: 3}, {X: 6, Y: 8, Z: 0.2}, {Y: 8, Z: 3}, {Y: 4, Z: 0.2},
	} {
		shift := geo.Vec{X: s.random.NormFloat64(), Y: s.random.NormFloat64(), Z: s.random.NormFloat64()}.Scale(f.shifts)
		s.stated, s.actual = append(s.stated, s.point(p)), append(s.actual, s.point(p.Add(shift)))
		s.offset = append(s.offset, f.common+f.offsets*s.random.NormFloat64())
	}
	return s
}

// point returns a point of the room in the site's frame.
func (s *flawedSite) point(p geo.Vec) geo.Vec {
	if s.frame == pseudorange.Plane {
		p.Z = 0
	}
	return s.axes.Global(p)
}

func (s *flawedSite) anywhere() geo.Vec {
	return s.point(geo.Vec{X: 1 + 10*s.random.Float64(), Y: 1 + 6*s.random.Float64(), Z: 0.5 + 1.5*s.random.Float64()})
}

// log returns n epochs of a source at rest.
func (s *flawedSite) log(at geo.Vec, n int) []pseudorange.Epoch {
	standing := make([]float64, len(s.actual))
	for k, p := range s.actual {
		standing[k] = (1+s.scale)*p.Sub(at).Norm() + s.offset[k] + s.local*s.random.NormFloat64()
		if s.random.Float64() < s.blocked {
			standing[k] += 0.5 * s.random.ExpFloat64()
		}
	}
	epochs, b := make([]pseudorange.Epoch, n), 0.0
	for i := range epochs {
		if s.clock == pseudorange.ClockPerEpoch || s.clock == pseudorange.ClockConstant && i == 0 {
			b = 1e4 * s.random.Float64()
		}
		e := &epochs[i]
		*e = pseudorange.Epoch{
			Time: pseudorange.Time(i) * pseudorange.Time(100*time.Millisecond), Frame: s.frame, Clock: s.clock,
			Errors: pseudorange.ErrorModel{SensorBias: pseudorange.AnchorBias},
		}
		for k, r := range standing {
			e.Measurements = append(e.Measurements, pseudorange.Measurement{
				Sensor: anchorNames[k], Position: s.stated[k], Range: r + b + s.noise*s.random.NormFloat64(),
			})
		}
	}
	return epochs
}

var anchorNames = []string{"A1", "A2", "A3", "A4", "A5", "A6", "A7", "A8"}

const visitEpochs = 50

// visit returns one to a position, which the operator gives as typed.
func (s *flawedSite) visit(t testing.TB, name string, at, typed geo.Vec) *estimator.Visit {
	t.Helper()
	v := estimator.NewVisit(name, typed, "")
	for _, e := range s.log(at, visitEpochs) {
		if err := v.Add(&e); err != nil {
			t.Fatal(err)
		}
	}
	return v
}

func (s *flawedSite) visits(t testing.TB, n int) (visits []*estimator.Visit) {
	t.Helper()
	for i := range n {
		at := s.anywhere()
		visits = append(visits, s.visit(t, fmt.Sprint("P", i+1), at, at))
	}
	return visits
}

func calibrate(t testing.TB, visits ...*estimator.Visit) *estimator.Calibration {
	t.Helper()
	c, err := estimator.Calibrate(nil, visits...)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// surveyWith returns the last snapshot of some epochs, under a calibration or nil.
func surveyWith(t testing.TB, c *estimator.Calibration, epochs []pseudorange.Epoch) estimator.Snapshot {
	t.Helper()
	l := localizer(t, estimator.Config{Calibration: c, Motion: estimator.MotionStatic})
	feed(t, l, epochs)
	return l.Snapshot()
}

// outcomes gathers estimates beside their truths.
type outcomes struct {
	covered  [3]int
	widths   [3][]float64
	misses   []float64 // horizontal
	warnings int       // of the calibration
}

func (o *outcomes) add(s estimator.Snapshot, truth geo.Vec) {
	if s.Estimate == nil {
		s.Estimate = &estimator.Estimate{}
	}
	axes := s.Frame.At(truth)
	d := axes.Local(s.Estimate.Position).Array()
	for i, axis := range s.Estimate.Axes {
		o.widths[i] = append(o.widths[i], axis.HalfWidth)
		if math.Abs(d[i]) <= axis.HalfWidth {
			o.covered[i]++
		}
	}
	o.misses = append(o.misses, math.Hypot(d[0], d[1]))
	if warning(s, estimator.WarnCalibration) != "" {
		o.warnings++
	}
}

func (o *outcomes) coverage(axis int) float64 {
	return float64(o.covered[axis]) / float64(len(o.misses))
}

func middle(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

func (o *outcomes) String() string {
	return fmt.Sprintf("coverage %.3f %.3f %.3f, half-widths %.3f %.3f %.3f, error %.3f, %d warnings", o.coverage(0), o.coverage(1), o.coverage(2),
		middle(o.widths[0]), middle(o.widths[1]), middle(o.widths[2]), middle(o.misses), o.warnings)
}

// compare calibrates some sites on so many places, and surveys others of each
// with the calibration. It surveys the first few without it too.
func compare(t *testing.T, f flaws, frame pseudorange.Frame, sites, places int) (with, without *outcomes) {
	t.Helper()
	const surveys, plainSites = 5, 20
	with, without = new(outcomes), new(outcomes)
	for seed := range sites {
		s := newFlawedSite(f, frame, uint64(seed))
		c := calibrate(t, s.visits(t, places)...)
		for range surveys {
			at := s.anywhere()
			epochs := s.log(at, visitEpochs)
			with.add(surveyWith(t, c, epochs), at)
			if seed < plainSites {
				without.add(surveyWith(t, nil, epochs), at)
			}
		}
	}
	t.Logf("%d places: %v; uncalibrated: %v", places, with, without)
	return with, without
}
