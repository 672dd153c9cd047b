package pipeline

import (
	"fmt"
	"slices"
	"time"

	"fix99/ingest"
)

const (
	// A notice is told toldInFull times. After that it is only counted, until it has kept away for quietTime.
	toldInFull = 2
	quietTime  = time.Minute
	// maxRepeated is the most notices whose repeats are counted at a time.
	maxRepeated = 64
)

// repeats keeps a notice that comes again and again, as from a link that flaps or from each of many files, from filling a log.
type repeats struct {
	recent []repeat // the latest last
}

type repeat struct {
	topic, text  string // the latest of the topic
	told, untold int
	at           time.Time // when it was last told
}

// topicOf makes one topic of the same words about several inputs. Those about a line are few, and each is told.
func topicOf(n ingest.Notice) string {
	if n.Line > 0 {
		return n.String()
	}
	return n.Text
}

// admit returns the line to write for a notice, or "" if it is only counted.
func (r *repeats) admit(topic, text string, now time.Time) (line string) {
	n := repeat{topic: topic}
	if i := slices.IndexFunc(r.recent, func(n repeat) bool { return n.topic == topic }); i >= 0 {
		n = r.recent[i]
		r.recent = slices.Delete(r.recent, i, i+1)
	}
	n.text = text
	if n.untold++; n.told < toldInFull || now.Sub(n.at) >= quietTime {
		line = folded(n.text, n.untold)
		n.told, n.untold, n.at = n.told+1, 0, now
	}
	r.recent = append(r.recent[max(len(r.recent)+1-maxRepeated, 0):], n)
	return line
}

// folded returns the latest of so many notices, to stand for them all.
func folded(text string, count int) string {
	if count == 1 {
		return text
	}
	return fmt.Sprintf("%s (and %d more like it)", text, count-1)
}

// flush returns a line for each notice that has gone untold, the latest last.
func (r *repeats) flush() (lines []string) {
	for i := range r.recent {
		if n := &r.recent[i]; n.untold > 0 {
			lines, n.untold = append(lines, folded(n.text, n.untold)), 0
		}
	}
	return lines
}
