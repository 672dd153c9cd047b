package network

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"fix99/estimator/internal/batch"
	"fix99/estimator/internal/bias"
	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/stats"
	"fix99/geo"
)

// Anchor is what is known of one beforehand, in a frame whose z is up.
type Anchor struct {
	At               geo.Vec
	Placed, Levelled bool    // x and y are known; z is
	Sigma            float64 // of a known position, along each axis
}

// Problem is the measurements, and what is known besides.
type Problem struct {
	Log      *Log
	Anchors  []Anchor // as the log numbers them
	Order    []int    // in which they define the frame, where under two are known
	Expected float64  // the standing error of a range, in metres
	Side     geo.Vec  // where the sources are, seen from the anchors; or zero
	Level    float64  // of the intervals
}

// state is the values of a fit's nodes: the common one, the places, the anchors.
type state []linalg.Vec

// site is a problem made ready for the search.
type site struct {
	Problem
	pairs   []pair
	places  []place
	clocked bool // some place has a clock
	first   int  // the node of anchor 0
	bounds  [][]bounds

	// The frame is that of the known anchors. With only one, anchor onAxis lies on
	// +x from it and anchor upper has the greater y; otherwise both are −1. Where no
	// height is known, those three are level, and anchor raised is above them.
	known                 []int
	onAxis, upper, raised int

	reach  float64 // the typical distance between anchors that hear each other
	level  float64 // the typical known height
	offset float64 // a gross one that all ranges share

	random *rand.Rand
}

func newSite(p Problem) (*site, error) {
	s := &site{Problem: p, random: rand.New(rand.NewPCG(1, 1)), onAxis: -1, upper: -1, raised: -1}
	s.Anchors = slices.Clone(p.Anchors)
	s.pairs, s.places = p.Log.reduce(p.Expected)
	if len(s.pairs)+len(s.places) == 0 {
		return nil, errors.New("no anchor ranges to another, and no source is heard by three anchors at once")
	}
	s.first = 1 + len(s.places)
	s.clocked = slices.ContainsFunc(s.places, func(p place) bool { return p.clocked })
	s.chooseFrame()
	s.findGrossOffset()
	s.bounds = s.measureBounds()
	distances := []float64{s.Expected}
	for a := range s.bounds {
		for _, b := range s.bounds[a][:a] {
			if !math.IsInf(b.least, 1) {
				distances = append(distances, max(b.least, s.Expected))
			}
		}
	}
	s.reach = stats.Median(distances)
	return s, nil
}

// chooseFrame makes up for known anchors and heights that are lacking.
func (s *site) chooseFrame() {
	var heights []float64
	for k, a := range s.Anchors {
		if a.Placed {
			s.known = append(s.known, k)
		}
		if a.Levelled {
			heights = append(heights, a.At.Z)
		}
	}
	for _, p := range s.places {
		if !math.IsNaN(p.height) {
			heights = append(heights, p.height)
		}
	}
	if heights != nil {
		s.level = stats.Median(heights)
	}
	if len(s.known) > 1 {
		return
	}
	if s.known == nil {
		s.known, s.Anchors[s.Order[0]].Placed = s.Order[:1], true
	}
	others := append(slices.DeleteFunc(slices.Clone(s.Order), func(k int) bool { return k == s.known[0] }), -1, -1)
	s.onAxis, s.upper = others[0], others[1]
	if heights == nil && s.upper >= 0 {
		s.raised = others[2]
		for _, k := range []int{s.known[0], s.onAxis, s.upper} {
			s.Anchors[k].Levelled = true
		}
	}
}

// findGrossOffset looks at the ranges between known anchors for an offset that is
// too large to be found from zero, as when no antenna delay is set.
func (s *site) findGrossOffset() {
	var excesses []float64
	for _, p := range s.pairs {
		if a, b := &s.Anchors[p.a], &s.Anchors[p.b]; a.Placed && b.Placed && a.Levelled && b.Levelled {
			excesses = append(excesses, p.value-a.At.Sub(b.At).Norm())
		}
	}
	const gross = 10 // metres; a blocked path seldom adds as much
	if len(excesses) > 1 && slices.Min(excesses) > gross {
		s.offset = stats.Median(excesses)
	}
}

