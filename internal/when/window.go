package when

import (
	"errors"
	"fmt"
	"math"
	"time"

	"fix99/pseudorange"
)

// Window is the part of a log from one moment to another, both included. The
// zero value is all of it.
type Window struct{ From, To Moment }

var errBackwards = errors.New("the end of the chosen time lies before its start")

// Check refuses a window that is empty in every log.
func (w Window) Check() error {
	if w.From.kind == w.To.kind && w.From.kind != timeOfDay && w.To.value < w.From.value {
		return errBackwards
	}
	return nil
}

// in returns the window's limits in a log. Two times of day may span midnight.
func (w Window) in(first pseudorange.Time, dated bool) (from, to pseudorange.Time, err error) {
	from, to = math.MinInt64, math.MaxInt64
	if w.From.kind != none {
		if from, err = w.From.In(first, dated); err != nil {
			return 0, 0, err
		}
	}
	switch {
	case w.To.kind == timeOfDay && w.From.kind == timeOfDay:
		to = w.To.onOrAfter(nominalStart(first))
		from = w.From.onOrAfter(to.Add(1 - day))
	case w.To.kind == timeOfDay:
		to = w.To.onOrAfter(max(from, nominalStart(first)))
	case w.To.kind != none:
		to, err = w.To.In(first, dated)
	}
	return from, to, err
}

// Side says where an epoch lies, seen from a window.
type Side int

// The sides.
const (
	Before Side = iota - 1
	Within
	After
)

// Gate holds the epochs of one pass over a log against a window.
type Gate struct {
	Window
	from, to         pseudorange.Time
	earliest, latest pseudorange.Time
	dated            bool
	seen, opened     bool
}

// Place takes the time of the next epoch.
func (g *Gate) Place(t pseudorange.Time, dated bool) (side Side, err error) {
	// A receiver's clock, by which it stamps a whole second, may be this far off.
	const clockError = 2 * time.Millisecond
	if !g.seen {
		g.seen, g.dated, g.earliest, g.latest = true, dated, t, t
		if g.from, g.to, err = g.in(t, dated); err != nil {
			return Before, err
		}
	}
	g.earliest, g.latest = min(g.earliest, t), max(g.latest, t)
	var slack time.Duration
	if dated {
		slack = clockError
	}
	switch {
	case t.Add(slack) < g.from:
		return Before, nil
	case t.Add(-slack) > g.to:
		return After, nil
	}
	g.opened = true
	return Within, nil
}

// Waiting reports whether the window has a start, and no epoch has been within it.
func (g *Gate) Waiting() bool { return g.From.kind != none && !g.opened }

// Missed says what the log holds, if none of its epochs was within the window.
func (g *Gate) Missed() error {
	if !g.seen || g.opened {
		return nil
	}
	write := func(t pseudorange.Time) string {
		if g.dated {
			return t.UTC().Format(time.RFC3339)
		}
		return t.Sub(g.earliest).Round(time.Millisecond).String()
	}
	if g.earliest > g.to {
		return fmt.Errorf("no epoch lies in the chosen time, which ends before the input begins at %s", write(g.earliest))
	}
	return fmt.Errorf("no epoch lies in the chosen time, which begins at %s; those read run from %s to %s", write(g.from), write(g.earliest), write(g.latest))
}
