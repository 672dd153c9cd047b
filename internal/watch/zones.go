package watch

import (
	"math"
	"slices"
	"time"

	"fix99/estimator"
	"fix99/geo"
	"fix99/pseudorange"
)

// State is where a source is with respect to a zone.
type State string

// The states.
const (
	Inside  State = "inside"
	Outside State = "outside"
	Unsure  State = "unsure" // the interval reaches across the border
)

// Verdict is a source's state for one zone.
type Verdict struct {
	Zone  string
	State State
}

// A verdict holds while the border is a half-width away. To be given anew it needs
// more, so that it does not flap: promptMargin half-widths, or steadyMargin for steadyTime.
const (
	promptMargin = 1.5
	steadyMargin = 1.1
	steadyTime   = 2 * time.Second
)

// Presence follows one source through the zones of a [Map].
type Presence struct {
	zones    *Map
	verdicts []Verdict          // shared with callers, so replaced on each change
	near     []pseudorange.Time // for each zone, when the border was last within steadyMargin
	sure     []State            // for each zone, the latest verdict before the present one that was not unsure
	located  bool               // there has been an estimate
}

// NewPresence returns that of a source which has yet to be located.
func NewPresence(m *Map) *Presence {
	p := &Presence{zones: m, verdicts: make([]Verdict, len(m.Zones)), near: make([]pseudorange.Time, len(m.Zones))}
	p.sure = make([]State, len(m.Zones))
	for i := range m.Zones {
		p.verdicts[i] = Verdict{m.Zones[i].Name, Unsure}
	}
	return p
}

// Verdicts returns one for each zone, in the map's order. They are never written again.
func (p *Presence) Verdicts() []Verdict { return p.verdicts }

// Left reports whether the source is outside zone i, and was inside when last that was known.
func (p *Presence) Left(i int) bool { return p.verdicts[i].State == Outside && p.sure[i] == Inside }

// Observe takes in the source's next snapshot, and reports whether a verdict has changed.
func (p *Presence) Observe(s *estimator.Snapshot) (changed bool) {
	v, placed := p.zones.viewOf(s)
	for i := range p.zones.Zones {
		depth := 0.0
		if placed {
			depth = v.depthIn(&p.zones.Zones[i])
		}
		state := p.judge(i, depth, s.Time)
		if state == p.verdicts[i].State {
			continue
		}
		if !changed {
			p.verdicts, changed = slices.Clone(p.verdicts), true
		}
		if p.verdicts[i].State != Unsure {
			p.sure[i] = p.verdicts[i].State
		}
		p.verdicts[i].State = state
	}
	p.located = p.located || placed
	return changed
}

// judge returns the state for zone i, in which the source lies so many half-widths deep.
func (p *Presence) judge(i int, depth float64, now pseudorange.Time) State {
	side, margin := Inside, math.Abs(depth)
	if depth < 0 {
		side = Outside
	}
	if margin < steadyMargin || margin >= promptMargin || !p.located {
		p.near[i] = now
	}
	holds := side == p.verdicts[i].State || !p.located
	if margin >= promptMargin || margin >= 1 && holds || now.Sub(p.near[i]) >= steadyTime {
		return side
	}
	return Unsure
}

// view is an estimate in the coordinates of a map.
type view struct {
	at Corner
	// whiten is L⁻¹·S/z, for the horizontal covariance LLᵀ and the metres S in a unit of
	// the map. It turns an offset into half-widths along the offset's own direction.
	whiten         [2][2]float64
	reach          Corner // promptMargin half-widths along each axis, in the map's units
	earth          bool
	height, spread float64 // with its half-width
}

// exact stands for a half-width of 0, in metres.
const exact = 1e-9

