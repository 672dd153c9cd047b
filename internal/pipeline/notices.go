package pipeline

import (
	"fmt"
	"slices"
	"time"
)

const (
	// A notice is told toldInFull times. After that it is only counted, until it has kept away for quietTime.
	toldInFull = 2
	quietTime  = time.Minute
	// maxRepeated is the most notices whose repeats are counted at a time.
	maxRepeated = 64
)

// repeats keeps a notice that comes again and again, as from a link that flaps, from filling a log.
type repeats struct {
	recent []repeat // the latest last
}

type repeat struct {
	text         string
	told, untold int
	at           time.Time // when it was last told
}

// admit returns the line to write for a notice, or "" if it is only counted.
func (r *repeats) admit(text string, now time.Time) (line string) {
	n := repeat{text: text}
	if i := slices.IndexFunc(r.recent, func(n repeat) bool { return n.text == text }); i >= 0 {
		n, r.recent = r.recent[i], slices.Delete(r.recent, i, i+1)
	}
	if n.untold++; n.told < toldInFull || now.Sub(n.at) >= quietTime {
		line = n.line()
		n.told, n.untold, n.at = n.told+1, 0, now
	}
	r.recent = append(r.recent[max(len(r.recent)+1-maxRepeated, 0):], n)
	return line
}

func (n *repeat) line() string {
	if n.untold == 1 {
		return n.text
	}
	return fmt.Sprintf("%s (%d more times)", n.text, n.untold)
}

// flush returns a line for each notice that has gone untold, the latest last.
func (r *repeats) flush() (lines []string) {
	for i := range r.recent {
		if n := &r.recent[i]; n.untold > 0 {
			lines, n.untold = append(lines, n.line()), 0
		}
	}
	return lines
}
