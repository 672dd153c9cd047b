package tui

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"time"

	"fix99/estimator"
)

// order is a way to sort the sources.
type order struct {
	name    string
	compare func(a, b *Source) int // nil for the order first heard
}

// orders put first what needs a look. Sources that tie stay in the order first
// heard, and ages count in whole seconds, so that a healthy list keeps still.
var orders = [...]order{
	{"first heard", nil},
	{"name", func(a, b *Source) int { return compareNames(a.Name, b.Name) }},
	{"state", func(a, b *Source) int { return a.concern() - b.concern() }},
	{"half-width", func(a, b *Source) int { return cmp.Compare(halfWidthOf(b), halfWidthOf(a)) }},
	{"age", func(a, b *Source) int { return cmp.Compare(b.Age/time.Second, a.Age/time.Second) }},
}

var byConcern = []estimator.State{estimator.Stale, estimator.Acquiring, estimator.Ambiguous, estimator.Moving, estimator.Static}

// halfWidthOf returns a source's half-width, which has no bound while it is not known.
func halfWidthOf(s *Source) float64 { return cmp.Or(s.HalfWidth, math.Inf(1)) }

// listing is the sources as the operator has searched and sorted them.
type listing struct {
	query    string
	typing   bool // keys go to the query
	order    int  // an index into orders
	reversed bool

	rows []*Source // of the frame on show
}

// fill lists the sources that match the query.
func (l *listing) fill(sources []Source) {
	query := strings.ToLower(l.query)
	l.rows = l.rows[:0]
	for i := range sources {
		if s := &sources[i]; query == "" || s.matches(query) {
			l.rows = append(l.rows, s)
		}
	}
	if compare := orders[l.order].compare; compare != nil {
		slices.SortStableFunc(l.rows, compare)
	}
	if l.reversed {
		slices.Reverse(l.rows)
	}
}

// matches reports whether a query in lower case is the source's state, or part of its name or its zones'.
func (s *Source) matches(query string) bool {
	return string(s.State) == query || s.Alarm && query == "alarm" ||
		strings.Contains(strings.ToLower(s.Name), query) || strings.Contains(strings.ToLower(s.Zones), query)
}

// concern is lower for a source that needs a look sooner.
func (s *Source) concern() int {
	if s.Alarm {
		return -1
	}
	return slices.Index(byConcern, s.State)
}

// index returns the row of a source, or −1.
func (l *listing) index(name string) int {
	return slices.IndexFunc(l.rows, func(s *Source) bool { return s.Name == name })
}

// chosen returns the row of the source on show, or −1 if the search leaves it out.
func (m *model) chosen() int { return m.list.index(m.frame.Snapshot.Source) }

// choose shows the source so many rows down the list.
func (m *model) choose(rows int) { m.chooseRow(m.chosen() + rows) }

func (m *model) chooseRow(row int) {
	if rows := m.list.rows; len(rows) > 0 && len(m.frame.Sources) > 1 {
		m.source = rows[max(min(row, len(rows)-1), 0)].Name
		m.frozen = false
		m.fetch()
	}
}

// sortBy sorts the list and goes to its top.
func (m *model) sortBy(order int, reversed bool) {
	m.show(siteView)
	m.list.order, m.list.reversed = order%len(orders), reversed
	m.list.fill(m.frame.Sources)
	m.chooseRow(0)
}

func (m *model) beginSearch() {
	m.show(siteView)
	m.list.typing = true
}

// maxQuery is in bytes, and more than any name that a person would type.
const maxQuery = 200

// search narrows the list, and goes to its top if the source on show drops out.
func (m *model) search(query string) {
	if len(query) > maxQuery {
		return
	}
	m.list.query = query
	m.list.fill(m.frame.Sources)
	if m.chosen() < 0 {
		m.chooseRow(0)
	}
}

func (m *model) eraseFromSearch() {
	query := []rune(m.list.query)
	m.search(string(query[:max(len(query)-1, 0)]))
}

func (m *model) endSearch() {
	m.list.typing = false
	m.search("")
}

// searchPrompt takes the place of the footer while a search is typed.
func (m *model) searchPrompt(c charset, width int) line {
	typed := (accent | bold).text("/ ")
	typed = append(typed, tail(c, m.list.query, width/2)...).and(accent|bold, "_")
	return c.fit(width, "   ", typed, hint("enter", "keep"), hint("esc", "clear"), faint.text("part of a name or zone, or a state"))
}
