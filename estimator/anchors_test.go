package estimator_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"fix99/estimator"
	"fix99/geo"
	"fix99/pseudorange"
)

// plant is a simulated site whose anchors hear each other within some reach. Its
// ranges share an offset, and each anchor and each path has an error of its own.
type plant struct {
	random        *rand.Rand
	width, depth  float64
	reach         float64
	anchors       []geo.Vec
	common        float64
	own           []float64
	blocked, path float64 // the share of blocked paths; the σ of a clear one's error
}

func newPlant(anchors int, seed uint64) *plant {
	h := &plant{random: rand.New(rand.NewPCG(seed, uint64(anchors))), reach: 30, blocked: 0.1, path: 0.06}
	h.width = 10 * math.Sqrt(float64(anchors))
	h.depth, h.common = 0.6*h.width, 0.3*h.random.Float64()
	for len(h.anchors) < anchors {
		p, crowded := h.anywhere(), false
		for _, other := range h.anchors {
			crowded = crowded || other.Sub(p).Norm() < 4
		}
		if !crowded {
			h.anchors, h.own = append(h.anchors, p), append(h.own, 0.04*h.random.NormFloat64())
		}
	}
	return h
}

func (h *plant) anywhere() geo.Vec {
	return geo.Vec{X: h.width * h.random.Float64(), Y: h.depth * h.random.Float64()}
}

func anchorName(k int) string { return fmt.Sprint("A", k) }

// epochs returns n of a source at rest, which hears the anchors from first on.
func (h *plant) epochs(source string, at geo.Vec, first, n int, offset float64) []pseudorange.Epoch {
	epochs := make([]pseudorange.Epoch, n)
	for k := first; k < len(h.anchors); k++ {
		distance := h.anchors[k].Sub(at).Norm()
		standing := distance + h.common + offset + h.own[k] + h.path*h.random.NormFloat64()
		if h.random.Float64() < h.blocked {
			standing += 0.3 + 2*h.random.Float64()
		}
		for i := 0; i < n && distance < h.reach; i++ {
			epochs[i].Measurements = append(epochs[i].Measurements, pseudorange.Measurement{Sensor: anchorName(k), Range: standing + 0.03*h.random.NormFloat64()})
		}
	}
	for i := range epochs {
		e := &epochs[i]
		e.Source, e.Frame, e.Time = source, pseudorange.Plane, pseudorange.Time(i)*pseudorange.Time(100*time.Millisecond)
		e.Errors.SensorBias = pseudorange.AnchorBias
	}
	return epochs
}

func (h *plant) pairs() (epochs []pseudorange.Epoch) {
	for k, at := range h.anchors {
		epochs = append(epochs, h.epochs(anchorName(k), at, k+1, 10, h.own[k])...)
	}
	return epochs
}

// scatter returns one epoch from each of some places, with a clock or without.
func (h *plant) scatter(places int, clock pseudorange.Clock) (epochs []pseudorange.Epoch) {
	for i := range places {
		b := 0.0
		if clock == pseudorange.ClockPerEpoch {
			b = 1e3 * h.random.Float64()
		}
		e := h.epochs("tag", h.anywhere(), 0, 1, b)[0]
		e.Time, e.Clock = pseudorange.Time(i)*pseudorange.Time(time.Second), clock
		epochs = append(epochs, e)
	}
	return epochs
}

// known lists the first n anchors, which lie anywhere.
func (h *plant) known(n int) (listed []pseudorange.Anchor) {
	for k, at := range h.anchors[:n] {
		listed = append(listed, pseudorange.Anchor{Name: anchorName(k), Position: at, Placed: true})
	}
	return listed
}

