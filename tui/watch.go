package tui

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"fix99/estimator"
	"fix99/geo"
	"fix99/pseudorange"
)

// Zone is a named area of the site.
type Zone struct {
	Name string
	// Outlines are closed rings of x and y or, if Earth, of longitude and latitude.
	Outlines [][]geo.Vec
	Earth    bool
	State    string // of the chosen source: inside, outside or unsure
	Inside   int    // the sources that surely are
}

// Anchor is a fixed sensor as all sources see it.
type Anchor struct {
	Name     string
	Position geo.Vec
	Frame    pseudorange.Frame
	Heard    bool          // by any source, ever
	Silence  time.Duration // for which others have been heard, and it has not
	Sources  int           // those that have heard it
	Faults   int           // those of them that distrust it
	Fault    string        // why one does
}

// silentAnchor is the silence from which an anchor is shown as not heard.
const silentAnchor = 10 * time.Second

// condition is an anchor's health. The greater, the worse.
type condition int

const (
	sound   condition = iota
	suspect           // by some of its sources, as a blocked path is
	unheard
	failing // for most of them
)

func (a *Anchor) condition() condition {
	switch {
	case a.Silence >= silentAnchor || !a.Heard:
		return unheard
	case 2*a.Faults > a.Sources:
		return failing
	case a.Faults > 0:
		return suspect
	}
	return sound
}

func (a *Anchor) mark() line {
	return [...]line{teal.text("▲"), caution.text("▲"), caution.text("△"), bad.text("×")}[a.condition()]
}

func (a *Anchor) describe() string {
	switch {
	case !a.Heard:
		return "never heard"
	case a.condition() == unheard:
		return "not heard for " + age(a.Silence)
	case a.Faults > 0:
		return fmt.Sprintf("faulty for %s of %s: %s", count(a.Faults), count(a.Sources), cmp.Or(a.Fault, "set aside"))
	}
	return "ok"
}

// anchorLines names the anchors that need a look, the worst first, and counts the rest.
func anchorLines(anchors []Anchor) (lines []line) {
	troubled := slices.DeleteFunc(slices.Clone(anchors), func(a Anchor) bool { return a.condition() == sound })
	slices.SortStableFunc(troubled, func(a, b Anchor) int {
		return cmp.Or(int(b.condition()-a.condition()), compareNames(a.Name, b.Name))
	})
	for i := range troubled {
		a := &troubled[i]
		lines = append(lines, a.mark().and(bold, " "+a.Name+" ").and(plain, a.describe()))
	}
	if n := len(anchors) - len(troubled); n > 0 {
		lines = append(lines, teal.text("▲ ").and(plain, count(n)+" of "+count(len(anchors))+" ok"))
	}
	return lines
}

// decisionLines gives the chosen source's zones and displacement, where those are asked for.
func (m *model) decisionLines() (lines []line) {
	f := &m.frame
	if len(f.Zones) > 0 {
		title := "zones "
		if f.Snapshot.State == estimator.Stale {
			title = "when last heard "
		}
		var inside, unsure []line
		for _, z := range f.Zones {
			switch z.State {
			case "inside":
				inside = append(inside, (good | bold).text("inside "+z.Name))
			case "unsure":
				unsure = append(unsure, caution.text("unsure of "+z.Name))
			}
		}
		states := join(", ", append(inside, unsure...)...)
		if states == nil {
			states = plain.text("outside all")
		}
		lines = append(lines, append(faint.text(title), states...))
	}
	if f.Displacement != "" {
		lines = append(lines, faint.text("watch ").and(plain, f.Displacement))
	}
	return lines
}

// alarms returns the sources whose alarm is raised.
func (f *Frame) alarms() (raised []*Source) {
	for i := range f.Sources {
		if s := &f.Sources[i]; s.Alarm {
			raised = append(raised, s)
		}
	}
	return raised
}

// alarmAlerts tells of the chosen source's alarm in full, and names a few others.
func (m *model) alarmAlerts() (alerts []alert) {
	const named = 5
	var others []string
	for _, s := range m.frame.alarms() {
		if s.Name == m.frame.Snapshot.Source {
			alerts = append(alerts, alert{bad, "Alarm: " + cmp.Or(s.Name, "the source") + " " + m.frame.Displacement + "."})
		} else {
			others = append(others, sourceName(s.Name))
		}
	}
	if len(others) > named {
		others = append(others[:named], "and "+count(len(others)-named)+" more")
	}
	if len(others) > 0 {
		alerts = append(alerts, alert{bad, "Alarm, moved beyond the limit: " + strings.Join(others, ", ") + "."})
	}
	return alerts
}

// area is a zone on a plan.
type area struct {
	*Zone
	rings [][]point
}

// areasOf projects the zones that are in a source's frame.
func areasOf(zones []Zone, frame pseudorange.Frame, origin geo.Vec) (areas []area) {
	local, earth, level := frame.At(origin), frame == pseudorange.Earth, 0.0
	if earth {
		level = geo.FromECEF(origin).Height
	}
	project := func(corner geo.Vec) point {
		if earth {
			corner = geo.Geodetic{Lat: corner.Y, Lon: corner.X, Height: level}.ECEF()
		}
		v := local.Local(corner)
		return point{v.X, v.Y}
	}
	for i := range zones {
		if zones[i].Earth != earth {
			continue
		}
		a := area{Zone: &zones[i]}
		for _, outline := range a.Outlines {
			ring := make([]point, len(outline))
			for k, corner := range outline {
				ring[k] = project(corner)
			}
			a.rings = append(a.rings, ring)
		}
		areas = append(areas, a)
	}
	return areas
}

// zoneInk draws zones. Names may be written over their borders.
const zoneInk = violet

func drawAreas(v viewport, areas []area) {
	dots := v.layer()
	for _, a := range areas {
		for _, ring := range a.rings {
			v.path(dots, ring)
		}
	}
	dots.paint(zoneInk, ':')
}

// nameAreas writes each name where it first finds room: on the top of its area, in the middle, or at the foot.
func nameAreas(v viewport, areas []area, counted bool) {
	for _, a := range areas {
		if len(a.rings) == 0 {
			continue
		}
		name := v.cut((zoneInk | bold).text(a.Name), v.w/3)
		if counted {
			name = name.and(zoneInk, ":"+count(a.Inside))
		}
		box := noExtent.with(a.rings[0]...)
		for _, share := range [...]float64{0.95, 0.5, 0.05} {
			y := box.low.y + share*(box.high.y-box.low.y)
			x := middleAt(a.rings[0], y) - float64(v.width(name)+1)/2*dotsAcross*v.scale
			if v.label(point{x, y}, name) {
				break
			}
		}
	}
}

// middleAt returns the middle of a ring's first stretch at a level.
func middleAt(ring []point, y float64) float64 {
	var crossings []float64
	for i := 1; i < len(ring); i++ {
		if a, b := ring[i-1], ring[i]; (a.y > y) != (b.y > y) {
			crossings = append(crossings, a.x+(y-a.y)/(b.y-a.y)*(b.x-a.x))
		}
	}
	if slices.Sort(crossings); len(crossings) < 2 {
		return math.NaN()
	}
	return (crossings[0] + crossings[1]) / 2
}
