package ingest

import (
	"cmp"
	"math"
	"slices"

	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
)

// merger interleaves several files by data time. Each file's output waits in
// its queue until every other file has some too, or has ended.
type merger struct {
	files    []*input // that have not ended, or still have a queue
	draining bool
}

// item is work to do in its turn or, without any, a row.
type item struct {
	time pseudorange.Time
	work func() error
	row  wire.Row
}

// Holding is part of [wire.Queue].
func (in *input) Holding() bool {
	m := &in.merger
	return in.kind == fileKind && !m.draining && (len(m.files) > 1 || len(in.queue) > 0)
}

// InTurn is part of [wire.Queue].
func (in *input) InTurn(t pseudorange.Time, work func() error) {
	in.queue = append(in.queue, item{time: t, work: work})
}

func (in *input) queueEpoch(e *pseudorange.Epoch) {
	kept := *e
	kept.Measurements, kept.Sky = slices.Clone(e.Measurements), slices.Clone(e.Sky)
	in.InTurn(e.Time, func() error {
		in.assembler.whole(in, &kept)
		return nil
	})
}

// queueRow puts rows without a time first, so that such files follow one another.
func (in *input) queueRow(r *wire.Row) {
	it := item{time: math.MinInt64, row: *r}
	if r.Timed {
		it.time = r.Time
	}
	in.queue = append(in.queue, it)
}

// due returns the time of the first item in the queue.
func (in *input) due() pseudorange.Time { return in.queue[in.next].time }

// release passes on the first item in the queue.
func (in *input) release() {
	if it := &in.queue[in.next]; it.work != nil {
		in.reason = cmp.Or(it.work(), in.reason)
	} else {
		in.assembler.row(in, &it.row)
	}
	if in.next++; in.next == len(in.queue) {
		clear(in.queue)
		in.queue, in.next = in.queue[:0], 0
	}
}

// retire frees the queue of a file that has no more to give, and reports whether it did.
func (in *input) retire() bool {
	if in.Health != Ended || len(in.queue) > 0 {
		return false
	}
	in.queue = nil
	return true
}

// wanted returns the file of which more must be read, or nil when all have ended.
func (m *merger) wanted() *input {
	for _, in := range m.files {
		if len(in.queue) == 0 && in.Health != Ended {
			return in
		}
	}
	return nil
}

// drain passes on all that is known to come before anything still unread.
func (m *merger) drain() {
	m.draining = true
	defer func() { m.draining = false }()
	for {
		m.files = slices.DeleteFunc(m.files, (*input).retire)
		if len(m.files) == 0 || m.wanted() != nil {
			return
		}
		first, until := m.files[0], pseudorange.Time(math.MaxInt64)
		for _, in := range m.files[1:] {
			if in.due() < first.due() {
				first, until = in, first.due()
			} else {
				until = min(until, in.due())
			}
		}
		first.release()
		for len(first.queue) > 0 && first.due() < until {
			first.release()
		}
	}
}
