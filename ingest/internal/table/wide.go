package table

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"fix99/ingest/internal/wire"
)

// wideColumn holds one anchor's measurements.
type wideColumn struct {
	column
	name string
}

// newWideLayout understands a table with a column for each anchor, or returns nil.
func newWideLayout(headings []string, anchors *wire.Anchors) *layout {
	var wide []wideColumn
	others := make([]string, len(headings))
	for i, heading := range headings {
		if c, ok := readWideHeading(i, heading, anchors); ok {
			c.ownUnit = c.unit.dimension != unstated
			wide = append(wide, c)
			continue
		}
		switch readHeading(i, heading).role {
		case timeCol, dateCol, sourceCol, referenceCol, sigmaCol, heightCol:
			others[i] = heading
		}
	}
	if wide == nil {
		return nil
	}
	slices.SortStableFunc(wide, func(a, b wideColumn) int { return cmp.Compare(a.name, b.name) })
	l := readColumns(others)
	l.wide, l.known = wide, l.known+len(wide)
	for i, heading := range headings {
		if heading != "" {
			l.width = i + 1
		}
	}
	seen := map[string]string{}
	for _, c := range wide {
		if other, twice := seen[c.name]; twice || c.role != wide[0].role {
			l.complain(fmt.Errorf("columns %q and %q are ambiguous: give each anchor one column, all of one kind",
				cmp.Or(other, wide[0].heading), c.heading))
		}
		seen[c.name] = c.heading
	}
	return l
}

// numbersAnchors reports whether a header could as well be any list of small numbers.
func numbersAnchors(wide []wideColumn) bool {
	return slices.ContainsFunc(wide, func(c wideColumn) bool { return isNumber([]byte(c.heading)) })
}

// readWideHeading understands a heading of the wide form, such as A1, A1 (mm) or toa_A1.
func readWideHeading(index int, heading string, anchors *wire.Anchors) (wideColumn, bool) {
	c := wideColumn{column: column{index: index, heading: heading, meaning: meaning{role: rangeCol}}}
	found := func(name ...string) (ok bool) {
		c.name, _, ok = anchors.Find(strings.Join(name, " "))
		return ok
	}
	if anchors == nil {
		return c, false
	}
	if found(heading) {
		return c, true
	}
	w, u, _ := cutUnit(wire.Words(heading))
	if u.dimension == angle { // E7 is an anchor
		w, u = wire.Words(heading), unit{}
	}
	if c.unit = u; found(w...) {
		return c, true
	}
	if len(w) == 1 { // range1 is range 1
		if i := strings.IndexAny(w[0], "0123456789"); i > 0 {
			w = []string{w[0][:i], w[0][i:]}
		}
	}
	if len(w) < 2 {
		return c, false
	}
	if c.meaning = meanings[w[0]]; c.role.measures() {
		if u, ok := units[w[1]]; ok && found(w[2:]...) {
			c.unit = u
			return c, true
		}
		if found(w[1:]...) {
			return c, true
		}
	}
	c.meaning = meanings[w[len(w)-1]]
	ok := c.role.measures() && found(w[:len(w)-1]...)
	return c, ok
}

// explains reports whether a wide header is rather a damaged row of this table, whose
// source and sensor are anchors, as in A0,A1,NaN.
func (l *layout) explains(header *layout) bool {
	unnamed := func(w wideColumn) bool {
		return !slices.ContainsFunc(l.columns[:], func(c *column) bool { return c != nil && c.role.names() && c.index == w.index })
	}
	return l.problem == nil && l.value != nil && len(header.wide) > 0 && !slices.ContainsFunc(header.wide, unnamed)
}
