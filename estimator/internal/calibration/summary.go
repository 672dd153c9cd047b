package calibration

import (
	"fmt"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode/utf8"

	"fix99/pseudorange"
)

// Summary says what was found, for an operator.
func (s *Site) Summary() string {
	var b strings.Builder
	places := s.usable()
	fmt.Fprintf(&b, "%s, %s\n", count(len(places), "place"), count(len(s.Sensors), "sensor"))
	fmt.Fprintf(&b, "common offset %+.3f m, scale %+.2f%%\n\n", s.Offset, 100*s.Scale)

	var tables strings.Builder
	s.listSensors(&tables)
	tables.WriteString("\n")
	before, after := s.listPlaces(&tables)
	w := tabwriter.NewWriter(&b, 0, 0, 2, ' ', 0)
	_, _ = w.Write([]byte(tables.String())) // a strings.Builder never fails
	_ = w.Flush()

	if len(s.spots(places)) == 1 {
		fmt.Fprint(&b, "\nOne place cannot check itself, so the corrections are cautious and the intervals stay wide.\nAdd places far from it.\n")
		return b.String()
	}
	fmt.Fprint(&b, "\nAt each place, calibrated on the others alone:\n")
	fmt.Fprintf(&b, "  error of a range         %.3f m before, %.3f m after\n", s.Remains.Uncalibrated, s.Remains.SensorBias)
	if len(after) > 0 {
		fmt.Fprintf(&b, "  median horizontal error  %.3f m before, %.3f m after\n", median(before), median(after))
	}
	if s.Remains.SensorBias == s.Remains.Uncalibrated {
		fmt.Fprint(&b, "No correction predicts the places that were left out, so the calibration only sets the size of the errors.\n")
	}
	return b.String()
}

func (s *Site) listSensors(w *strings.Builder) {
	axes := pseudorange.Frame(s.Frame).Axes()
	offset := "offset"
	if !areRanges(s.usable()) {
		offset = "clock offset"
	}
	fmt.Fprintf(w, "sensor\t%s (m)\tshift in %s (m)\n", offset, strings.Join(axes, ", "))
	for k := range s.Sensors {
		c := &s.Sensors[k]
		frame := s.Frame.at(c.Stated.vec())
		shift := frame.Local(c.Stated.vec().Add(c.Shift.vec())).Array()
		name := c.label(s.Frame)
		if c.Name != "" {
			name = plain(c.Name)
		}
		fmt.Fprintf(w, "%s\t%+.3f\t%s\n", name, c.Offset, strings.Trim(fmt.Sprintf("%+.3f", shift[:len(axes)]), "[]"))
	}
}

// listPlaces also returns the errors that it lists.
func (s *Site) listPlaces(w *strings.Builder) (before, after []float64) {
	metres := func(v *float64) string {
		if v == nil {
			return "-"
		}
		return fmt.Sprintf("%.3f", *v)
	}
	fmt.Fprint(w, "place\tsensors\terror before (m)\tafter\n")
	for i := range s.Places {
		p := &s.Places[i]
		result := metres(p.After)
		if p.Mistyped {
			result = "left out"
		}
		fmt.Fprintf(w, "%s\t%d\t%s\t%s\n", plain(p.Name), len(p.Readings), metres(p.Before), result)
		if p.Before != nil && p.After != nil {
			before, after = append(before, *p.Before), append(after, *p.After)
		}
	}
	return before, after
}

// plain escapes what a name holds that is not text.
func plain(name string) string {
	if !utf8.ValidString(name) || strings.ContainsFunc(name, func(r rune) bool { return !strconv.IsGraphic(r) }) {
		return strconv.QuoteToGraphic(name)
	}
	return name
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
