package decode

import (
	"container/heap"
	"time"

	"fix99/ingest/internal/wire"
)

// dispatcher passes live epochs on before they close, as soon as no more of their
// rows are expected. They stay open as long as any other, so a row that comes after
// all is known for what it is: it follows alone, and teaches its input to wait.
type dispatcher struct {
	event   int64    // counts the events
	touched []*draft // by the present event
	waiting dueHeap
}

// dispatch is what the dispatcher knows of a draft.
type dispatch struct {
	rows     int   // taken
	released int   // measurements passed on
	event    int64 // that last added to it
	spread   bool  // its rows came in several events
	whole    bool  // the form of its rows says that they are all
	due      int64 // when it is to be passed on
	place    int   // in dispatcher.waiting, counting from 1
}

// latency is what an input has shown of how its rows arrive.
type latency struct {
	epochs    int  // that have closed
	gap       peak // between two rows of an epoch
	overtaken peak // from an epoch that seemed whole to a row of an earlier one
}

const (
	// latencyProof is how many epochs show an input's habit.
	latencyProof = 8
	// A wait is waitFactor times the longest delay seen, plus waitMargin for a sender that is briefly held up.
	waitFactor, waitMargin = 2, 25 * time.Millisecond
	// A delay is remembered for one to two periods, each of at least peakEpochs and peakPeriod.
	peakEpochs, peakPeriod = 100, 30 * time.Second
	// fewestInDatagram is the fewest rows for which a datagram of one epoch is taken to be all of it.
	fewestInDatagram = 3
)

// peak is the longest of recent delays.
type peak struct {
	present, former time.Duration // by period
	epochs          int           // in the present period
	began           int64
}

func (p *peak) observe(delay int64) { p.present = max(p.present, time.Duration(delay), 1) }

func (p *peak) seen() bool { return p.present > 0 || p.former > 0 }

func (p *peak) wait() time.Duration { return waitFactor*max(p.present, p.former) + waitMargin }

func (p *peak) age(now int64) {
	if p.epochs++; p.epochs >= peakEpochs && time.Duration(now-p.began) >= peakPeriod {
		*p = peak{former: p.present, began: now}
	}
}

// wait returns how long after its latest row a draft is passed on.
func (d *draft) wait() (wait time.Duration) {
	l := &d.ledger.latency
	if l.overtaken.seen() {
		wait = l.overtaken.wait()
	}
	switch {
	case d.source.quota.Met(d.rows), d.whole && !l.gap.seen():
	case l.epochs < latencyProof || !d.source.familiar:
		return wire.Linger
	case l.gap.seen() || !d.ledger.delivery.Pieces(): // a stream may be cut anywhere
		wait = max(wait, l.gap.wait())
	}
	return wait
}

// note learns from a row that is about to join a draft. alone says that no other can.
func (p *dispatcher) note(d *draft, r *wire.Row, alone bool, now int64) {
	if d.event != p.event {
		p.touched = append(p.touched, d)
		if d.spread = d.rows > 0; d.spread {
			d.ledger.latency.gap.observe(now - d.heard)
		}
		if next := d.successor(); next != nil && (next.released > 0 || d.source.quota.Met(next.rows)) && next.event != p.event {
			d.ledger.latency.overtaken.observe(now - next.heard)
		}
	}
	d.event, d.whole = p.event, alone || r.Leads || r.Along
	d.rows++
	d.source.quota.Raise(d.rows)
}

// successor returns the open epoch that follows d in its source's time, or nil.
func (d *draft) successor() *draft {
	later := d.line.after(d.time, maxSearch)
	if later == 0 {
		return nil
	}
	next, _ := d.line.fromEnd(later - 1)
	return next
}

// schedule sets a time for each draft that the present event has added to.
func (p *dispatcher) schedule() {
	for _, d := range p.touched {
		if d.event != p.event || d.sent { // it has closed since
			continue
		}
		if len(p.touched) == 1 && d.ledger.delivery.Pieces() && !d.spread && d.rows >= fewestInDatagram {
			d.whole = true
		}
		p.cancel(d)
		if wait := d.wait(); wait < wire.Linger { // by then it closes anyway
			d.due = d.heard + int64(wait)
			heap.Push(&p.waiting, d)
		}
	}
	p.touched = p.touched[:0]
	p.event++
}

// cancel takes a draft off the schedule.
func (p *dispatcher) cancel(d *draft) {
	if d.place > 0 {
		heap.Remove(&p.waiting, d.place-1)
	}
}

// closed learns from a draft to which no more can be added.
func (*dispatcher) closed(d *draft, now int64) {
	d.source.quota.Learn(d.rows)
	d.source.familiar = true
	l := &d.ledger.latency
	l.epochs++
	l.gap.age(now)
	l.overtaken.age(now)
}

// dispatch ends an event: it passes on the epochs that are due, each after its source's earlier ones.
func (a *assembler) dispatch() {
	p := &a.dispatcher
	p.schedule()
	for len(p.waiting) > 0 && p.waiting[0].due <= a.now {
		d := p.waiting[0]
		later := d.line.after(d.time, maxSearch)
		for n := later + d.unreleasedBefore(later); n > later; n-- {
			earlier, _ := d.line.fromEnd(n)
			a.release(earlier)
		}
		a.release(d)
	}
}

// unreleasedBefore counts the epochs that wait right before d, which so many follow.
func (d *draft) unreleasedBefore(later int) (n int) {
	for {
		earlier, ok := d.line.fromEnd(later + n + 1)
		if !ok || earlier.released == len(earlier.measurements) {
			return n
		}
		n++
	}
}

// dueHeap is a [heap.Interface] with the next draft on top. Of two that are due
// together, the one that grew first goes first.
type dueHeap []*draft

func (h *dueHeap) Len() int { return len(*h) }

func (h *dueHeap) Less(i, j int) bool {
	a, b := (*h)[i], (*h)[j]
	return a.due < b.due || a.due == b.due && a.row < b.row
}

func (h *dueHeap) Swap(i, j int) {
	s := *h
	s[i], s[j] = s[j], s[i]
	s[i].place, s[j].place = i+1, j+1
}

func (h *dueHeap) Push(x any) {
	d, _ := x.(*draft)
	*h = append(*h, d)
	d.place = len(*h)
}

// Pop drops the last draft, which no caller wants back.
func (h *dueHeap) Pop() any {
	last := len(*h) - 1
	(*h)[last].place = 0
	*h = (*h)[:last]
	return nil
}
