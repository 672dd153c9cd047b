package report

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"fix99/estimator"
	"fix99/geo"
	"fix99/pseudorange"
)

// writeText writes a line for a report on the way, and a summary for a final one.
func writeText(out *bytes.Buffer, r *Report) error {
	if r.Final {
		writeSummary(out, r)
		return nil
	}
	fmt.Fprintf(out, "%s  %s%s  n %d", cmp.Or(r.calendar(r.Time), duration(r.Elapsed)), r.label(), r.condition(), r.N)
	if r.Estimate == nil {
		fmt.Fprintf(out, "  %s\n", Printable(r.Waiting))
		return nil
	}
	for _, q := range r.quantities() {
		fmt.Fprintf(out, "  %s %s", q.name, strings.TrimSpace(q.value+" "+q.plusMinus()))
	}
	if r.gridPoint() != nil {
		out.WriteString("  grid " + r.describeGrid())
	}
	if r.Estimate.Velocity != nil {
		out.WriteString("  speed " + r.describeVelocity("  "))
	}
	for _, c := range commonErrors(r.Estimate) {
		fmt.Fprintf(out, "  %s %s", c.name, c.value)
	}
	r.writeDecisions(out)
	out.WriteByte('\n')
	return nil
}

func writeSummary(out *bytes.Buffer, r *Report) {
	fmt.Fprintf(out, "%s%s after %s: %d measurements, %d rejected", r.label(), r.condition(), duration(r.Time.Sub(r.Start)), r.N, r.Rejected)
	if r.Skipped+r.Dropped > 0 {
		fmt.Fprintf(out, "; input: %d skipped, %d dropped", r.Skipped, r.Dropped)
	}
	out.WriteByte('\n')
	note := func(name, text string) { fmt.Fprintf(out, "  %-7s %s\n", name, Printable(text)) }
	if r.Dated {
		note("time", r.calendar(r.Start)+" to "+r.calendar(r.Time))
	} else if span := r.Time.Sub(r.Start); span != r.Elapsed {
		note("elapsed", duration(r.Elapsed-span)+" to "+duration(r.Elapsed))
	}
	if r.Estimate == nil {
		note("waiting", r.Waiting)
	} else {
		r.describeEstimate(note)
	}
	if r.WaveSpeed != nil {
		note("sound", r.WaveSpeed.String())
	}
	r.describeDecisions(note)
	if r.Goal != nil {
		note("goal", describeGoal(r.Goal))
	}
	for _, s := range r.faulty() {
		note("sensor", r.sensorName(&s)+": "+cmp.Or(s.Fault, "set aside"))
	}
	for _, w := range r.Warnings {
		note("warning", w.Message)
	}
	out.WriteByte('\n')
}

func (r *Report) describeEstimate(note func(name, text string)) {
	quantities, width := r.quantities(), 0
	for _, q := range quantities {
		width = max(width, len(q.value))
	}
	for _, q := range quantities {
		text := fmt.Sprintf("%*s %s", width, q.value, q.plusMinus())
		if d := justified(q.HalfWidth); q.Bounded() && q.HalfWidth > 0 {
			text += fmt.Sprintf(" at %s%%  (noise %.*f, bias %.*f)", strconv.FormatFloat(100*r.Confidence, 'g', 10, 64), d, q.Noise, d, q.Bias)
		}
		note(q.name, text)
	}
	e := r.Estimate
	if e.Velocity != nil {
		note("speed", r.describeVelocity(", "))
	}
	for _, c := range commonErrors(e) {
		note(c.name, c.value+" on every range, taken off")
	}
	if r.Frame == pseudorange.Earth {
		r.describeCoordinates(note)
	}
	if r.Point == pseudorange.Marker {
		note("point", "the marker, below the antenna")
	}
	r.describeBase(note)
	for i, c := range e.Candidates {
		note([]string{"either", "or"}[min(i, 1)], r.place(c))
	}
	if r.Truth != nil {
		note("truth", r.describeMiss())
	}
}

func (r *Report) describeMiss() string {
	distance, covered := compare(r.Axes())
	verdict := "outside the interval"
	if covered {
		verdict = "inside the interval"
	}
	return decimals(distance, justified(distance)) + " m away, " + verdict
}

func (w *WaveSpeed) String() string {
	return fmt.Sprintf("%.*f ± %.[1]*[3]f m/s", justified(w.HalfWidth), w.Value, w.HalfWidth)
}

func (r *Report) describeCoordinates(note func(name, text string)) {
	e := r.Estimate
	if level := r.SeaLevel(); level != nil {
		d := justified(level.HalfWidth)
		note("msl", fmt.Sprintf("%.*f ± %.*f m above sea level, by %s", d, geo.FromECEF(e.Position).Height-level.Separation, d, level.HalfWidth, level.source()))
	}
	if r.gridPoint() != nil {
		note("grid", r.describeGrid())
	}
	frame := r.frameName()
	if d := max(justified(e.Axes[0].HalfWidth), 3); e.Axes[2].Bounded() {
		frame += fmt.Sprintf("; ECEF %.*f, %.*f, %.*f", d, e.Position.X, d, e.Position.Y, d, e.Position.Z)
	}
	note("frame", frame)
}

