package phase

import (
	"time"

	"fix99/pseudorange"
)

// bridge is the state of a [pseudorange.Bridge], or nil, with the time since that began.
type bridge struct {
	state *unknown
	since time.Duration
}

// cross moves a bridge on by some time. Each bridge is independent of the last. With the
// rate q, the times s since its start and u until its end, and φ = u/(u + Δt), it begins
// with the variance q²·s·u/(s + u), and then
//
//	x ← φ·x,   P ← φ²·P + q²·φ·Δt
func (k *states) cross(b *bridge, now pseudorange.Bridge, elapsed time.Duration) {
	zero := now.Rate == 0 || now.Since <= 0 || now.Until <= 0
	if zero || (now.Since-b.since-elapsed).Abs() > elapsed/2 {
		k.Remove(&b.state)
	}
	if b.since = now.Since; zero {
		return
	}
	if b.state == nil {
		b.state, elapsed = k.Add(0, pseudorange.Process{}), now.Since
	}
	phi := now.Until.Seconds() / (now.Until + elapsed).Seconds()
	k.Transform(b.state, phi, term{}, now.Rate*now.Rate*phi*elapsed.Seconds())
}
