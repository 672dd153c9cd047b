package phase

import (
	"time"

	"fix99/pseudorange"
)

// cross returns the state of a bridge, given the one that it had some time ago. Each
// bridge is independent of the last. With the rate q, the times s since its start and
// u until its end, and φ = u/(u + Δt), it begins with the variance q²·s·u/(s + u), and then
//
//	x ← φ·x,   P ← φ²·P + q²·φ·Δt
func (f *filter) cross(u *unknown, b pseudorange.Bridge, elapsed time.Duration) *unknown {
	since, until := b.Since.Seconds(), b.Until.Seconds()
	if b.Rate == 0 || since <= 0 || until <= 0 {
		f.remove(u)
		return nil
	}
	phi := until / (until + elapsed.Seconds())
	if u == nil || elapsed <= 0 || elapsed >= b.Since {
		f.remove(u)
		u = f.add(0, pseudorange.Process{})
		phi, elapsed = until/(until+since), b.Since
	}
	f.shrink(u, phi, b.Rate*b.Rate*phi*elapsed.Seconds())
	return u
}
