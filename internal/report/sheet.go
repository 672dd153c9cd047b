package report

import (
	"cmp"
	"fmt"
	"math"
	"strings"
	"time"

	"fix99/estimator"
	"fix99/geo"
	"fix99/pseudorange"
)

// Sheet is a report with an estimate, rounded and worded for a reader who was not there.
type Sheet struct {
	Source, Condition string
	From, To          string
	Position          []Coordinate // along the frame's own axes
	Forms             []Coordinate // the same in other ways, and b
	Facts             []Fact
	Warnings          []string
	Miss              string // the distance from the truth, if that is known
}

// Coordinate is a value with its interval. Any part of that may be empty.
type Coordinate struct{ Name, Value, HalfWidth, Noise, Bias string }

// Fact is a named statement.
type Fact struct{ Name, Value string }

// SheetOf returns that of a report that has an estimate.
func SheetOf(r *Report) Sheet { return wording{r}.sheet() }

// wording puts a report into the words of a sheet.
type wording struct{ *Report }

func (r wording) sheet() Sheet {
	s := Sheet{
		Source: Printable(r.Source), Condition: r.condition(),
		From: r.clockTime(r.Start), To: r.clockTime(r.Time), Facts: r.facts(),
	}
	names := map[string]string{"lat": "Latitude", "lon": "Longitude", "height": "Ellipsoidal height", "b": "Clock bias b"}
	for _, q := range r.quantities() {
		c := coordinate(cmp.Or(names[q.name], q.name), q.value, q.Interval)
		if q.name != "b" {
			s.Position = append(s.Position, c)
		} else if r.Clock == pseudorange.ClockConstant {
			s.Forms = append(s.Forms, c)
		}
	}
	if r.Frame == pseudorange.Earth {
		s.Forms = append(r.earthForms(), s.Forms...)
	}
	for _, sensor := range r.faulty() {
		s.Warnings = append(s.Warnings, Printable("sensor "+r.sensorName(&sensor)+": "+cmp.Or(sensor.Fault, "set aside")))
	}
	for _, w := range r.Warnings {
		s.Warnings = append(s.Warnings, Printable(w.Message))
	}
	if r.Truth != nil {
		s.Miss = r.describeMiss()
	}
	return s
}

func (r wording) clockTime(t pseudorange.Time) string {
	if r.Dated {
		return t.UTC().Round(time.Millisecond).Format("2006-01-02 15:04:05.999 UTC")
	}
	return duration(r.Elapsed - r.Time.Sub(t))
}

// coordinate words a value in degrees or metres.
func coordinate(name, value string, i estimator.Interval) Coordinate {
	if strings.Trim(value, "-0.°") == "" { // a rounded zero has no sign
		value = strings.TrimPrefix(value, "-")
	}
	c := Coordinate{Name: name, Value: value}
	if value != "" && !strings.Contains(value, "°") {
		c.Value += " m"
	}
	switch d := justified(i.HalfWidth); {
	case !i.Bounded():
		c.Value, c.HalfWidth = cmp.Or(c.Value, "not measured"), "unbounded"
	case i.HalfWidth == 0:
		c.HalfWidth = "given"
	default:
		c.HalfWidth = "± " + decimals(i.HalfWidth, d) + " m"
		if i.Noise+i.Bias > 0 {
			c.Noise, c.Bias = decimals(i.Noise, d), decimals(i.Bias, d)
		}
	}
	return c
}

// earthForms returns the position above sea level, in sexagesimal degrees, on the grid and in ECEF.
func (r wording) earthForms() (forms []Coordinate) {
	e, g := r.Estimate, geo.FromECEF(r.Estimate.Position)
	length := func(name string, value, halfWidth float64) {
		forms = append(forms, coordinate(name, decimals(value, justified(halfWidth)), estimator.Interval{HalfWidth: halfWidth}))
	}
	derived := func(name string, of func(geo.Vec) float64) { length(name, of(e.Position), r.halfWidthOf(of)) }
	angle := func(name string, degrees float64, hemispheres string, halfWidth float64) {
		const perMetre = 2 // more decimals: a second of arc is about 30 m
		forms = append(forms, coordinate(name, sexagesimal(degrees, hemispheres, justified(halfWidth)+perMetre), estimator.Interval{HalfWidth: halfWidth}))
	}
	if level := r.SeaLevel(); level != nil {
		length("Height above sea level, by "+Printable(level.source()), g.Height-level.Separation, level.HalfWidth)
	}
	angle("Latitude", g.Lat, "NS", e.Axes[1].HalfWidth)
	angle("Longitude", g.Lon, "EW", e.Axes[0].HalfWidth)
	grid := *cmp.Or(r.Coordinates.Grid, new(Grid))
	if grid.Point(g) != nil {
		if grid.Zone.Number == 0 {
			grid.Zone, _ = geo.UTMZoneOf(g)
		}
		derived("UTM "+grid.Zone.String()+" easting", func(p geo.Vec) float64 { east, _ := grid.Zone.Project(geo.FromECEF(p)); return east })
		derived("UTM "+grid.Zone.String()+" northing", func(p geo.Vec) float64 { _, north := grid.Zone.Project(geo.FromECEF(p)); return north })
	}
	if Bounded(e) {
		for i, name := range []string{"X", "Y", "Z"} {
			derived("ECEF "+name, func(p geo.Vec) float64 { return p.Array()[i] })
		}
	}
	return forms
}