// viewOf reports false for a snapshot that has no place on the map.
func (m *Map) viewOf(s *estimator.Snapshot) (v view, placed bool) {
	e := s.Estimate
	if e == nil || m.Earth != (s.Frame == pseudorange.Earth) || !e.Axes[0].Bounded() || !e.Axes[1].Bounded() {
		return v, false
	}
	v = view{at: Corner{e.Position.X, e.Position.Y}, earth: m.Earth, height: e.Position.Z, spread: max(e.Axes[2].HalfWidth, exact)}
	unit := Corner{1, 1}
	if m.Earth {
		g := geo.FromECEF(e.Position)
		v.at, v.height, unit = Corner{g.Lon, g.Lat}, g.Height, metresADegree(g)
	}
	if s.Frame == pseudorange.Plane {
		v.spread = math.Inf(1)
	}
	c, z := &e.Covariance, quantile(s.Confidence)
	l00 := max(math.Sqrt(c[0][0]), exact)
	l10 := c[0][1] / l00
	l11 := math.Sqrt(max(c[1][1]-l10*l10, exact*exact))
	v.whiten = [2][2]float64{{unit[0] / (z * l00), 0}, {-unit[0] * l10 / (z * l00 * l11), unit[1] / (z * l11)}}
	v.reach = Corner{promptMargin * e.Axes[0].HalfWidth / unit[0], promptMargin * e.Axes[1].HalfWidth / unit[1]}
	return v, true
}

// metresADegree returns the lengths of a degree of longitude and of latitude.
func metresADegree(g geo.Geodetic) Corner {
	const step = 1e-4 // degrees
	east, north, here := g, g, g.ECEF()
	east.Lon += step
	north.Lat -= math.Copysign(step, g.Lat)
	return Corner{max(east.ECEF().Sub(here).Norm()/step, exact), north.ECEF().Sub(here).Norm() / step}
}

// depthIn returns the distance to a zone's border in half-widths, negative outside.
// That is the Mahalanobis distance over z, so a border is judged along its normal.
func (v *view) depthIn(z *Zone) float64 {
	depth := math.Inf(-1)
	for i := range z.Parts {
		p := &z.Parts[i]
		depth = max(depth, min(v.depthInPlan(p), v.depthInHeight(p)))
	}
	return depth
}

func (v *view) depthInHeight(p *Part) float64 {
	depth := math.Inf(1)
	if p.Floor != nil {
		depth = (v.height - *p.Floor) / v.spread
	}
	if p.Ceiling != nil {
		depth = min(depth, (*p.Ceiling-v.height)/v.spread)
	}
	return depth
}

func (v *view) depthInPlan(p *Part) float64 {
	at := v.at
	if v.earth {
		middle := (p.low[0] + p.high[0]) / 2
		at[0] = middle + math.Remainder(at[0]-middle, 360)
	}
	for i := range at {
		if at[i]+v.reach[i] < p.low[i] || at[i]-v.reach[i] > p.high[i] {
			return -promptMargin // or further, which changes nothing
		}
	}
	nearest, side := math.Inf(1), -1.0
	for _, ring := range p.Rings {
		a := v.whitened(ring[len(ring)-1].minus(at))
		for _, corner := range ring {
			b := v.whitened(corner.minus(at))
			nearest = min(nearest, squaredDistance(a, b))
			if (a[1] > 0) != (b[1] > 0) && (a.cross(b) > 0) == (b[1] > 0) { // it crosses the ray along +x
				side = -side
			}
			a = b
		}
	}
	return side * math.Sqrt(nearest)
}

func (v *view) whitened(d Corner) Corner { return Corner{d.dot(v.whiten[0]), d.dot(v.whiten[1])} }

// squaredDistance returns that from the origin to the segment from a to b.
func squaredDistance(a, b Corner) float64 {
	edge, share := b.minus(a), 0.0
	if length := edge.dot(edge); length > 0 {
		share = min(max(-a.dot(edge)/length, 0), 1)
	}
	nearest := Corner{a[0] + share*edge[0], a[1] + share*edge[1]}
	return nearest.dot(nearest)
}

// WarnZones is the code of the warning that zones do not suit the positions.
const WarnZones estimator.WarningCode = "zones"

// Warnings says why a snapshot cannot be held against the map, which may be nil.
func (m *Map) Warnings(s *estimator.Snapshot) []estimator.Warning {
	var why string
	switch earth := s.Frame == pseudorange.Earth; {
	case m == nil || s.Estimate == nil:
		return nil
	case m.Earth && !earth:
		why = "the zones are on the Earth, and the sensors are in local x and y; give the zones as a table of zone,x,y"
	case !m.Earth && earth:
		why = "the zones are in local x and y, and the position is on the Earth; give the zones as GeoJSON, or as zone,lat,lon"
	case m.hasHeights && s.Frame == pseudorange.Plane:
		why = "a zone has a range of heights, and the position has no z; give the sensors a z, or leave the range out"
	default:
		return nil
	}
	return []estimator.Warning{{Code: WarnZones, Message: why}}
}
