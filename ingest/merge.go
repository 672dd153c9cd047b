package ingest

import (
	"math"
	"slices"

	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
)

// merger interleaves several files by data time. Each file's output waits in
// its queue until every other file has some too, or has ended.
type merger struct {
	files []*input // that have not ended, or still have a queue
}

// item is a row or, if epoch is set, a whole epoch.
type item struct {
	row   wire.Row
	epoch *pseudorange.Epoch
}

func itemOf(e *pseudorange.Epoch) item {
	kept := *e
	kept.Measurements, kept.Sky = slices.Clone(e.Measurements), slices.Clone(e.Sky)
	return item{epoch: &kept}
}

// time puts rows without a time first, so that such files follow one another.
func (it *item) time() pseudorange.Time {
	switch {
	case it.epoch != nil:
		return it.epoch.Time
	case it.row.Timed:
		return it.row.Time
	}
	return math.MinInt64
}

// holds reports whether the output of an input must be queued.
func (m *merger) holds(in *input) bool {
	return in.kind == fileKind && (len(m.files) > 1 || len(in.queue) > 0)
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
func (m *merger) drain(a *assembler) {
	for {
		m.files = slices.DeleteFunc(m.files, func(in *input) bool { return in.Health == Ended && len(in.queue) == 0 })
		if len(m.files) == 0 || m.wanted() != nil {
			return
		}
		first, until := m.files[0], pseudorange.Time(math.MaxInt64)
		for _, in := range m.files[1:] {
			if t, least := in.queue[in.next].time(), first.queue[first.next].time(); t < least {
				first, until = in, least
			} else {
				until = min(until, t)
			}
		}
		for more := true; more; more = first.next < len(first.queue) && first.queue[first.next].time() < until {
			if it := &first.queue[first.next]; it.epoch != nil {
				a.whole(first, it.epoch)
			} else {
				a.row(first, &it.row)
			}
			first.next++
		}
		if first.next == len(first.queue) {
			first.queue, first.next = first.queue[:0], 0
		}
		if first.Health == Ended && len(first.queue) == 0 {
			first.queue = nil
		}
	}
}
