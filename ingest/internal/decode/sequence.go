package decode

import (
	"cmp"
	"container/heap"
	"fmt"

	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
)

// sequencer passes the inputs' output to the assembler in the order of data time.
//
// Each file has a lane, in which its output waits while something unread could
// come before it: until every other file has output too or has ended, or, for a
// lone file, until it is known to need no sorting. Other inputs do not wait.
type sequencer struct {
	assembler *assembler
	// The files that have not ended, or still hold something, are in one of these.
	unread   []*lane // those of which more may have to be read, in turn
	ready    turns
	lone     bool // the session has one input
	draining bool
}

// lane takes one input's output. Its streams reach it through a [sender].
type lane struct {
	*ledger
	sequencer *sequencer
	waiting   timeline[entry]
	order     fileOrder
	// newcomer says that the roster has yet to place the file's receiver. It goes
	// after others of the same time, so that it is known whether they end there.
	newcomer bool
	place    int // among the session's inputs
}

// entry is work to do in its turn or, without any, a row.
type entry struct {
	work func() error
	row  wire.Row
}

// maxSorted bounds the rows held for sorting, at about 200 bytes each.
const maxSorted = 1 << 19

// Holding is part of [wire.Queue].
func (l *lane) Holding() bool {
	s := l.sequencer
	return l.delivery == wire.FromFile && !s.draining && len(s.unread)+len(s.ready) > 1
}

// InTurn is part of [wire.Queue].
func (l *lane) InTurn(t pseudorange.Time, work func() error) {
	l.waiting.insert(t, entry{work: work}, 0)
}

// Row is part of [wire.Sink].
func (l *lane) Row(r *wire.Row) {
	if l.out.err != nil || l.base {
		return
	}
	l.measurements++
	switch {
	case !l.Holding() && !l.keepsForSorting(r):
		l.sequencer.assembler.row(l.ledger, r)
	case r.Timed:
		l.waiting.insert(r.Time, entry{row: *r}, 0)
	default:
		l.waiting.insert(l.sequencer.assembler.turnOf(r), entry{row: *r}, 0)
	}
}

// keepsForSorting reports whether a row of a lone file must wait. If not, those
// before it have been passed on.
func (l *lane) keepsForSorting(r *wire.Row) bool {
	if l.order.settled || l.delivery != wire.FromFile || !l.sequencer.lone {
		return false
	}
	full := l.waiting.len() == maxSorted
	if full && l.order.unsorted {
		l.Notice(fmt.Sprintf("only the first %d rows are put in time order; sort the file by time", maxSorted))
	}
	if r.Timed && !full && l.order.watch(r) {
		return true
	}
	l.settle()
	return false
}

// settle passes on the rows kept for sorting, after which no more are.
func (l *lane) settle() {
	order := l.order
	l.order = fileOrder{settled: true}
	if order.rows == 0 {
		return
	}
	if order.unsorted {
		l.Inform("time runs backwards in this file, so its rows are put in time order")
		l.waiting.sort()
	}
	read, n := l.out.read, l.waiting.len()
	for i := 0; i < n && l.out.err == nil; i++ {
		l.out.read = read * float64(i+1) / float64(n)
		l.release()
	}
	l.out.read, l.waiting = read, timeline[entry]{}
}

// release passes on the first entry.
func (l *lane) release() {
	if e := l.waiting.pop(); e.work != nil {
		l.reason = cmp.Or(e.work(), l.reason)
	} else {
		l.sequencer.assembler.row(l.ledger, &e.row)
	}
}

// begin takes the inputs of a session. Any other has ended, but may still hold something.
func (s *sequencer) begin(lanes []*lane) {
	s.lone = len(lanes) == 1
	earlier := s.unread
	for _, t := range s.ready {
		earlier = append(earlier, t.lane)
	}
	s.unread, s.ready = nil, nil
	listed := map[*lane]bool{}
	for i, l := range lanes {
		if !s.lone && l.order.rows > 0 {
			l.settle()
		}
		if l.delivery == wire.FromFile && !listed[l] {
			l.place, listed[l], s.unread = i, true, append(s.unread, l)
		}
	}
	for _, l := range earlier {
		if !listed[l] {
			l.place, s.unread = -1, append(s.unread, l)
		}
	}
}

// starved reports whether more of the file must be read before it can take its turn.
func (l *lane) starved() bool { return l.state != Ended && (l.waiting.len() == 0 || l.order.rows > 0) }

// wanted returns the file of which more must be read, or nil if there is none.
func (s *sequencer) wanted() *lane {
	for ; len(s.unread) > 0; s.unread = s.unread[1:] {
		switch l := s.unread[0]; {
		case l.starved():
			return l
		case l.waiting.len() > 0:
			heap.Push(&s.ready, l.turn())
		default: // it has no more to give
			l.waiting = timeline[entry]{}
		}
	}
	return nil
}

// drain passes on all that is known to come before anything still unread. It is
// a k-way merge, in which an entry costs the logarithm of the number of files.
func (s *sequencer) drain() {
	s.draining = true
	for s.wanted() == nil && len(s.ready) > 0 {
		l := s.ready[0].lane
		if l.waiting.len() > 0 {
			l.release()
		}
		if l.waiting.len() == 0 {
			heap.Pop(&s.ready)
			s.unread = append(s.unread, l)
		} else if next := l.turn(); next != s.ready[0] {
			s.ready[0] = next
			heap.Fix(&s.ready, 0)
		}
	}
	s.draining = false
}

// fileOrder tells from a file's first rows whether it was saved sensor by sensor,
// or newest first. Any other step back is left alone: it may be a clock that was
// set back between two sessions.
type fileOrder struct {
	rows     int
	last     pseudorange.Measurement
	lastTime pseudorange.Time
	falls    int  // steps back in time, before any step forward
	rose     bool // there was a step forward
	mixed    bool // there is more than one sensor

	unsorted bool // it was saved in one of those ways
	settled  bool // no more rows are kept
}

// watch reports whether the rows up to r may need sorting.
func (o *fileOrder) watch(r *wire.Row) bool {
	before := o.rows
	if before > 0 && !o.unsorted {
		other, back := !sameSensor(&o.last, &r.Measurement), r.Time < o.lastTime
		o.rose = o.rose || r.Time > o.lastTime
		if back && !o.rose {
			o.falls++
		}
		o.unsorted = o.falls > maxLate || other && back && !o.mixed && before > maxLate
		o.mixed = o.mixed || other
	}
	o.rows, o.last, o.lastTime = before+1, r.Measurement, r.Time
	return o.unsorted || !o.mixed || !o.rose && before < maxEpoch
}