func findAnchors(t testing.TB, listed []pseudorange.Anchor, epochs []pseudorange.Epoch) map[string]estimator.Snapshot {
	t.Helper()
	s, err := estimator.NewAnchorSurvey(estimator.Config{}, pseudorange.Plane, listed)
	for i := 0; i < len(epochs) && err == nil; i++ {
		err = s.Add(&epochs[i])
	}
	if err != nil {
		t.Fatal(err)
	}
	snapshots, _, err := s.Solve(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	found := map[string]estimator.Snapshot{}
	for _, s := range snapshots {
		found[s.Source] = s
	}
	return found
}

// axisTally is the errors and half-widths of horizontal axes.
type axisTally struct {
	errors, halves []float64
	covered        int
}

func (a *axisTally) add(e *estimator.Estimate, truth geo.Vec) {
	for i, d := range new(e.Position.Sub(truth).Array())[:2] {
		a.errors, a.halves = append(a.errors, math.Abs(d)), append(a.halves, e.Axes[i].HalfWidth)
		if math.Abs(d) <= e.Axes[i].HalfWidth {
			a.covered++
		}
	}
}

func (a *axisTally) coverage() float64 { return float64(a.covered) / float64(len(a.errors)) }

func (a *axisTally) String() string {
	return fmt.Sprintf("%d axes: coverage %.3f, half-width %.2f, error %.2f", len(a.errors), a.coverage(), middle(a.halves), middle(a.errors))
}

// locateTags judges tags at rest on anchors as they were found, or as they are known.
func (h *plant) locateTags(t *testing.T, found map[string]estimator.Snapshot, tags *axisTally) {
	t.Helper()
	const each = 4
	for range each {
		at := h.anywhere()
		epochs := h.epochs("tag", at, 0, 20, 0)
		for _, e := range epochs {
			for i := range e.Measurements {
				m := &e.Measurements[i]
				var k int
				_, _ = fmt.Sscanf(m.Sensor, "A%d", &k)
				m.Position = h.anchors[k]
				if a := found[m.Sensor].Estimate; a != nil {
					m.Position, m.PositionSigma = a.Position, min(math.Hypot(a.Axes[0].HalfWidth, a.Axes[1].HalfWidth)/math.Sqrt2/2.576, 1e3)
				}
			}
		}
		if e := surveyWith(t, nil, epochs).Estimate; e != nil {
			tags.add(e, at)
		}
	}
}

func TestAnchorsAndTagsAreCoveredInHalls(t *testing.T) {
	t.Parallel()
	var all, tags axisTally
	for _, size := range hallSizes {
		var own axisTally
		for seed := range uint64(size.sites) {
			h := newPlant(size.anchors, seed)
			known := min(3+int(seed%2), size.anchors-1)
			found := findAnchors(t, h.known(known), h.pairs())
			for k := known; k < size.anchors; k++ {
				if e := found[anchorName(k)].Estimate; e != nil {
					own.add(e, h.anchors[k])
					all.add(e, h.anchors[k])
				}
			}
			h.locateTags(t, found, &tags)
		}
		t.Logf("%d anchors, %v", size.anchors, &own)
		if middle(own.halves) > size.half {
			t.Errorf("the half-width is over %v", size.half)
		}
	}
	t.Logf("anchors: %v; tags: %v", &all, &tags)
	if all.coverage() < 0.98 || tags.coverage() < 0.985 {
		t.Error("want anchors covered 98% and tags 98.5%")
	}
}

var hallSizes = []struct {
	anchors, sites int
	half           float64
}{{4, 60, 0.8}, {6, 30, 0.5}, {12, 6, 0.35}, {28, 2, 0.3}, {60, 1, 0.3}}

func TestAnchorsAreFoundFromUnknownPlaces(t *testing.T) {
	t.Parallel()
	for _, clock := range []pseudorange.Clock{pseudorange.ClockNone, pseudorange.ClockPerEpoch} {
		var found axisTally
		for seed := range uint64(2) {
			h := newPlant(7, seed)
			for name, s := range findAnchors(t, h.known(3), h.scatter(30, clock)) {
				var k int
				_, _ = fmt.Sscanf(name, "A%d", &k)
				found.add(s.Estimate, h.anchors[k])
			}
		}
		t.Logf("clock %s: %v", clock, &found)
		if found.coverage() < 0.95 || middle(found.errors) > 0.15 {
			t.Errorf("clock %s: %v", clock, &found)
		}
	}
}

func TestWithNoneKnownTheFirstThreeMakeTheFrame(t *testing.T) {
	h := newPlant(4, 1)
	h.anchors, h.blocked, h.common = []geo.Vec{{X: 5, Y: 5}, {X: 5, Y: 13}, {X: 11, Y: 13}, {X: 11, Y: 4}}, 0, 0
	found := findAnchors(t, nil, h.pairs())
	for k, want := range []geo.Vec{{}, {X: 8}, {X: 8, Y: 6}, {X: -1, Y: 6}} {
		s := found[anchorName(k)]
		if s.Estimate.Position.Sub(want).Norm() > 0.3 || s.Estimate.Axes[0].HalfWidth > 1.2 || s.State != estimator.Static {
			t.Errorf("anchor %d is %s at %.2f ± %.2f, want %v", k, s.State, s.Estimate.Position, s.Estimate.Axes[0].HalfWidth, want)
		}
	}
}

func TestAMirrorImageIsSpannedAndARangeIsAdvised(t *testing.T) {
	h := newPlant(4, 2)
	// A3 is out of A0's reach, and its image in the line from A1 to A2 is not.
	h.anchors, h.blocked = []geo.Vec{{}, {X: 20, Y: -8}, {X: 20, Y: 8}, {X: 33}}, 0
	s := findAnchors(t, h.known(3), h.pairs())["A3"]
	if x := s.Estimate.Axes[0].HalfWidth; s.State != estimator.Ambiguous || x < 26 || x > 29 || s.Estimate.Axes[1].HalfWidth > 1.5 {
		t.Errorf("it is %s, with the intervals %.2f; want x to span 26 m", s.State, s.Estimate.Axes)
	}
	if w := warning(s, estimator.WarnMirror); !strings.Contains(w, `range from it to "A0"`) {
		t.Errorf("the warning is %q", w)
	}
}

func TestAnAnchorWithOneRangeIsUnbounded(t *testing.T) {
	h := newPlant(4, 3)
	h.anchors, h.blocked = []geo.Vec{{}, {X: 20}, {Y: 12}, {X: 45}}, 0
	if e := findAnchors(t, h.known(3), h.pairs())["A3"].Estimate; e.Axes[0].Bounded() || e.Axes[1].Bounded() {
		t.Errorf("the intervals are %.2f", e.Axes)
	}
}

func TestAStatedPositionSigmaWidensTheInterval(t *testing.T) {
	h := newPlant(6, 4)
	h.blocked = 0
	for _, sigma := range []float64{0, 0.5} {
		epochs := h.epochs("tag", geo.Vec{X: 12, Y: 7}, 0, 20, 0)
		for _, e := range epochs {
			for k := range e.Measurements {
				e.Measurements[k].Position, e.Measurements[k].PositionSigma = h.anchors[k], sigma
			}
		}
		if half := surveyWith(t, nil, epochs).Estimate.Axes[0].HalfWidth; half < 2.576*sigma || half > 0.6+4*sigma {
			t.Errorf("anchors with σ = %v m give a half-width of %.2f m", sigma, half)
		}
	}
}

func BenchmarkHundredAnchors(b *testing.B) {
	h := newPlant(100, 1)
	for name, epochs := range map[string][]pseudorange.Epoch{"pairs": h.pairs(), "places": h.scatter(1000, pseudorange.ClockNone)} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				var found axisTally
				for name, s := range findAnchors(b, h.known(4), epochs) {
					var k int
					_, _ = fmt.Sscanf(name, "A%d", &k)
					found.add(s.Estimate, h.anchors[k])
				}
				b.Log(&found)
			}
		})
	}
}
