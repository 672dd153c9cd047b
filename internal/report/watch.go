package report

import (
	"bytes"
	"cmp"
	"strconv"
	"strings"

	"fix99/internal/watch"
)

// Alarm is the state of a watch on a source's displacement.
type Alarm struct {
	Raised       bool
	Displacement *watch.Displacement // nil without a position or a reference
}

// String words it for people.
func (a *Alarm) String() string {
	text := "no displacement is known"
	if a.Displacement != nil {
		text = a.Displacement.String()
	}
	if a.Raised {
		return "ALARM: " + text
	}
	return text
}

type displacement struct {
	perAxis[*number]
	Distance  number           `json:"distance"`
	HalfWidth number           `json:"half_width"`
	Interval  perAxis[*number] `json:"interval"`
	Since     string           `json:"since,omitempty"`
	Alarm     bool             `json:"alarm"`
	Text      string           `json:"text"`
}

// verdicts are an object from zone to state, in the map's order.
type verdicts []watch.Verdict

// MarshalJSON implements [json.Marshaler].
func (v verdicts) MarshalJSON() ([]byte, error) {
	b := []byte{'{'}
	for i, verdict := range v {
		if i > 0 {
			b = append(b, ',')
		}
		b = appendString(append(appendString(b, verdict.Zone), ':'), string(verdict.State))
	}
	return append(b, '}'), nil
}

func (rec *record) addDecisions(r *Report) {
	rec.Zones = r.Zones
	if r.Alarm == nil {
		return
	}
	rec.Alarm = &r.Alarm.Raised
	d := r.Alarm.Displacement
	if d == nil {
		return
	}
	var offsets, widths [3]*number
	for i := range widths {
		if widths[i] = nullable(d.HalfWidths[i]); widths[i] != nil {
			offsets[i] = nullable(d.Offset[i])
		}
	}
	rec.Displacement = &displacement{
		perAxis: newPerAxis(r.Frame, offsets[:]), Distance: number(d.Distance), HalfWidth: number(d.HalfWidth),
		Interval: newPerAxis(r.Frame, widths[:]), Alarm: r.Alarm.Raised, Text: d.String(),
	}
	if d.FromRest {
		rec.Displacement.Since = r.calendar(d.Since)
	}
}

// zonesIn returns the names of the zones in a state.
func (r *Report) zonesIn(state watch.State) (names []string) {
	for _, v := range r.Zones {
		if v.State == state {
			names = append(names, v.Zone)
		}
	}
	return names
}

func (c *csvRow) decisions(r *Report, rec *record) {
	c.texts(strings.Join(r.zonesIn(watch.Inside), "|"), strings.Join(r.zonesIn(watch.Unsure), "|"))
	if d := rec.Displacement; d != nil {
		c.numbers(&d.Distance, &d.HalfWidth)
	} else {
		c.numbers(nil, nil)
	}
	alarm := ""
	if rec.Alarm != nil {
		alarm = strconv.FormatBool(*rec.Alarm)
	}
	c.texts(alarm)
}

// describeZones names the zones that the source is not surely outside.
func (r *Report) describeZones() string {
	var parts []string
	for _, state := range []watch.State{watch.Inside, watch.Unsure} {
		if names := r.zonesIn(state); names != nil {
			parts = append(parts, string(state)+" "+strings.Join(names, ", "))
		}
	}
	return cmp.Or(strings.Join(parts, "; "), "outside all")
}

// writeDecisions adds them to a line of text.
func (r *Report) writeDecisions(out *bytes.Buffer) {
	if r.Zones != nil {
		out.WriteString("  zones " + Printable(r.describeZones()))
	}
	if r.Alarm != nil {
		out.WriteString("  " + r.Alarm.String())
	}
}

func (r *Report) describeDecisions(note func(name, text string)) {
	if r.Zones != nil {
		note("zones", r.describeZones())
	}
	if r.Alarm != nil {
		note("watch", r.Alarm.String())
	}
}
