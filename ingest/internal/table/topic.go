package table

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// A level of a message's MQTT topic can serve as a column. Its index is then
// negative: −1 for the first level.

// topicLevel returns the number in a heading such as topic3, or else 0.
func topicLevel(heading string) int {
	digits, ok := strings.CutPrefix(strings.ToLower(heading), "topic")
	if n, err := strconv.Atoi(digits); ok && err == nil && n > 0 {
		return n
	}
	return 0
}

// withTopic returns the headings, followed by the levels that the list names.
func (list renamings) withTopic(headings []string) []string {
	for _, r := range list {
		if topicLevel(r.heading) > 0 && r.find(headings) < 0 {
			headings = append(slices.Clip(headings), r.heading)
		}
	}
	return headings
}

// bindTopic turns the columns beyond a table's own into levels of the topic.
func bindTopic(l *layout, headings []string, own int) {
	l.width, l.needed = min(l.width, own), min(l.needed, own)
	l.each(func(c *column) {
		switch {
		case c.index < own:
		case c.role.names():
			c.index = -topicLevel(headings[c.index])
		default:
			l.complain(fmt.Errorf("--columns names column %d, but the table has %d", c.index+1, own))
		}
	})
}

// topic is that of the message in hand, or empty.
type topic string

func (t topic) levels() []string { return strings.Split(string(t), "/") }

// level returns the one of a negative index, or nil.
func (t topic) level(index int) []byte {
	if levels := t.levels(); -index <= len(levels) {
		return []byte(levels[-index-1])
	}
	return nil
}

// source returns the name for rows that have none: the topic, less the level that
// names their sensor.
func (t topic) source(l *layout) string {
	c := l.columns[sensorCol]
	if c == nil || c.index >= 0 || t.level(c.index) == nil {
		return string(t)
	}
	return cmp.Or(strings.Join(slices.Delete(t.levels(), -c.index-1, -c.index), "/"), "+")
}

// anchorInTopic returns the entries of --columns for an object that does not name its
// anchor, if a level of its topic is one. An id that only repeats a level is the tag's.
func (d *objectReader) anchorInTopic(l *layout) string {
	anchors, id := d.stream.Anchors, l.columns[sensorCol]
	if d.rows.topic == "" || anchors == nil || l.value == nil || id != nil && (id.index < 0 || id.rank < meanings["id"].rank) {
		return ""
	}
	levels, tag := d.rows.topic.levels(), ""
	if id != nil {
		name := string(cellAt(d.run.object.values, id.index))
		if _, _, listed := anchors.Find(name); listed || !slices.Contains(levels, name) {
			return ""
		}
		tag = fmt.Sprintf(",source=%d", id.index+1)
	}
	for i, level := range slices.Backward(levels) {
		if _, _, listed := anchors.Find(level); listed && l.columns[sourceCol] == nil {
			return fmt.Sprintf("sensor=topic%d%s", i+1, tag)
		} else if listed {
			return fmt.Sprintf("sensor=topic%d", i+1)
		}
	}
	return ""
}
