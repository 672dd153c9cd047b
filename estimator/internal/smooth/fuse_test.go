package smooth

import (
	"math"
	"testing"

	"fix99/estimator/internal/interval"
	"fix99/geo"
	"fix99/pseudorange"
)

// along returns an estimate of x alone.
func along(x, noise, bias float64) *interval.Estimate {
	return &interval.Estimate{Position: geo.Vec{X: x}, Axes: [3]interval.Interval{{HalfWidth: math.Hypot(noise, bias), Noise: noise, Bias: bias}}}
}

func expect(t *testing.T, name string, e *interval.Estimate, x, half float64) {
	t.Helper()
	if got := e.Axes[0].HalfWidth; math.Abs(e.Position.X-x) > 1e-3 || got != half && !(math.Abs(got-half) < 1e-3) {
		t.Errorf("%s: %.3f ± %.3f, not %.3f ± %.3f", name, e.Position.X, got, x, half)
	}
}

func TestFuse(t *testing.T) {
	const space = pseudorange.Space
	expect(t, "noise shrinks", Fuse(along(0, 1, 0), along(0, 1, 0), space), 0, math.Sqrt(0.75))
	expect(t, "bias stays", Fuse(along(0, 0, 1), along(0, 0, 1), space), 0, 1)
	expect(t, "the narrower leads", Fuse(along(0, 0, 2), along(1, 0, 1), space), 0.8, math.Sqrt(1.2*1.2+0.16))
	expect(t, "no wider than forward", Fuse(along(0, 0, 1), along(0, 0, 2), space), 0, 1)
	expect(t, "a contradiction", Fuse(along(0, 1, 0), along(10, 1, 0), space), 5, 6)
	expect(t, "forward is open", Fuse(along(0, math.Inf(1), 0), along(3, 1, 0), space), 3, 1)
	expect(t, "backward is open", Fuse(along(0, 1, 0), along(3, math.Inf(1), 0), space), 0, 1)
	expect(t, "odds", FuseAtOdds(along(0, 0, 1), along(1, 0, 1), 3, space), 0.75, 1)

	mirrored := along(0, 1, 8)
	mirrored.Candidates = []geo.Vec{{}, {X: 7}}
	if Fuse(mirrored, along(0, 1, 0), space).Candidates != nil || Fuse(mirrored, mirrored, space).Candidates == nil {
		t.Error("a mirror solution must stay just while the interval spans it")
	}
}

func TestCheck(t *testing.T) {
	checked := func(fitted, live *interval.Estimate) *interval.Estimate {
		Check(fitted, live, pseudorange.Space)
		return fitted
	}
	mirrored := along(0, 1, 6)
	mirrored.Candidates = []geo.Vec{{}, {X: 4}}
	expect(t, "agreement", checked(along(0.2, 0.5, 0), along(0, 1, 0)), 0.2, 0.5)
	expect(t, "no wider than live", checked(along(0.2, 2, 0), along(0, 1, 0)), 0.2, 1)
	expect(t, "a vague fit", checked(along(2, 4, 0), along(0, 1, 0)), 0, 1)
	expect(t, "a contradiction", checked(along(5, 0.5, 0), along(0, 1, 0)), 5, 5.5)
	expect(t, "a mirror", checked(along(0, 0.5, 0), mirrored), 0, 4.5)
	expect(t, "an open axis", checked(along(1, 0.5, 0), along(0, math.Inf(1), 0)), 1, math.Inf(1))
}

func TestASeriesInterpolatesAndRescales(t *testing.T) {
	s := Series{PointOf(1, along(0, 3, 0)), PointOf(3, along(2, 3, 8))}
	p, ok := s.At(2)
	expect(t, "between", p.Estimate(0.99, 0.99), 1, 5)
	expect(t, "at 95%", p.Estimate(0.99, 0.95), 1, 5*1.95996/2.57583)
	expect(t, "at 99.9%", p.Estimate(0.99, 0.999), 1, 5*5.04131/3.35539) // Student's, with 8 degrees of freedom
	_, before := s.At(0.9)
	if _, after := s.At(3.1); !ok || before || after || p.Estimate(0.99, 0.99).Velocity != nil {
		t.Error("it must hold just its own times, and no velocity")
	}
}

func TestARestIsItsMeanUnlessItCreeps(t *testing.T) {
	over := func(xs ...float64) (Point, bool) {
		s := Series{PointOf(-1, along(50, 0.3, 0.1))}
		for i, x := range xs {
			s = append(s, PointOf(float64(i), along(x, 0.3, 0.1)))
		}
		return s.Rest(0, 9, pseudorange.Space, 0.99)
	}
	p, still := over(0.9, 1.1, 0.9, 1.1)
	expect(t, "a rest", p.Estimate(0.99, 0.99), 1, math.Hypot(0.257583, 0.1))
	if _, creeps := over(0, 0.3, 0.6, 0.9); !still || creeps {
		t.Errorf("still: the rest %v, the creeper %v", still, creeps)
	}
}
