package table

import (
	"fmt"
	"slices"
	"strings"

	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
)

// A column without a role may be one that the table lacks. Then sources would be
// mixed, or anchors, heights or times lost, in silence.

// unused returns the columns that have no role.
func (l *layout) unused(headings []string) []column {
	used := make([]bool, len(headings))
	l.each(func(c *column) { used[c.index] = true })
	var list []column
	for i, heading := range headings {
		if !used[i] {
			list = append(list, readHeading(i, heading))
		}
	}
	return list
}

// qualifies reports whether a column is known to give a unit or a hemisphere.
func (l *layout) qualifies(c column) bool {
	return slices.ContainsFunc(l.unitColumns, func(u unitColumn) bool { return u.index == c.index }) ||
		slices.ContainsFunc(l.hemispheres, func(h hemisphereColumn) bool { return h.index == c.index })
}

// reviewUnused finds those of a table of measurements that may matter.
func (l *layout) reviewUnused(headings []string, anchors *wire.Anchors) {
	var strays []string
	for _, c := range l.unused(headings) {
		if l.columns[sourceCol] == nil && c.heading != "" && (c.role == extra || c.role == sensorCol) {
			l.candidates = append(l.candidates, c)
		}
		if c.heading == "" || l.qualifies(c) || l.wide != nil && usualForTags(c.words()) {
			continue
		}
		strays = append(strays, c.heading)
		if l.wide == nil && c.role == extra {
			l.adviseOn(c, anchors == nil)
		}
	}
	list := quote(strings.Join(strays, ", "))
	switch {
	case strays == nil || anchors == nil:
	case l.wide != nil:
		l.advise("columns %s are not used: %s has no such anchors", list, anchors.File)
	case l.columns[sensorCol] == nil:
		l.complain(fmt.Errorf("%s cannot be used, since no column is known to name the anchors; if one of %s does, rename it sensor",
			anchors.File, list))
	}
}

func (l *layout) adviseOn(c column, placed bool) {
	switch {
	case l.columns[timeCol] == nil && strings.Contains(strings.Join(c.words(), ""), "time"):
		l.advise("column %s is not used; if it is the time of the row, rename it time", quote(c.heading))
	case placed && l.sensor.frame == pseudorange.Plane && (c.index == l.columns[yCol].index+1 || namesHeight(c)):
		l.adviseOnHeight(c)
	}
}

func (l *layout) adviseOnHeight(c column) {
	l.advise("column %s is not used; if it is the sensor's height, rename it z", quote(c.heading))
}

var heightWords = wordSet("depth agl asl msl höhe hoehe hauteur altura altezza hoogte höjd wysokość высота 高度 高さ")

// namesHeight reports whether a heading speaks of a height, if not of whose, or
// in what unit or direction.
func namesHeight(c column) bool {
	words := c.words()
	return strings.Contains(strings.Join(words, ""), "height") ||
		slices.ContainsFunc(words, func(w string) bool { return meanings[w].role == zCol || heightWords[w] })
}
