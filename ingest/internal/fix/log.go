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
// until they have shown how its times run. On a live stream only those without a time do.
type Log struct {
	List

	held    []heldFix
	falls   int // steps back in time among them
	settled bool
}

type heldFix struct {
	Fix
	line    int
	timed   bool
	arrived pseudorange.Time
}

const (
	// maxUntimed fixes wait for one with a time, as a receiver's first ones may lack it.
	maxUntimed = 1200
	// maxReversed fixes, of 300 bytes each, are put in time order.
	maxReversed = 1 << 18
	// maxWait is how long fixes wait that come through a pipe or a link.
	maxWait = 2 * time.Second
	// fewestFalls tells a log that runs backwards from one wild time.
	fewestFalls = 2
)

// Add is [List.Add].
func (l *Log) Add(f *Fix, line int) { l.take(heldFix{*f, line, true, l.Stream.Now}) }

// AddUntimed is Add for a fix that states no time. Among dated ones it is left out.
func (l *Log) AddUntimed(f *Fix, line int) { l.take(heldFix{*f, line, false, l.Stream.Now}) }

func (l *Log) take(f heldFix) {
	if l.settled {
		l.pass(&f)
		return
	}
	rose := false
	if n := len(l.held); n > 0 && l.held[n-1].timed && f.timed && f.Time != l.held[n-1].Time {
		if rose = f.Time > l.held[n-1].Time; !rose {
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
	case !reversed && (rose || len(l.held) >= maxUntimed), f.timed && l.Stream.Live, f.arrived.Sub(l.held[0].arrived) >= maxWait:
		l.Flush()
	}
}

// Idle is for a pause in the stream. A receiver may pause between fixes that lack a time.
func (l *Log) Idle() {
	if slices.ContainsFunc(l.held, func(f heldFix) bool { return f.timed }) {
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
		l.addUntimed(&f.Fix, f.line, f.arrived)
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
