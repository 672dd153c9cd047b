package fix

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"fix99/geo"
	"fix99/pseudorange"
)

// Log is a [List] for what programs and people have saved, whose first fixes wait
// until they have shown how its times run. Those of a live stream do not wait.
type Log struct {
	List

	held    []heldFix
	since   pseudorange.Time // when the first of them arrived
	falls   int              // steps back in time among them
	settled bool
}

type heldFix struct {
	Fix
	line  int
	timed bool
}

const (
	// maxUntimed fixes wait for one with a time, as a receiver's first ones may lack it.
	maxUntimed = 1200
	// maxReversed fixes, of 300 bytes each, are put in time order.
	maxReversed = 1 << 18
	// maxWait is how long fixes wait that come through a pipe.
	maxWait = 2 * time.Second
	// fewestFalls tells a log that runs backwards from one wild time.
	fewestFalls = 2
)

// Add is [List.Add].
func (l *Log) Add(f *Fix, line int) { l.take(heldFix{*f, line, true}) }

// AddUntimed is [List.AddUntimed].
func (l *Log) AddUntimed(f *Fix, line int) { l.take(heldFix{*f, line, false}) }

func (l *Log) take(f heldFix) {
	if l.settled || l.Stream.Live {
		l.pass(&f)
		return
	}
	rose := false
	if n := len(l.held); n == 0 {
		l.since = l.Stream.Now
	} else if last := &l.held[n-1]; last.timed && f.timed && f.Time != last.Time {
		if rose = f.Time > last.Time; !rose {
			l.falls++
		}
	}
	f.Sky = slices.Clone(f.Sky)
	l.held = append(l.held, f)
	reversed := l.falls >= fewestFalls
	switch {
	case len(l.held) == maxReversed:
		l.Stream.Notice(fmt.Sprintf("only the first %d fixes are put in time order; sort the file by time", maxReversed))
		l.Flush()
	case !reversed && (rose || len(l.held) >= maxUntimed), l.Stream.Now.Sub(l.since) >= maxWait:
		l.Flush()
	}
}

// Flush delivers the fixes that wait, after which none do.
func (l *Log) Flush() {
	if len(l.held) == 0 {
		return
	}
	if l.falls >= fewestFalls {
		l.Stream.Inform("time runs backwards in this file, so its fixes are put in time order")
		slices.SortStableFunc(l.held, func(a, b heldFix) int { return cmp.Compare(a.Time, b.Time) })
	}
	dated := map[string]bool{}
	for i := range l.held {
		f := &l.held[i]
		dated[f.Source] = dated[f.Source] || f.timed && f.Dated
	}
	for i := range l.held {
		if f := &l.held[i]; !f.timed && dated[f.Source] {
			l.Ignore("fix without a time", "")
		} else {
			l.pass(f)
		}
	}
	l.held, l.settled = nil, true
}

func (l *Log) pass(f *heldFix) {
	if f.timed {
		l.List.Add(&f.Fix, f.line)
	} else {
		l.List.AddUntimed(&f.Fix, f.line)
	}
}

// pace notices fixes that follow one another faster than anything but a rocket moves.
type pace struct{ fast int }

// implausible takes in a step, and returns its speed in m/s if it is one too many.
func (p *pace) implausible(from, to geo.Geodetic, elapsed time.Duration) float64 {
	const (
		fastestAircraft = 1000 // m/s
		scatter         = 10   // m by which fixes may differ in no time
		steps           = 3    // in a row; one wild fix makes two
		metresADegree   = 111e3
	)
	if elapsed <= 0 || p.fast >= steps {
		return 0
	}
	east := math.Remainder(to.Lon-from.Lon, 360) * math.Cos(to.Lat*math.Pi/180)
	distance := metresADegree * math.Hypot(to.Lat-from.Lat, east)
	if distance < scatter+fastestAircraft*elapsed.Seconds() {
		p.fast = 0
	} else if p.fast++; p.fast == steps {
		return distance / elapsed.Seconds()
	}
	return 0
}