// halfWidthOf returns that of a smooth function f of the position: z·√(gᵀCg), for the
// gradient g of f along the axes and their covariance C.
func (r wording) halfWidthOf(f func(geo.Vec) float64) float64 {
	const flat = 1e-6 // a slope below which f does not depend on an axis, which may be unbounded
	e, axes := r.Estimate, r.Frame.At(r.Estimate.Position)
	var gradient [3]float64
	for i, metre := range []geo.Vec{axes.East, axes.North, axes.Up} {
		gradient[i] = f(e.Position.Add(metre)) - f(e.Position)
	}
	var variance float64
	for i, a := range gradient {
		for j, b := range gradient {
			if min(math.Abs(a), math.Abs(b)) > flat {
				variance += a * b * e.Covariance[i][j]
			}
		}
	}
	return math.Sqrt2 * math.Erfinv(r.Confidence) * math.Sqrt(max(variance, 0))
}

// sexagesimal writes an angle as 52° 06′ 03.12″ N, with so many decimals of a second.
func sexagesimal(degrees float64, hemispheres string, digits int) string {
	hemisphere := hemispheres[:1]
	if degrees < 0 {
		hemisphere = hemispheres[1:]
	}
	second := int64(math.Pow10(digits))
	units := int64(math.Round(math.Abs(degrees) * 3600 * float64(second)))
	return fmt.Sprintf("%d° %02d′ %02d.%0*d″ %s", units/second/3600, units/second/60%60, units/second%60, digits, units%second, hemisphere)
}

func (r wording) facts() (facts []Fact) {
	add := func(name, value string) { facts = append(facts, Fact{name, Printable(value)}) }
	e := r.Estimate
	add("State", r.condition())
	add("Frame", strings.Replace(r.frameName(), "base's", "that of the base's coordinates", 1))
	if r.Frame == pseudorange.Earth && r.Dated {
		add("Epoch", r.describeEpoch())
	}
	add("Observed", r.clockTime(r.Start)+" to "+r.clockTime(r.Time))
	add("Measurements", fmt.Sprintf("%d, of which %d rejected", r.N, r.Rejected))
	if r.Point != "" {
		add("Point", r.describePoint())
	}
	if r.Kind == pseudorange.Satellites {
		add("Antenna", cmp.Or(strings.Join(strings.Fields(r.Antenna.Type), " "), "not named by the input"))
	}
	r.describeBase(func(_, text string) { add("Base", text) })
	if e.Velocity != nil {
		add("Speed", r.describeVelocity(", "))
	}
	for _, c := range commonErrors(e) {
		add("Common "+c.name, c.value+" on every range, taken off")
	}
	if r.WaveSpeed != nil {
		add("Speed of sound", r.WaveSpeed.String())
	}
	for i, c := range e.Candidates {
		add([]string{"Either", "Or"}[min(i, 1)], r.place(c))
	}
	r.describeDecisions(func(name, text string) { add(strings.ToUpper(name[:1])+name[1:], text) })
	if r.Truth != nil {
		add("Truth", r.describeMiss())
	}
	return facts
}

// describeEpoch gives the date at which the coordinates hold, as a decimal year.
func (r wording) describeEpoch() string {
	if _, stated, ok := strings.Cut(r.Datum, "epoch "); ok {
		return strings.TrimSuffix(stated, ")")
	}
	if strings.Contains(r.Datum, "base") {
		return "that of the base's coordinates"
	}
	middle := r.Start.Add(r.Time.Sub(r.Start) / 2).UTC()
	return fmt.Sprintf("%.2f, the middle of the observations", geo.ETRF2000.Epoch(middle))
}

func (r wording) describePoint() string {
	offset := r.antennaOffset()
	switch {
	case r.Point != pseudorange.Marker:
		return "the antenna"
	case offset.X != 0 || offset.Y != 0:
		return fmt.Sprintf("the marker; the antenna is %.4f m above it, %.4f m east and %.4f m north", offset.Z, offset.X, offset.Y)
	}
	return fmt.Sprintf("the marker; the antenna is %.4f m above it", offset.Z)
}

// antennaOffset leads from the reported point to the antenna, east, north and up.
func (r wording) antennaOffset() (offset geo.Vec) {
	if r.Point != pseudorange.Marker {
		return offset
	}
	if r.Solution != "" { // only carrier phase takes off what the input states
		offset = r.Antenna.Offset
	}
	if r.AntennaHeight != nil {
		offset.Z = *r.AntennaHeight
	}
	return offset
}
