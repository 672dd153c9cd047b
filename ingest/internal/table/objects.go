package table

import (
	"bytes"
	"slices"
	"strings"

	"fix99/ingest/internal/wire"
)

// JSON comes one object to a line, several to a line, indented, with no line ends at
// all, or behind a topic. An object is a row, or holds rows in its arrays.

// objectReader turns one stream's JSON into rows.
type objectReader struct {
	stream *wire.Stream
	run    *shared
	rows   *rowReader

	folded     unfolder
	unmeasured error // why an object in an array was no row
}

var notObject = &fault{"not JSON", "this is not one whole JSON object of at most 64 KiB"}

// cutTopic splits a line as mosquitto_sub -v prints it. Where the line has no topic,
// it is all rest. A first word that starts with a digit is more likely a time.
func cutTopic(line []byte) (topic, rest []byte) {
	if end := trim(line); len(end) == 0 || end[len(end)-1] != '}' && end[len(end)-1] != ']' || line[0] == '{' {
		return nil, line
	}
	topic, rest, _ = bytes.Cut(line, []byte{' '})
	if len(topic) == 0 || topic[0]-'0' <= 9 || bytes.ContainsAny(topic, `{["#`+separators) || !isObject(rest) {
		return nil, line
	}
	return topic, rest
}

// objectsIn returns a line from its first object on, or nil if it is not JSON.
func objectsIn(line []byte) []byte {
	if _, rest := cutTopic(line); isObject(rest) {
		return rest
	}
	return nil
}

// readAll reads the objects at the start of text, and returns what is left.
func (d *objectReader) readAll(text []byte, line int) (rest []byte) {
	o := &d.run.object
	for len(text) > 0 {
		rest, ok := o.parseFirst(text)
		if ok {
			d.read(line)
		} else if next := bytes.Index(text, []byte("}{")); next >= 0 {
			rest = text[next+1:]
			d.rows.skip(line, notObject)
		} else {
			break
		}
		text = rest
	}
	return text
}

// readFolded takes in a line if it is part of an indented object, and reports whether it is.
func (d *objectReader) readFolded(line []byte, number int) bool {
	if !d.folded.takes(line) {
		return false
	}
	text, first := d.folded.add(line, number)
	d.readLine(nil, text, first)
	return true
}

// abandon counts an indented object that will not be completed.
func (d *objectReader) abandon() {
	text, first := d.folded.end()
	d.readLine(nil, text, first)
}

// readLine reads a line of JSON, which may stand behind its printed topic.
func (d *objectReader) readLine(printed, text []byte, line int) {
	if name, _ := d.rows.names.Get(printed); name != "" {
		d.rows.topic = topic(name)
	}
	if rest := d.readAll(text, line); len(rest) > 0 {
		d.rows.skip(line, notObject)
	}
	d.rows.topic = topic(d.stream.Topic)
}

func (d *objectReader) read(line int) {
	o := &d.run.object
	if len(o.lists) == 0 {
		d.readRow(d.layout(), line)
		return
	}
	d.rows.list = listed{open: true}
	whole := d.eachRow(0, func(l *layout) {
		if l.gives() {
			d.readRow(l, line)
		} else { // as for an anchor that did not answer
			d.stream.Ignore("no range", 1)
			d.unmeasured = l.problem
		}
	})
	if d.rows.list = (listed{}); !whole {
		d.rows.skip(line, notObject)
	}
}

func (d *objectReader) readRow(l *layout, line int) {
	if l.problem != nil {
		d.rows.skip(line, &fault{"unusable object", l.problem.Error()})
	} else if len(d.run.object.values) == 0 { // in which --columns may have numbered a first column
		d.rows.skip(line, &fault{"unusable object", "the object is empty"})
	} else if f := d.rows.read(l, d.run.object.values, line); f != nil {
		d.rows.skip(line, f)
	}
}