func (r *Report) describeGrid() string {
	g, axes := r.gridPoint(), &r.Estimate.Axes
	return fmt.Sprintf("UTM %s %.*f E %.*f N", g.Zone, justified(axes[0].HalfWidth), g.Easting, justified(axes[1].HalfWidth), g.Northing)
}

func (r *Report) describeVelocity(separator string) string {
	v := r.Estimate.Velocity
	speed, heading := course(v)
	text := fmt.Sprintf("%.2f m/s%sheading %.0f°", speed, separator, math.Mod(math.Round(heading), 360))
	if up := r.Estimate.Axes[2]; up.Bounded() && up.HalfWidth > 0 {
		text += fmt.Sprintf("%sclimb %.2f m/s", separator, v.Z)
	}
	return text
}

// commonErrors returns the offset and the scale that all ranges were found to share.
func commonErrors(e *estimator.Estimate) (found []quantity) {
	if e.Offset != 0 {
		found = append(found, quantity{name: "offset", value: fmt.Sprintf("%+.2f m", e.Offset)})
	}
	if e.Scale != 0 {
		found = append(found, quantity{name: "scale", value: fmt.Sprintf("%+.2f%%", 100*e.Scale)})
	}
	return found
}

func describeGoal(g *estimator.Goal) string {
	target := fmt.Sprintf("±%v m ", g.HalfWidth)
	switch {
	case g.Reached:
		return target + "reached"
	case g.Unreachable:
		return target + "cannot be reached: " + DescribeLimit(g)
	case g.Remaining > 0:
		return target + "not reached; it needs about " + g.Remaining.Round(time.Second).String() + " more"
	}
	return target + "not reached"
}

// DescribeLimit says why a goal is unreachable, and what would help.
func DescribeLimit(g *estimator.Goal) string {
	if !finite(g.Limit) {
		return "an axis is not measured; it would take " + g.Remedy
	}
	return fmt.Sprintf("errors that do not average out leave ±%s m; it would take %s", decimals(g.Limit, justified(g.Limit)), g.Remedy)
}

// quantity is an estimated value, rounded for people.
type quantity struct {
	name, value string
	estimator.Interval
}

func (q quantity) plusMinus() string {
	switch {
	case !q.Bounded():
		return "unbounded"
	case q.HalfWidth == 0:
		return "m"
	}
	return "± " + decimals(q.HalfWidth, justified(q.HalfWidth)) + " m"
}

func (r *Report) quantities() []quantity {
	e := r.Estimate
	metres := func(name string, v float64, i estimator.Interval) quantity {
		return quantity{name, decimals(v, justified(i.HalfWidth)), i}
	}
	degrees := func(name string, v float64, i estimator.Interval) quantity {
		const perMetre = 5 // more decimals: a degree is about 10⁵ m
		return quantity{name, decimals(v, justified(i.HalfWidth)+perMetre) + "°", i}
	}
	var all []quantity
	if r.Frame == pseudorange.Earth {
		g := geo.FromECEF(e.Position)
		all = []quantity{degrees("lat", g.Lat, e.Axes[1]), degrees("lon", g.Lon, e.Axes[0]), metres("height", g.Height, e.Axes[2])}
	} else {
		for i, name := range r.Frame.Axes() {
			all = append(all, metres(name, e.Position.Array()[i], e.Axes[i]))
		}
	}
	if len(all) > 2 && !all[2].Bounded() {
		all[2].value = "" // a placeholder, which a reader would take for a height
	}
	if r.Clock != pseudorange.ClockNone {
		all = append(all, metres("b", e.B, e.BInterval))
	}
	return all
}

// justified returns the decimals that show a half-width to two digits.
func justified(halfWidth float64) int {
	if !finite(halfWidth) || halfWidth <= 0 {
		return 3
	}
	return min(max(1-int(math.Floor(math.Log10(halfWidth))), 0), 7)
}

func (r *Report) place(v geo.Vec) string {
	switch r.Frame {
	case pseudorange.Earth:
		g := geo.FromECEF(v)
		return fmt.Sprintf("%.8f°, %.8f°, %.3f", g.Lat, g.Lon, g.Height)
	case pseudorange.Plane:
		return fmt.Sprintf("%.3f, %.3f", v.X, v.Y)
	default:
		return fmt.Sprintf("%.3f, %.3f, %.3f", v.X, v.Y, v.Z)
	}
}

// condition is the state, and with carrier phase the kind of solution.
func (r *Report) condition() string {
	if r.Solution == "" {
		return string(r.State)
	}
	return fmt.Sprintf("%s (%s)", r.State, r.Solution)
}

func (r *Report) label() string {
	if strings.TrimSpace(r.Source) == "" {
		return ""
	}
	return Printable(r.Source) + ": "
}

func duration(d time.Duration) string { return d.Round(10 * time.Millisecond).String() }
