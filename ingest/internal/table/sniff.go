package table

import (
	"bytes"
	"slices"

	"fix99/ingest/internal/wire"
)

func sniff(head []byte, s *wire.Stream) bool {
	d := newDecoder(s)
	measures := func(line []byte) bool {
		layouts, _ := d.objects.layouts(objectsIn(line))
		return slices.ContainsFunc(layouts, (*layout).gives)
	}
	var announced *layout // by a comment that names a latitude and a longitude, as those of other formats do
	unended := head[bytes.LastIndexAny(head, "\r\n")+1:]
	lines := unfold(wire.HeadLines(head, s))
	var numberedHeader *layout // of numbered anchors, for which a kit's chatter can pass
	return slices.ContainsFunc(lines, func(line []byte) bool {
		if isRowOf(numberedHeader, line) {
			return true
		}
		if objectsIn(line) != nil {
			return measures(line)
		}
		row, _ := d.run.renamings.rowOf(line)
		l := d.header(line)
		if l != nil && l.fixes != nil && isComment(line) {
			announced, l = l, nil
		}
		if l != nil && numbersAnchors(l.wide) && !s.Datagrams {
			numberedHeader, l = l, nil
		}
		return row != nil || d.current() != nil && d.whole(line) || l != nil || isRowOf(announced, line)
	}) || measures(unended)
}

// isRowOf reports whether a line is a row of a layout, of fixes or of the wide form, which may be nil.
func isRowOf(l *layout, line []byte) bool {
	if l == nil || isComment(line) {
		return false
	}
	cells, _ := new(splitter).split(line, l.separator)
	if l.fixes != nil {
		return l.fit(cells, l.needed) == nil && startsAsNumber(cellAt(cells, l.columns[latCol].index))
	}
	return l.fit(cells, l.needed) == nil && slices.ContainsFunc(l.wide, func(c wideColumn) bool { return startsAsNumber(cellAt(cells, c.index)) })
}

func hint(head []byte, s *wire.Stream) string {
	if bytes.ContainsFunc(head, func(r rune) bool { return r < '\t' }) {
		return "" // not text
	}
	d := newDecoder(s)
	lines := unfold(wire.HeadLines(head, s))
	for _, line := range lines {
		layouts, whole := d.objects.layouts(objectsIn(line))
		switch l := readHeader(line, d.newLayout); {
		case layouts != nil && layouts[0].problem != nil:
			return layouts[0].problem.Error()
		case !whole:
			return "the JSON is damaged, or has an object over the limit of 64 KiB; write an object for each row or round"
		case l != nil && l.problem != nil && !isComment(line) && (l.known > 1 || l.width > 3):
			return l.problem.Error()
		}
	}
	const needed = "a table needs a header that names its columns, such as time,sensor,x,y,z,range, or anchors' names with --anchors FILE"
	switch first := slices.IndexFunc(lines, numeric); {
	case first > 0:
		return needed + ". " + suggestColumns(wire.Text(lines[first-1]))
	case first == 0:
		return needed + ". Its first line is " + quote(wire.Text(lines[0])) + "; --columns takes numbers too, as in --columns time=1,sensor=2,range=3"
	}
	return ""
}
