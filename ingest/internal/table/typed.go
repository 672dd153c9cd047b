package table

import (
	"slices"
	"strings"

	"fix99/ingest/internal/wire"
	"fix99/internal/notation"
)

// axis says which angle a column holds, if any.
func (r role) axis() notation.Axis {
	switch r {
	case latCol, refLatCol:
		return notation.Latitude
	case lonCol, refLonCol:
		return notation.Longitude
	}
	return notation.Either
}

// readHemisphere understands a heading such as "Latitude (N)" or "lon deg W".
func (c *column) readHemisphere(words []string) bool {
	if len(words) < 2 {
		return false
	}
	letter := compassPoints.Replace(words[len(words)-1])
	name := slices.DeleteFunc(slices.Clone(words[:len(words)-1]), func(w string) bool { return units[w] == units["deg"] })
	is := meanings[strings.Join(name, "")]
	letters := map[notation.Axis][]string{notation.Latitude: {"n", "s"}, notation.Longitude: {"e", "w"}}[is.role.axis()]
	i := slices.Index(letters, letter)
	if i >= 0 {
		c.meaning, c.negative = is, i == 1
	}
	return i >= 0
}

// typed reads a cell in degrees with minutes or a letter, or in feet and inches. It
// returns no dimension for one that is neither.
func typed(c *column, cell []byte) (float64, dimension, *fault) {
	if len(strings.Trim(string(cell), "0123456789.,+-")) == 0 {
		return 0, unstated, nil
	}
	text, want := wire.Text(cell), c.role.axis()
	if want == notation.Either {
		if metres, ok := notation.FeetAndInches(text); ok && c.role.takes(length) {
			return metres, length, nil
		}
		return 0, unstated, nil
	}
	degrees, axis, ok := notation.Angle(text)
	switch {
	case ok && axis != notation.Either && axis != want:
		return 0, 0, faultf("unknown hemisphere", "%s %s has the other angle's letter; are the columns swapped?", c.heading, quote(text))
	case ok && c.negative && axis != notation.Either && degrees > 0:
		return 0, 0, faultf("unknown hemisphere", "%s %s contradicts its heading", c.heading, quote(text))
	case ok:
		return degrees, angle, nil
	case strings.ContainsAny(strings.TrimRight(text, "° "), "°'"):
		return 0, 0, faultf("not a number", `%s %s is not an angle such as 47.26, 47.26 N or 47°15'36"N`, c.heading, quote(text))
	}
	return 0, unstated, nil
}
