package pipeline

import (
	"math"
	"time"
)

// window is a half-open stretch of a source's elapsed time. Windows lie end to
// end from its first epoch.
type window struct{ start, end time.Duration }

// endless is the window of a schedule that is switched off.
var endless = window{math.MinInt64, math.MaxInt64}

// windowAt returns the window of the given length that holds t.
func windowAt(t, length time.Duration) window {
	if length == 0 {
		return endless
	}
	start := t - t%length
	if start > t {
		start -= length
	}
	return window{start, start + min(length, math.MaxInt64-max(start, 0))}
}

// advance moves on to the window that holds t, and reports whether t lay past
// the end of w. A t that is a little early changes nothing, but one from long
// before is followed: else one wild time stamp would silence the schedule.
func (w *window) advance(t, length time.Duration) bool {
	if t < w.end && (t >= w.start || w.start-t <= max(length, disorder)) {
		return false
	}
	passed := t >= w.end
	*w = windowAt(t, length)
	return passed
}

// disorder is how far out of order epochs may come without meaning anything.
const disorder = time.Second
