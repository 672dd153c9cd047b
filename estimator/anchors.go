package estimator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"fix99/estimator/internal/bias"
	"fix99/estimator/internal/network"
	"fix99/geo"
	"fix99/pseudorange"
)

// WarnLayout says that the measurements hold an anchor's position only loosely.
const WarnLayout WarningCode = "layout"

// hopelessFit is the error of a range, in expected ones, at which no layout is given.
const hopelessFit = 100

// AnchorSurvey finds anchors from the ranges between them, from a tag that is carried
// around, or from signals sent at unknown places. A source with an anchor's name is
// that anchor. It is not safe for concurrent use.
type AnchorSurvey struct {
	config Config
	listed []pseudorange.Anchor
	log    network.Log

	head     Snapshot // what all the snapshots share
	axes     geo.ENU  // in which the search works
	level    float64  // the height of their origin
	expected float64  // standing error of a range
}

// NewAnchorSurvey begins a survey in a frame. Anchors that are not listed are to be
// found too. With none placed, the first is the origin, the second lies on +x, and
// the third has y > 0. Of c, it uses Confidence, Clock, Height, Side and SensorBias.
func NewAnchorSurvey(c Config, frame pseudorange.Frame, listed []pseudorange.Anchor) (*AnchorSurvey, error) {
	c = c.withDefaults()
	if err := c.validate(); err != nil {
		return nil, err
	}
	s := &AnchorSurvey{config: c, listed: slices.Clone(listed), axes: frame.At(geo.Vec{})}
	s.head = Snapshot{State: Static, Final: true, Confidence: c.Confidence, Kind: pseudorange.Anchors, Frame: frame, Clock: pseudorange.ClockNone}
	if placed := slices.DeleteFunc(slices.Clone(listed), func(a pseudorange.Anchor) bool { return !a.Placed }); frame == pseudorange.Earth {
		if len(placed) < 2 {
			return nil, errors.New("latitudes and longitudes need two known anchors, and better three; or use x and y")
		}
		s.axes, s.level = frame.At(placed[0].Position), geo.FromECEF(placed[0].Position).Height
	}
	return s, nil
}

// Add takes in an epoch and keeps no reference to it. Its sensors' positions are not used.
func (s *AnchorSurvey) Add(e *pseudorange.Epoch) error {
	if err := checkValues(e); err != nil || len(e.Measurements) == 0 {
		return err
	}
	if e.Kind > pseudorange.Anchors {
		return fmt.Errorf("anchors are found from ranges or arrival times, and these are of %v", e.Kind)
	}
	if s.log.N == 0 {
		s.head.Start, s.head.Dated = e.Time, e.Dated
	}
	s.head.Time, s.expected = e.Time, e.Errors.SensorBias
	height := math.NaN()
	switch {
	case s.head.Frame == pseudorange.Plane:
		height = 0
	case s.config.Height != nil:
		height = *s.config.Height - s.level
	case e.HasHeight:
		height = e.Height - s.level
	}
	return s.log.Add(e, cmp.Or(s.config.Clock, e.Clock, pseudorange.ClockNone) != pseudorange.ClockNone, height)
}

// Solve returns a final snapshot of each anchor that was to be found, with its name
// as the source: the listed ones in their order, and then the others as first heard.
// One that was never heard has no estimate. The warnings are about the site as a
// whole. Progress, unless it is nil, is told the share that is done. More epochs
// may follow.
func (s *AnchorSurvey) Solve(ctx context.Context, progress func(share float64)) ([]Snapshot, []Warning, error) {
	if progress == nil {
		progress = func(float64) {}
	}
	p, err := s.problem()
	if err != nil {
		return nil, nil, err
	}
	r, err := network.Solve(ctx, p, progress)
	if err != nil {
		return nil, nil, err
	}
	if r.Sigma > hopelessFit*p.Expected {
		return nil, nil, fmt.Errorf("no layout fits: the ranges are off by %.3g m; check their unit, and for sound the wave speed", r.Sigma)
	}
	var snapshots []Snapshot
	counts := p.Log.Counts()
	for _, k := range p.Order {
		if !p.Anchors[k].Placed {
			snapshots = append(snapshots, s.describe(r, &p, k))
			snapshots[len(snapshots)-1].N = counts[k]
		}
	}
	for _, a := range s.listed {
		if !a.Placed && !slices.Contains(p.Log.Names, a.Name) {
			unheard := s.head
			unheard.Source, unheard.State, unheard.Waiting = a.Name, Acquiring, "no measurement names this anchor"
			snapshots = append(snapshots, unheard)
		}
	}
	return snapshots, s.warnings(r, &p), nil
}