// newFit returns a fit of the positions and clocks alone. If it floats, the known
// anchors may move too.
func (s *site) newFit(floats bool) *batch.Fit {
	f := batch.New()
	f.Noise = batch.Noise{Component: batch.Component{Sigma: s.Expected}, Convex: true, Loss: bias.Loss{Long: blockedOdds}, LeastLong: blockedOdds}
	f.Nodes[batch.Common].At[batch.Offset] = s.offset
	for _, p := range s.places {
		node := f.Add(linalg.Vec{}, linalg.Vec{1, 1, one(math.IsNaN(p.height)), one(p.clocked)})
		for k, v := range p.values {
			if !math.IsNaN(v) {
				f.Ranges = append(f.Ranges, batch.Range{Place: node, Sensor: s.first + k, Value: v, Variance: stats.Square(p.scatters[k])})
			}
		}
	}
	for k, a := range s.Anchors {
		f.Add(linalg.Vec{}, linalg.Vec{one(floats || !a.Placed), one(floats || !a.Placed && k != s.onAxis), one(!a.Levelled)})
	}
	for _, p := range s.pairs {
		f.Ranges = append(f.Ranges, batch.Range{Place: s.first + p.a, Sensor: s.first + p.b, Value: p.value, Variance: p.variance})
	}
	if !s.clocked {
		s.weighByLength(f)
	}
	return f
}

// weighByLength makes a share of each range's variance grow with its square, as a
// longer path meets more reflectors.
func (s *site) weighByLength(f *batch.Fit) {
	const share, longest = 0.3, 3 // typical ranges, beyond which it may be wild
	lengths := make([]float64, len(f.Ranges))
	for i := range lengths {
		lengths[i] = math.Abs(f.Ranges[i].Value - s.offset)
	}
	typical := stats.Median(slices.Clone(lengths)) + batch.Resolution
	for i, length := range lengths {
		f.Ranges[i].Excess = share * (stats.Square(min(length/typical, longest)) - 1)
	}
}

func one(is bool) float64 {
	if is {
		return 1
	}
	return 0
}

// withErrors returns a fit that also has the common offset and scale, and each
// anchor's own offset.
func (s *site) withErrors() *batch.Fit {
	f := s.newFit(false)
	f.Noise.Expected, f.Noise.Dof = bias.TypicalShare*s.Expected, bias.AnchorDof
	if len(s.pairs) > 0 || slices.ContainsFunc(s.places, func(p place) bool { return !p.clocked }) {
		f.ReleaseCommon(batch.Offset, s.Expected, 0)
	}
	if s.Log.sound && s.onAxis >= 0 { // its speed is surely off, and no known distance shows by how much
		f.Release(batch.Common, &batch.Component{Sigma: bias.Scale.Sigma, Held: true}, batch.Scale)
	} else {
		f.ReleaseCommon(batch.Scale, s.Expected, 0)
	}
	own := &batch.Component{Sigma: ownShare * s.Expected, Expected: ownShare * s.Expected, Dof: ownDof}
	for k := range s.Anchors {
		f.Release(s.first+k, own, linalg.B)
	}
	return f
}

// ownShare of a range's expected error belongs to the anchor, whatever the path. An
// offset is hard to tell from a shift, so that counts as ownDof anchors.
const ownShare, ownDof = 0.1, 30

// blockedOdds is the least that is taken of a blocked path. Anchors are far apart,
// and on walls.
const blockedOdds = 0.3

func load(f *batch.Fit, at state) {
	for i := range at {
		f.Nodes[i].At = at[i]
	}
}

func save(f *batch.Fit) state {
	at := make(state, len(f.Nodes))
	for i := range at {
		at[i] = f.Nodes[i].At
	}
	return at
}