// eachRow calls f for the object that has been parsed, or if that has no measurement,
// for each object in its arrays. It reports whether all were well formed.
func (d *objectReader) eachRow(depth int, f func(*layout)) bool {
	o := &d.run.object
	if l := d.layout(); len(o.lists) == 0 || l.measures() {
		f(l)
		return true
	}
	return depth < maxDepth && o.eachElement(func() bool { return d.eachRow(depth+1, f) })
}

// layouts returns those of the rows on a line of JSON, as far as it is well formed.
func (d *objectReader) layouts(text []byte) (layouts []*layout, whole bool) {
	for len(text) > 0 {
		rest, ok := d.run.object.parseFirst(text)
		if !ok || !d.eachRow(0, func(l *layout) { layouts = append(layouts, l) }) {
			return layouts, false
		}
		text = rest
	}
	return layouts, true
}

// layout returns that of the object in hand.
func (d *objectReader) layout() *layout {
	l := d.layoutWith("")
	if columns := d.anchorInTopic(l); columns != "" {
		return d.layoutWith(columns)
	}
	return l
}

// layoutWith adds entries to --columns.
func (d *objectReader) layoutWith(columns string) *layout {
	o := &d.run.object
	key := o.keys
	if columns != "" {
		key = slices.Concat(key, []byte(columns))
	}
	l, ok := d.run.objects[string(key)]
	if !ok {
		if len(d.run.objects) == maxObjects {
			clear(d.run.objects)
		}
		seen, inner := elementHeadings(o.headings())
		list := slices.Concat(d.run.renamings, renamingsOf(columns, inputTables))
		l = list.layout(seen, &d.stream.Settings, func(headings []string) { settleElement(headings, inner) })
		d.run.objects[string(key)] = l
	}
	return l
}

// elementHeadings gives the keys of an array's elements their headings, and returns
// where those of the innermost begin. An array's name counts only if it adds meaning:
// id in anchors is "anchor id", but anchor in ranges is "anchor".
func elementHeadings(keys []string) (headings []string, inner int) {
	inner, innermost := len(keys), ""
	for i, key := range keys {
		if array, own, ok := strings.Cut(key, inArray); ok {
			if array != innermost || inner == len(keys) {
				inner, innermost = i, array
			}
			singular := strings.TrimSuffix(array[strings.LastIndexByte(array, ' ')+1:], "s")
			if key = singular + " " + own; readHeading(i, key).role == extra {
				key = own
			}
		}
		headings = append(headings, key)
	}
	return headings, inner
}

// addressKeys are those by which kits name the peer in an array of ranges.
var addressKeys = wordSet("a addr address mac macaddress id uid name")

// settleElement decides between an element's keys, from inner on, and those around it.
// The element names the anchor, and a place outside it is the tag's own estimate.
func settleElement(headings []string, inner int) {
	if inner == len(headings) {
		return
	}
	var own []meaning
	named := false
	for i, heading := range slices.Backward(headings) {
		c := readHeading(i, heading)
		named = named || c.role == sensorCol && c.rank < meanings["id"].rank
		switch {
		case i >= inner:
			own = append(own, c.meaning)
		case c.role >= xCol && c.rank >= 0, c.role != extra && c.role != sensorCol && slices.Contains(own, c.meaning):
			headings[i] = unnamed(i)
		}
	}
	i := slices.IndexFunc(headings[inner:], func(h string) bool { return addressKeys[strings.Join(wire.Words(h), "")] })
	if !named && i >= 0 {
		headings[inner+i] = "anchor"
	}
}

// listed is how far the rows of one object's arrays have come. Without a time,
// those of one source are an epoch.
type listed struct {
	open, begun    bool
	source, sensor string // of the latest row
}

func (s *listed) join(r *wire.Row) {
	r.Along = s.begun && r.Source == s.source && (r.Sensor != s.sensor || r.Sensor == "")
	r.Leads = !r.Along
	s.begun, s.source, s.sensor = true, r.Source, r.Sensor
}
