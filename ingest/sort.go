package ingest

import (
	"cmp"
	"fmt"
	"slices"

	"fix99/ingest/internal/wire"
)

// sorter puts a lone file in time order if it was saved sensor by sensor, or
// newest first. It holds the first rows until they show which it is. Any other
// step back is left alone: it may be a clock that was set back between two sessions.
type sorter struct {
	rows    []wire.Row
	falls   int  // steps back in time, before any step forward
	rose    bool // there was a step forward
	mixed   bool // there is more than one sensor
	sorting bool
	done    bool
}

// maxSorted bounds the rows held, at 176 bytes each.
const maxSorted = 1 << 19

// hold reports whether a row has been taken, to be passed on in its turn.
func (in *input) hold(r *wire.Row) bool {
	s := &in.sorter
	if s.done || in.kind != fileKind || len(in.current) > 1 {
		return false
	}
	if len(s.rows) == maxSorted && s.sorting {
		in.Notice(fmt.Sprintf("only the first %d rows are put in time order; sort the file by time", maxSorted))
	}
	if !r.Timed || len(s.rows) == maxSorted || !s.sorting && !s.watch(r) {
		in.releaseHeld()
		return false
	}
	s.rows = append(s.rows, *r)
	return true
}

// watch reports whether the rows up to r may still need sorting.
func (s *sorter) watch(r *wire.Row) bool {
	if len(s.rows) == 0 {
		return true
	}
	last := &s.rows[len(s.rows)-1]
	other, back := !sameSensor(&last.Measurement, &r.Measurement), r.Time < last.Time
	if s.rose = s.rose || r.Time > last.Time; back && !s.rose {
		s.falls++
	}
	s.sorting = s.falls > maxLate || other && back && !s.mixed && len(s.rows) > maxLate
	s.mixed = s.mixed || other
	return s.sorting || !s.mixed || !s.rose && len(s.rows) < maxEpoch
}

// releaseHeld passes on the rows held, after which no more are.
func (in *input) releaseHeld() {
	rows, read := in.sorter.rows, in.progress
	if in.sorter.sorting {
		in.Notice("time runs backwards in this file, so its rows are put in time order")
		slices.SortStableFunc(rows, func(a, b wire.Row) int { return cmp.Compare(a.Time, b.Time) })
	}
	in.sorter = sorter{done: true}
	for i := 0; i < len(rows) && in.err == nil; i++ {
		in.progress = read * float64(i+1) / float64(len(rows))
		in.assembler.row(in, &rows[i])
	}
	in.progress = read
}
