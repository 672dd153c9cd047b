package watch

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"fix99/geo"
)

// Map is the zones of a site. It does not change once it is read.
type Map struct {
	Earth bool   `json:"earth"` // corners are longitude and latitude, and heights ellipsoidal
	Zones []Zone `json:"zones"`

	corners    int
	hasHeights bool
}

// Zone is a named place, of one or more parts.
type Zone struct {
	Name  string `json:"name"`
	Parts []Part `json:"parts"`

	outlines [][]geo.Vec
}

// Outlines returns the rings of all its parts, closed, for drawing.
func (z *Zone) Outlines() [][]geo.Vec { return z.outlines }

// Part is a polygon, perhaps between two heights.
type Part struct {
	Rings   [][]Corner `json:"rings"` // the outline, and then any holes
	Floor   *float64   `json:"floor,omitempty"`
	Ceiling *float64   `json:"ceiling,omitempty"`

	low, high Corner // of its bounding box
}

// Corner is x and y in metres, or longitude and latitude in degrees.
type Corner [2]float64

func (a Corner) minus(b Corner) Corner  { return Corner{a[0] - b[0], a[1] - b[1]} }
func (a Corner) dot(b Corner) float64   { return a[0]*b[0] + a[1]*b[1] }
func (a Corner) cross(b Corner) float64 { return a[0]*b[1] - a[1]*b[0] }

// Limits, which let a map fit into a recording. Every report lists every zone.
const (
	maxZones, maxCorners, maxName = 1000, 20000, 256
	maxCoordinate                 = 1e9 // metres
)

// add checks a part, and gives it to the zone of that name.
func (m *Map) add(name string, p Part) error {
	i := slices.IndexFunc(m.Zones, func(z Zone) bool { return z.Name == name })
	for k, ring := range p.Rings {
		p.Rings[k] = opened(ring)
		m.corners += len(p.Rings[k])
	}
	switch {
	case strings.TrimSpace(name) == "":
		return errors.New("the zone has no name")
	case len(name) > maxName:
		return fmt.Errorf("the zone's name is longer than the limit of %d bytes", maxName)
	case i < 0 && len(m.Zones) == maxZones, m.corners > maxCorners:
		return fmt.Errorf("the limit is %d zones, and %d corners in all", maxZones, maxCorners)
	}
	if err := p.settle(m.Earth); err != nil {
		return fmt.Errorf("zone %q %w", name, err)
	}
	if i < 0 {
		i, m.Zones = len(m.Zones), append(m.Zones, Zone{Name: name})
	}
	m.Zones[i].Parts = append(m.Zones[i].Parts, p)
	for _, ring := range p.Rings {
		outline := make([]geo.Vec, len(ring)+1)
		for k := range outline {
			outline[k] = geo.Vec{X: ring[k%len(ring)][0], Y: ring[k%len(ring)][1]}
		}
		m.Zones[i].outlines = append(m.Zones[i].outlines, outline)
	}
	m.hasHeights = m.hasHeights || p.Floor != nil || p.Ceiling != nil
	return nil
}

// opened returns a ring without repeats of the corner before, or of the first at its end.
func opened(ring []Corner) []Corner {
	if ring = slices.Compact(ring); len(ring) > 1 && ring[0] == ring[len(ring)-1] {
		return ring[:len(ring)-1]
	}
	return ring
}

// settle checks a part and finds its bounding box.
func (p *Part) settle(earth bool) error {
	if len(p.Rings) == 0 {
		return errors.New("has no corners")
	}
	if p.Floor != nil && p.Ceiling != nil && *p.Floor >= *p.Ceiling {
		return fmt.Errorf("has heights from %v to %v; the first must be the lower", *p.Floor, *p.Ceiling)
	}
	p.low, p.high = Corner{math.Inf(1), math.Inf(1)}, Corner{math.Inf(-1), math.Inf(-1)}
	for _, ring := range p.Rings {
		if err := checkRing(ring, earth); err != nil {
			return err
		}
		for _, c := range ring {
			p.low, p.high = Corner{min(p.low[0], c[0]), min(p.low[1], c[1])}, Corner{max(p.high[0], c[0]), max(p.high[1], c[1])}
		}
	}
	if earth && p.high[0]-p.low[0] > 180 {
		return errors.New("spans over 180° of longitude; if it crosses the antimeridian, cut it there")
	}
	return nil
}

func checkRing(ring []Corner, earth bool) error {
	area := 0.0
	for i, c := range ring {
		if earth && (math.Abs(c[0]) > 360 || math.Abs(c[1]) > 90) {
			return fmt.Errorf("has a corner at %v, %v, which is no longitude and latitude in degrees; for x and y, give a table of zone,x,y", c[0], c[1])
		}
		if max(math.Abs(c[0]), math.Abs(c[1])) > maxCoordinate {
			return fmt.Errorf("has a corner at %v, %v, beyond the limit of %v m", c[0], c[1], maxCoordinate)
		}
		area += c.minus(ring[0]).cross(ring[(i+1)%len(ring)].minus(ring[0]))
	}
	if i, j, found := crossing(ring); found {
		return fmt.Errorf("crosses itself, after its corners %d and %d; list them in order round its border", i+1, j+1)
	}
	if area == 0 {
		return errors.New("has no area; give three or more corners that are not in one line")
	}
	return nil
}

// crossing returns the first corners of two edges that cross. A long ring is a program's work, and is trusted.
func crossing(ring []Corner) (i, j int, found bool) {
	const longest = 1000
	if len(ring) > longest {
		return 0, 0, false
	}
	parts := func(a, b, c, d Corner) bool { return b.minus(a).cross(c.minus(a))*b.minus(a).cross(d.minus(a)) < 0 }
	for j := range ring {
		c, d := ring[j], ring[(j+1)%len(ring)]
		for i := range j {
			if a, b := ring[i], ring[i+1]; parts(a, b, c, d) && parts(c, d, a, b) {
				return i, j, true
			}
		}
	}
	return 0, 0, false
}

// EncodedPrefix begins what [Map.Encode] returns.
const EncodedPrefix = `{"earth":`

// Encode returns the map as one line, for [Decode].
func (m *Map) Encode() (string, error) {
	text, err := json.Marshal(m)
	return string(text), err
}

// Decode reads what [Map.Encode] wrote.
func Decode(text string) (*Map, error) {
	var stored Map
	if err := json.Unmarshal([]byte(text), &stored); err != nil {
		return nil, err
	}
	m := &Map{Earth: stored.Earth}
	for _, z := range stored.Zones {
		for _, p := range z.Parts {
			if err := m.add(z.Name, p); err != nil {
				return nil, err
			}
		}
	}
	return m, nil
}
