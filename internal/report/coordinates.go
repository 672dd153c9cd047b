package report

import (
	"errors"
	"math"
	"strconv"
	"strings"

	"fix99/estimator"
	"fix99/geo"
	"fix99/internal/geoid"
	"fix99/pseudorange"
)

// Coordinates chooses further forms of a position on the Earth.
type Coordinates struct {
	// Geoid gives sea level where it has values. Elsewhere, and if it is nil, the
	// input's own separation does, or else EGM96.
	Geoid *geoid.Model
	Grid  *Grid // nil for none
}

// Grid is a map grid: one zone of UTM, or if Zone is zero, each place's own.
type Grid struct{ Zone geo.UTMZone }

// ParseGrid reads "utm", a zone such as "32N", or "none", for which it returns nil.
func ParseGrid(text string) (*Grid, error) {
	text = strings.ToUpper(text)
	switch text {
	case "NONE":
		return nil, nil
	case "UTM":
		return new(Grid), nil
	}
	text = strings.TrimPrefix(text, "UTM")
	digits := strings.TrimRight(text, "NS")
	n, err := strconv.Atoi(digits)
	if err != nil || n < 1 || n > 60 || len(text) != len(digits)+1 {
		return nil, errors.New("write utm, or one of its zones with the hemisphere, as in 32N or 56S")
	}
	return &Grid{geo.UTMZone{Number: n, South: strings.HasSuffix(text, "S")}}, nil
}

// GridPoint is a place on a map grid, in metres.
type GridPoint struct {
	Zone     string  `json:"zone"`
	Easting  float64 `json:"easting"`
	Northing float64 `json:"northing"`
}

// Point returns a place on the grid, or nil if g is nil or does not reach there.
func (g *Grid) Point(at geo.Geodetic) *GridPoint {
	const reach = 30 // degrees from a zone's meridian
	if g == nil {
		return nil
	}
	zone, ok := geo.UTMZoneOf(at)
	if g.Zone.Number != 0 {
		zone = g.Zone
	}
	if !ok || math.Abs(math.Remainder(at.Lon-zone.Meridian(), 360)) > reach {
		return nil
	}
	easting, northing := zone.Project(at)
	return &GridPoint{zone.String(), easting, northing}
}

func (r *Report) gridPoint() *GridPoint {
	if r.Coordinates.Grid == nil || r.Frame != pseudorange.Earth {
		return nil
	}
	return r.Coordinates.Grid.Point(geo.FromECEF(r.Estimate.Position))
}

// SeaLevel is what turns a report's height into one above sea level.
type SeaLevel struct {
	Model      string  `json:"model"`
	Separation float64 `json:"separation"` // of sea level above the ellipsoid of the report's frame
	// HalfWidth is that of the height above sea level, with the model's error.
	HalfWidth float64 `json:"half_width"`
}

// statedModel names the separation that comes with a receiver's fixes.
const statedModel = "input"

// SeaLevel returns nil unless the report has a height on the Earth that is known
// to be ellipsoidal. The half-width is hypot(up, z·σ of the model) + offset, where
// the offset is a known disagreement whose sign is not.
func (r *Report) SeaLevel() *SeaLevel {
	e := r.Estimate
	if e == nil || r.Frame != pseudorange.Earth || !e.Axes[2].Bounded() {
		return nil
	}
	g := geo.FromECEF(e.Position)
	level := func(m *geoid.Model, name string, separation, offset float64) *SeaLevel {
		z := math.Sqrt2 * math.Erfinv(r.Confidence)
		return &SeaLevel{name, separation, math.Hypot(e.Axes[2].HalfWidth, z*m.Sigma()) + math.Abs(offset)}
	}
	applied, pending := r.datumRise(g)
	if m := r.Coordinates.Geoid; m != nil {
		switch separation, ok := m.Separation(g.Lat, g.Lon); {
		case ok && m.Global():
			return level(m, m.Name, separation+applied, 0)
		case ok:
			return level(m, m.Name, separation, pending)
		}
	}
	// Tables of anchors often have their heights above sea level already.
	if !r.HasGeoid && r.Coordinates.Geoid == nil && r.Kind != pseudorange.Satellites && r.Kind != pseudorange.Fixes {
		return nil
	}
	m := geoid.EGM96
	separation, ok := m.Separation(g.Lat, g.Lon)
	switch {
	case !ok:
		return nil
	case r.HasGeoid: // many receivers interpolate it in a table of 10°
		return level(m, statedModel, r.Geoid, r.Geoid-separation-applied)
	}
	return level(m, m.Name, separation+applied, 0)
}

// datumRise returns by how much the place's national datum raises ellipsoidal
// heights above global ones: up to 2 m in NAD83. That has been applied if the report is in
// the datum, and is pending if it is in a global frame. A base's frame is not known.
func (r *Report) datumRise(g geo.Geodetic) (applied, pending float64) {
	for _, d := range [...]geo.Datum{geo.NAD83, geo.ETRF2000, geo.GDA2020} {
		transformed := strings.HasPrefix(r.Datum, string(d)+" (") && strings.Contains(r.Datum, "epoch")
		if !transformed && (r.Coordinates.Geoid == nil || strings.Contains(r.Datum, "base") || !d.Covers(g)) {
			continue
		}
		rise := geo.FromECEF(d.From(0, r.Estimate.Position, r.Time.UTC())).Height - g.Height
		if transformed {
			return rise, 0
		}
		return 0, rise
	}
	return 0, 0
}

// CoordinateWarnings says which of the forms that were asked for the report lacks.
func (r *Report) CoordinateWarnings() (warnings []estimator.Warning) {
	c := r.Coordinates
	if r.Estimate == nil || c == (Coordinates{}) {
		return nil
	}
	warn := func(code estimator.WarningCode, message string) {
		warnings = append(warnings, estimator.Warning{Code: code, Message: message})
	}
	if r.Frame != pseudorange.Earth {
		warn("grid", "--grid and --geoid need a position on the Earth, and the sensors are in local x and y")
		return warnings
	}
	if c.Grid != nil && r.gridPoint() == nil {
		warn("grid", "the position is off the grid: UTM ends at 80° S and 84° N, and 30° from a zone's meridian")
	}
	if level := r.SeaLevel(); c.Geoid != nil && level != nil && level.Model != c.Geoid.Name {
		warn("geoid", c.Geoid.Name+" has no value at the position, so sea level is that of "+level.source())
	}
	return warnings
}

// source names the model for people.
func (s *SeaLevel) source() string {
	if s.Model == statedModel {
		return "the receiver's geoid"
	}
	return s.Model
}
