package bias

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"

	"fix99/estimator/internal/linalg"
)

// Reweighted least squares minimises the loss only if weight·z is half its slope.
func TestTheWeightIsTheSlopeOfTheLoss(t *testing.T) {
	for _, l := range []Loss{{}, {Long: 0.3}, MostBlocked, {Wild: 0.2}} {
		for _, z := range []float64{-9, -5, -2.5, -1, 0.5, 1.5, 3, 5.5, 30} {
			weight, _ := l.Weigh(z)
			slope := fd.Derivative(func(z float64) float64 { _, loss := l.Weigh(z); return loss }, z, &fd.Settings{Formula: fd.Central})
			if math.Abs(2*weight*z-slope) > 1e-5 {
				t.Errorf("%+v at %v: weight %v, slope %v", l, z, weight, slope)
			}
		}
	}
}

func TestABlockedPathOnlyLengthensARange(t *testing.T) {
	if long, short := MostBlocked.Probability(3), MostBlocked.Probability(-3); long < 0.9 || short > 0.05 {
		t.Errorf("3σ long is an outlier with the probability %v, and 3σ short with %v", long, short)
	}
}

func TestAnUnsureScaleGivesStudentsDensity(t *testing.T) {
	z := []float64{1, -4, 2.5}
	var f Fit
	for _, z := range z {
		f.Add(Loss{}, z)
	}
	student, _ := distmv.NewStudentsT(make([]float64, 3), mat.NewDiagDense(3, []float64{1, 1, 1}), 4, nil)
	if got, want := f.Rescaled(3, 4), student.LogProb(z)+1.5*math.Log(2*math.Pi); math.Abs(got-want) > 1e-12 {
		t.Errorf("%v, want %v", got, want)
	}
}

func TestTheDirectionalBiasGoesWithWhatIsVisible(t *testing.T) {
	for _, c := range []struct {
		visible, want float64
		measured      bool
	}{{0.5, 0.5, false}, {2, 1, false}, {16, 4, false}, {0.5, 0, true}, {3, 1, true}} {
		if got := Directional(c.visible, 1, c.measured); got != c.want {
			t.Errorf("%+v: %v", c, got)
		}
	}
}

// place returns the rows of a random place in a plane, which read long by an offset
// and a scale, and the design matrix of x, y, offset and scale.
func place(random *rand.Rand, offset, scale, noise float64) (p Place, design *mat.Dense, errors *mat.VecDense) {
	const rows = 8
	design, errors = mat.NewDense(rows, 4, nil), mat.NewVecDense(rows, nil)
	for i := range rows {
		sin, cos := math.Sincos(2 * math.Pi * random.Float64())
		distance := 2 + 15*random.Float64()
		errors.SetVec(i, offset+scale*distance+noise*random.NormFloat64())
		design.SetRow(i, []float64{cos, sin, 1, distance})
		p.Add(&linalg.Vec{cos, sin}, distance, errors.AtVec(i), 1)
	}
	return p, design, errors
}

var plane = &linalg.Vec{1, 1}

func TestEliminatingThePositionGivesTheJointFit(t *testing.T) {
	p, design, errors := place(rand.New(rand.NewPCG(1, 1)), 0.5, 0.02, 0.1)
	var want mat.VecDense
	if err := want.SolveVec(design, errors); err != nil {
		t.Fatal(err)
	}
	r, vague := p.Regression(plane, 6), Prior{Probability: 0.5, Sigma: 1e5}
	if got := r.Fit([2]Prior{vague, vague}, plane, 1, 6).Mean; math.Abs(got[0]-want.AtVec(2)) > 1e-7 || math.Abs(got[1]-want.AtVec(3)) > 1e-7 {
		t.Errorf("%v, want %v", got, want.RawVector().Data[2:])
	}
}

func TestATrackShowsWhichErrorItsRangesShare(t *testing.T) {
	const unit = 0.15
	for _, c := range []Finding{{}, {Offset: 0.5}, {Scale: 0.06}, {Offset: 0.5, Scale: -0.04}} {
		var s Shared
		random := rand.New(rand.NewPCG(2, 1))
		for range 60 {
			p, _, _ := place(random, c.Offset, c.Scale, 0.03)
			s.Add(p.Regression(plane, 6), unit)
		}
		offset, scale := s.Decide(Evidence{Unit: unit, Independent: 8})
		if math.Abs(offset-c.Offset) > 0.05 || math.Abs(scale-c.Scale) > 0.005 || c == (Finding{}) && (offset != 0 || scale != 0) {
			t.Errorf("%+v: found %v and %v", c, offset, scale)
		}
		if s.HandOver(); c.Offset != 0 && s.Priors(unit)[0].Probability < 0.9 {
			t.Errorf("%+v: the next rest expects %+v", c, s.Priors(unit))
		}
	}
}