// problem matches the listed anchors with those that were heard.
func (s *AnchorSurvey) problem() (p network.Problem, err error) {
	if s.log.N == 0 {
		return p, errors.New("no measurement arrived")
	}
	p = network.Problem{Side: sides[s.config.Side], Level: s.config.Confidence, Expected: cmp.Or(s.expected, pseudorange.AnchorBias)}
	if b := s.config.SensorBias; b != nil && *b > 0 {
		p.Expected = *b
	}
	var names []string
	for _, a := range s.listed {
		names = append(names, a.Name)
	}
	if p.Log, err = s.log.WithAnchors(names, p.Expected); err != nil {
		return p, err
	}
	for _, name := range slices.Concat(names, []string{p.Log.First()}, p.Log.Names) {
		if k := slices.Index(p.Log.Names, name); k >= 0 && !slices.Contains(p.Order, k) {
			p.Order = append(p.Order, k)
		}
	}
	placed := 0
	for _, name := range p.Log.Names {
		a := network.Anchor{Levelled: s.head.Frame == pseudorange.Plane}
		switch i := slices.Index(names, name); {
		case i >= 0 && s.listed[i].Placed:
			a = network.Anchor{At: s.axes.Local(s.listed[i].Position), Placed: true, Levelled: true, Sigma: s.listed[i].Sigma}
			placed++
		case i >= 0 && s.listed[i].Height != nil:
			a.At.Z, a.Levelled = *s.listed[i].Height-s.level, true
		}
		p.Anchors = append(p.Anchors, a)
	}
	switch listed := slices.ContainsFunc(s.listed, func(a pseudorange.Anchor) bool { return a.Placed }); {
	case len(p.Anchors) <= 2:
		err = fmt.Errorf("only %d anchors were heard, and a layout needs three", len(p.Anchors))
	case placed == len(p.Anchors):
		err = errors.New("every anchor that was heard is known; leave x and y empty for those to be found")
	case listed && placed == 0, s.head.Frame == pseudorange.Earth && placed < 2:
		err = errors.New("the known anchors were not heard; make the names agree")
	}
	return p, err
}

// describe returns the snapshot of anchor k, with what would narrow its interval.
func (s *AnchorSurvey) describe(r *network.Result, p *network.Problem, k int) Snapshot {
	found, snapshot := &r.Anchors[k], s.head
	snapshot.Source, snapshot.Estimate = p.Log.Names[k], publish(found.Estimate, snapshot.Confidence)
	e := snapshot.Estimate
	e.Position, e.Offset, e.Scale = s.axes.Global(e.Position), r.Offset, r.Scale
	for i, c := range e.Candidates {
		e.Candidates[i] = s.axes.Global(c)
	}
	remedy := "give its position"
	if found.Partner >= 0 {
		remedy = fmt.Sprintf("measure a clear range from it to %q, or give its position", p.Log.Names[found.Partner])
	}
	if widest := found.Widest(); widest.HalfWidth > 0 && widest == found.Axes[2] && widest.Bounded() {
		remedy = "give its height"
	}
	switch {
	case e.Candidates != nil:
		snapshot.State = Ambiguous
		snapshot.Warnings = []Warning{{WarnMirror, fmt.Sprintf("anchor %q also fits a place %.1f m away, which its interval spans; %s",
			snapshot.Source, e.Candidates[0].Sub(e.Candidates[1]).Norm(), remedy)}}
	case found.Weak:
		snapshot.Warnings = []Warning{{WarnLayout, fmt.Sprintf("anchor %q is held only loosely; %s", snapshot.Source, remedy)}}
	}
	return snapshot
}

func (s *AnchorSurvey) warnings(r *network.Result, p *network.Problem) (warnings []Warning) {
	for k, found := range r.Anchors {
		if found.Disputed {
			warnings = append(warnings, Warning{WarnSensor, fmt.Sprintf(
				"most ranges of the known anchor %q do not fit; check its position and its line of sight", p.Log.Names[k])})
		}
	}
	if r.Sigma > bias.Full*p.Expected {
		warnings = append(warnings, Warning{WarnPoorFit, fmt.Sprintf(
			"the ranges are off by %.2f m, where %.2f m is expected; check the known positions, the heights, the units and the antenna delays", r.Sigma, p.Expected)})
	}
	return warnings
}
