package site

import (
	"slices"
	"time"

	"fix99/geo"
	"fix99/internal/kalman"
	"fix99/pseudorange"
)

// So many of a path's arrivals and a transmitter's messages are kept for finding clocks.
const recentArrivals, recentMessages = 8, 32

// transmitter is a source at a known place: a reference.
type transmitter struct {
	position geo.Vec
	paths    map[*clock]*path
	ordered  []*path // the same, in the order first heard
	recent   []*message
	bursts   bursts
}

// path is the way from a transmitter to a sensor.
type path struct {
	clock  *clock
	recent []*arrival

	begun bool          // it has a bias
	state *kalman.State // that bias in the ensemble, or nil
	prior float64       // its variance before any data, in m²
}

// hear notes an arrival, and returns its path.
func (t *transmitter) hear(a *arrival) *path {
	p := t.paths[a.clock]
	if p == nil {
		p = &path{clock: a.clock}
		t.paths[a.clock], t.ordered = p, append(t.ordered, p)
	}
	p.recent = keepLatest(append(p.recent, a), recentArrivals)
	return p
}

func keepLatest[T *arrival | *message](all []T, n int) []T {
	return slices.Delete(all, 0, max(len(all)-n, 0))
}

// strays returns the path's arrivals since it last agreed with other sensors, or still may.
func (p *path) strays() []*arrival {
	for i, a := range slices.Backward(p.recent) {
		if m := a.message; a.agreed || m != nil && !m.closed && len(m.arrivals) > 1 {
			return p.recent[i+1:]
		}
	}
	return p.recent
}

// bursts numbers a transmitter's messages by the order of the rows alone, as no
// clock can tell apart those of a strictly periodic one. A burst ends when a sensor
// is heard again, and where rows have times also when those move on.
type bursts struct {
	number   int64
	began    pseudorange.Time
	interval time.Duration // about the shortest between a sensor's rows
}

// assign gives an arrival its burst. The path's arrivals are those before it, and
// overtaken says that a sensor of the open burst has heard something else since.
func (b *bursts) assign(a *arrival, earlier *path, timed, overtaken bool) {
	const apart = 4 // times of one message differ by under this share of the interval
	repeated := false
	if earlier != nil {
		last := earlier.recent[len(earlier.recent)-1]
		repeated = last.burst == b.number
		if gap := a.stated.Sub(last.stated); b.interval <= 0 || gap < 2*b.interval {
			b.interval = gap
		} else {
			b.interval *= 2
		}
	}
	if repeated || timed && a.stated.Sub(b.began).Abs() > b.interval/apart || !timed && overtaken {
		b.number++
		b.began = a.stated
	}
	a.burst = b.number
}

// overtaken reports whether a sensor of the open burst has had a row since.
func (t *transmitter) overtaken() bool {
	return slices.ContainsFunc(t.ordered, func(p *path) bool {
		last := p.recent[len(p.recent)-1]
		return last.burst == t.bursts.number && last.serial < p.clock.heard
	})
}
