package table

import (
	"fmt"
	"slices"

	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
)

// maxCandidates bounds the columns that are watched in one input.
const maxCandidates = 16

// sourceFinder gives rows the source that a column of doubtful heading names.
// The first rows wait until such a column has shown what it holds: up to
// evidenceRows of them, and on a live input no longer than an epoch lingers.
//
// An input's senders share one, since each may speak for one tag or one anchor.
type sourceFinder struct {
	names    *wire.Names
	evidence map[string]*evidence // by heading

	stream  *wire.Stream // of the latest row
	layout  *layout
	watched []watchedColumn // of that layout

	held     []heldRow
	since    pseudorange.Time // when the first of them arrived
	released bool             // rows wait no longer
}

func newSourceFinder(run *wire.Run) *sourceFinder {
	return &sourceFinder{names: wire.Shared[wire.Names](run), evidence: map[string]*evidence{}}
}

type watchedColumn struct {
	column
	*evidence
}

// heldRow is a row with its cell in each watched column.
type heldRow struct {
	from   *wire.Stream
	row    wire.Row
	values []heldValue
}

type heldValue struct {
	of   *evidence
	text string
}

// deliver passes on a row, now or later.
func (s *sourceFinder) deliver(from *wire.Stream, l *layout, cells [][]byte, r *wire.Row) {
	s.stream = from
	if l != s.layout {
		s.watch(l)
	}
	for _, c := range s.watched {
		c.observe(cellAt(cells, c.index), r)
	}
	if s.waits() {
		s.hold(cells, r)
		return
	}
	s.release()
	s.reconsider()
	if c := s.adopted(); c != nil {
		r.Source = s.name(cellAt(cells, c.index))
	}
	s.stream.Row(r)
}

func cellAt(cells [][]byte, i int) []byte {
	if i < len(cells) {
		return cells[i]
	}
	return nil
}

func (s *sourceFinder) name(cell []byte) string {
	name, _ := s.names.Get(cell[:min(len(cell), wire.MaxName)])
	return name
}

// watch turns to the candidates of another layout.
func (s *sourceFinder) watch(l *layout) {
	s.layout, s.watched = l, s.watched[:0]
	for _, c := range l.candidates {
		e := s.evidence[c.heading]
		if e == nil && len(s.evidence) < maxCandidates {
			e = newEvidence(c)
			s.evidence[c.heading] = e
		}
		if e != nil {
			s.watched = append(s.watched, watchedColumn{c, e})
		}
	}
}

// waits reports whether a usual heading's values have yet to be judged.
func (s *sourceFinder) waits() bool {
	return !s.released && s.adopted() == nil && slices.ContainsFunc(s.watched, func(c watchedColumn) bool { return c.usual })
}

func (s *sourceFinder) hold(cells [][]byte, r *wire.Row) {
	if len(s.held) == 0 {
		s.since = s.stream.Now
	}
	h := heldRow{from: s.stream, row: *r}
	for _, c := range s.watched {
		h.values = append(h.values, heldValue{c.evidence, s.name(cellAt(cells, c.index))})
	}
	s.held = append(s.held, h)
	if len(s.held) == evidenceRows || s.stream.Live && s.stream.Now.Sub(s.since) >= wire.Linger {
		s.release()
	}
}

// release decides on the evidence so far, and passes on the rows that wait.
func (s *sourceFinder) release() {
	if len(s.held) == 0 {
		return
	}
	s.choose(1)
	for _, c := range s.watched {
		// A bare id or name is too often a row's or an anchor's to be worth a word.
		if c.usual && c.role == extra && s.adopted() == nil {
			s.stream.Notice(fmt.Sprintf("column %s is not used; if it names what is located, rename it source", quote(c.heading)))
		}
	}
	for _, h := range s.held {
		if i := slices.IndexFunc(h.values, func(v heldValue) bool { return v.of.tags > 0 }); i >= 0 {
			h.row.Source = h.values[i].text
		}
		h.from.Row(&h.row)
	}
	s.held, s.released = nil, true
}

// choose adopts the column that names the most tags, if any names so many.
func (s *sourceFinder) choose(fewest int) {
	if s.adopted() != nil {
		return
	}
	var best *watchedColumn
	for i := range s.watched {
		if c := &s.watched[i]; c.usual && len(c.values) >= fewest && c.namesTags() {
			best, fewest = c, len(c.values)+1
		}
	}
	if best != nil {
		*best.evidence = evidence{tags: len(best.values), closed: true}
		s.stream.Notice(fmt.Sprintf("column %s is taken to name the sources; rename or remove it if it does not", quote(best.heading)))
	}
}

// reconsider acts on evidence that comes after the first rows have gone.
func (s *sourceFinder) reconsider() {
	s.choose(2)
	for _, c := range s.watched {
		if c.closed || !c.standApart() {
			continue
		}
		if source := s.adopted(); source == nil || source.tags == 1 {
			s.stream.Notice(fmt.Sprintf("column %s seems to tell several tags apart, but their rows are taken for one tag's; "+
				"if it names what is located, rename it source", quote(c.heading)))
		}
		*c.evidence = evidence{closed: true}
	}
}

// adopted returns the column that names the sources, or nil.
func (s *sourceFinder) adopted() *watchedColumn {
	for i := range s.watched {
		if s.watched[i].tags > 0 {
			return &s.watched[i]
		}
	}
	return nil
}
