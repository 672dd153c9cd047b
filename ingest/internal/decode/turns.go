package decode

import "fix99/pseudorange"

// turn is a file's place in the merge: by the time of its first entry, then those
// that the roster has placed, then in the order of the inputs.
type turn struct {
	due      pseudorange.Time
	newcomer bool
	place    int
	lane     *lane
}

func (l *lane) turn() turn { return turn{l.waiting.due(), l.newcomer, l.place, l} }

// turns is a [container/heap.Interface] with the next turn on top.
type turns []turn

func (h *turns) Len() int      { return len(*h) }
func (h *turns) Swap(i, j int) { (*h)[i], (*h)[j] = (*h)[j], (*h)[i] }

func (h *turns) Less(i, j int) bool {
	switch a, b := &(*h)[i], &(*h)[j]; {
	case a.due != b.due:
		return a.due < b.due
	case a.newcomer != b.newcomer:
		return b.newcomer
	default:
		return a.place < b.place
	}
}

func (h *turns) Push(x any) {
	t, _ := x.(turn)
	*h = append(*h, t)
}

// Pop drops the last turn, which no caller wants back.
func (h *turns) Pop() any {
	*h = (*h)[:len(*h)-1]
	return nil
}
