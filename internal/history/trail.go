package history

import (
	"slices"
	"time"

	"fix99/estimator"
	"fix99/geo"
	"fix99/pseudorange"
)

const (
	// The data time between looks at a source that moves, and at one that does not.
	movingStep  = 200 * time.Millisecond
	restingStep = time.Second
	// recentPlaces is a minute of a UWB tag, and five of a receiver at 1 Hz.
	recentPlaces = 300
	// maxPlaces is a few for each pixel across a plot.
	maxPlaces = 4096
)

// Place is where a source was estimated to be.
type Place struct {
	Time     pseudorange.Time
	Position geo.Vec
}

// Trail keeps the way that a source has gone, more finely than a [History]
// could. A rest counts as one place. The zero value is empty and ready for use.
type Trail struct {
	recent []Place // all of the latest
	whole  []Place // one in skip+1 of all but the last
	passed int     // places before the last
	skip   int

	looked        pseudorange.Time
	state         estimator.State // at the latest look
	moving, moved bool            // at the latest look, and at any
}

// Observe is to be called after each epoch that l takes in, with its time.
func (t *Trail) Observe(l *estimator.Localizer, now pseudorange.Time) {
	step := restingStep
	if t.moving {
		step = movingStep
	}
	if len(t.recent) > 0 && now.Sub(t.looked).Abs() < step {
		return
	}
	t.looked = now
	s := l.Snapshot()
	t.state = s.State
	if e := s.Estimate; e != nil && e.Axes[0].Bounded() && e.Axes[1].Bounded() {
		t.add(Place{s.Time, e.Position}, s.State == estimator.Moving || e.Velocity != nil)
	}
}

func (t *Trail) add(p Place, moving bool) {
	last := len(t.recent) - 1
	if last >= 0 && !moving && !t.moving {
		t.recent[last] = p // the same place, better known
		return
	}
	if last >= 0 {
		t.keep(t.recent[last])
	}
	t.recent = append(t.recent[max(len(t.recent)+1-recentPlaces, 0):], p)
	t.moving, t.moved = moving, t.moved || moving
}

// keep adds a place to the whole way, which is thinned out evenly when it is full.
func (t *Trail) keep(p Place) {
	if t.passed&t.skip == 0 {
		t.whole = append(t.whole, p)
	}
	t.passed++
	if len(t.whole) < maxPlaces {
		return
	}
	t.skip = 2*t.skip + 1
	for i := range maxPlaces / 2 {
		t.whole[i] = t.whole[2*i]
	}
	t.whole = t.whole[:maxPlaces/2]
}

// State returns that of the source at most a second ago, or "" before its first epoch.
func (t *Trail) State() estimator.State { return t.state }

// Recent returns a copy of the latest places, or nil if the source never moved.
func (t *Trail) Recent() []Place {
	if !t.moved {
		return nil
	}
	return slices.Clone(t.recent)
}

// Whole returns a copy of the whole way, or nil if the source never moved.
func (t *Trail) Whole() []Place {
	if !t.moved {
		return nil
	}
	return slices.Concat(t.whole, t.recent[len(t.recent)-1:])
}
