package decode

import (
	"cmp"
	"slices"

	"fix99/pseudorange"
)

// timeline is a queue of values with their data times. It is the one place where
// data waits to be put in order: a file's output until its turn among the files
// or until it is sorted, and a source's epochs until they are complete. Values
// with the same time keep the order in which they came.
type timeline[T any] struct {
	slots []slot[T]
	head  int // slots before it have left
}

type slot[T any] struct {
	time  pseudorange.Time
	value T
}

func (l *timeline[T]) len() int { return len(l.slots) - l.head }

// due returns the time of the first value.
func (l *timeline[T]) due() pseudorange.Time { return l.slots[l.head].time }

// after counts the values at the end that are later than t, up to a limit.
func (l *timeline[T]) after(t pseudorange.Time, limit int) int {
	n, limit := 0, min(limit, l.len())
	for n < limit && l.slots[len(l.slots)-1-n].time > t {
		n++
	}
	return n
}

// fromEnd returns the value that n others follow, if there is one.
func (l *timeline[T]) fromEnd(n int) (value T, ok bool) {
	if n >= l.len() {
		return value, false
	}
	return l.slots[len(l.slots)-1-n].value, true
}

// insert puts a value ahead of the last n.
func (l *timeline[T]) insert(t pseudorange.Time, value T, n int) {
	if len(l.slots) == cap(l.slots) && l.head >= l.len() {
		l.slots, l.head = slices.Delete(l.slots, 0, l.head), 0
	}
	l.slots = append(l.slots, slot[T]{t, value})
	for i := len(l.slots) - 1; n > 0; i, n = i-1, n-1 {
		l.slots[i-1], l.slots[i] = l.slots[i], l.slots[i-1]
	}
}

// pop takes out the first value.
func (l *timeline[T]) pop() T {
	value := l.slots[l.head].value
	l.head++
	if l.head == len(l.slots) {
		clear(l.slots)
		l.slots, l.head = l.slots[:0], 0
	}
	return value
}

// trim frees the storage of an empty timeline that has been long.
func (l *timeline[T]) trim() {
	const short = 8
	if l.len() == 0 && cap(l.slots) > short {
		*l = timeline[T]{}
	}
}

// sort puts all the values in time order.
func (l *timeline[T]) sort() {
	slices.SortStableFunc(l.slots[l.head:], func(a, b slot[T]) int { return cmp.Compare(a.time, b.time) })
}
