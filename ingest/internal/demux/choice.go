package demux

import (
	"time"

	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
)

// sink diverts a decoder's epochs.
type sink struct {
	wire.Sink
	epoch func(*pseudorange.Epoch)
}

func (s sink) Epoch(e *pseudorange.Epoch) { s.epoch(e) }

func divert(s *wire.Stream, epoch func(*pseudorange.Epoch)) *wire.Stream {
	diverted := *s
	diverted.Sink = sink{s.Sink, epoch}
	return &diverted
}

const (
	// trial is how long the first fixes wait for a sign of raw ranges: a whole
	// cycle of a receiver's messages, wherever in it the stream was joined.
	trial, maxOnTrial = 2 * time.Second, 100
	// patience is how long they then wait for the ranges to become usable.
	patience, maxPatient = settling + 20*time.Second, 3000
	// lapse is how long fixes may come without raw ranges before the user is told.
	lapse = 2 * time.Minute
	// enoughRanges make a position and a clock.
	enoughRanges = 4
	// preciseFix is the horizontal standard deviation in metres up to which a fix
	// beats any solution from code. RTK-fixed ones have it, and float ones do not.
	preciseFix = 0.25

	besideFixes  = "raw range beside a fix"
	besideRanges = "fix beside raw ranges"
)

// choice lets either a stream's raw ranges or its fixes through. A fix is made
// from the same signals as the ranges, so counting both would halve the variance
// for nothing, and a rover's fixes are not of the same place as its base's ranges.
type choice struct {
	stream   *wire.Stream
	state    state
	expected origin // the best of which there has been a sign
	inUse    origin // of the ranges, in the state onRanges

	// What the fixes have shown.
	heard, placed, rtk, precise bool
	agreement                   agreement

	fixes  int // that were let through
	held   []pseudorange.Epoch
	last   pseudorange.Time // of the latest of those
	dated  bool
	unused pseudorange.Time // of the first fix since ranges were let through, or 0
}

type state int

const (
	undecided state = iota
	onFixes
	onRanges
)

// origin says whose raw ranges are.
type origin int

const (
	none    origin = iota
	relayed        // of the receiver, or of a base station whose corrections are in its log
	own
)

// whyFixes says why the fixes are better than ranges of an origin, or returns "".
func (c *choice) whyFixes(from origin) string {
	const otherwise = "; --prefer ranges uses those instead"
	switch {
	case c.stream.Prefer == wire.PreferRanges || !c.placed:
		return ""
	case c.stream.Prefer == wire.PreferFixes:
		return "the receiver's fixes are used and its raw ranges are not, as --prefer asks"
	case from == relayed && (c.rtk || c.agreement.refuted()):
		return "the rover's fixes are used, since the RTCM ranges beside them seem to be its base station's" + otherwise
	case c.precise && !c.stream.Based:
		return "the receiver's RTK-fixed fixes are used, since they are better than its raw ranges" + otherwise
	}
	return ""
}

// refuses reports whether the fixes are better than n ranges, and if so counts those and says why.
func (c *choice) refuses(from origin, n int) bool {
	why := c.whyFixes(from)
	if why != "" {
		c.stream.Ignore(besideFixes, n)
		c.stream.Notice(why)
	}
	return why != ""
}

// trusts reports whether ranges are known to be of the antenna that is wanted.
func (c *choice) trusts(from origin) bool {
	return from == own || !c.placed || c.agreement.confirmed || c.stream.Prefer == wire.PreferRanges
}

// fix takes an epoch of fixes, which has no measurements if it only shows the sky.
func (c *choice) fix(e *pseudorange.Epoch) {
	isFix := len(e.Measurements) > 0
	if c.stream.Base { // of which only the ranges serve
		if isFix {
			c.stream.Ignore(besideRanges, 1)
		}
		return
	}
	c.heard = true
	if isFix {
		c.weigh(e)
	}
	switch {
	case c.state == onFixes:
		c.pass(e)
	case c.state == onRanges && !isFix:
	case c.state == onRanges && c.trusts(c.inUse) && c.whyFixes(c.inUse) == "":
		c.leaveOut(e)
	case isFix || len(c.held) > 0:
		c.hold(e)
	case c.expected == none:
		c.pass(e)
	}
}

// weigh notes what a fix shows of the receiver.
func (c *choice) weigh(e *pseudorange.Epoch) {
	c.placed = true
	c.rtk = c.rtk || e.Datum == wire.RTKDatum
	c.precise = c.precise || e.Measurements[0].Sigma <= preciseFix
	if c.expected == relayed || c.state != onFixes {
		c.agreement.addFix(e)
	}
}

// leaveOut counts a fix, and any that are held, as needless beside the ranges.
func (c *choice) leaveOut(e *pseudorange.Epoch) {
	c.stream.Ignore(besideRanges, 1+len(c.held))
	c.held = nil
	if c.unused == 0 {
		c.unused = e.Time
	} else if e.Time.Sub(c.unused) > lapse {
		c.stream.Notice("raw ranges have stopped while fixes go on; if the receiver was reset, enable its raw messages again")
	}
}

func (c *choice) hold(e *pseudorange.Epoch) {
	c.held = append(c.held, wire.CloneEpoch(e))
	wait, most := trial, maxOnTrial
	if c.expected != none {
		wait, most = patience, maxPatient
	}
	decided := c.expected != none && c.whyFixes(c.expected) != "" || c.state == onRanges && c.whyFixes(c.inUse) != ""
	if decided || e.Dated == c.held[0].Dated && e.Time.Sub(c.held[0].Time) >= wait || len(c.held) >= most {
		c.release()
	}
}

// idle ends the trial early: with two fixes, a whole cycle has been seen.
func (c *choice) idle() {
	if c.expected == none && len(c.held) >= 2 {
		c.release()
	}
}

// release settles for the fixes, if any are held.
func (c *choice) release() {
	if len(c.held) == 0 {
		return
	}
	switch why := c.whyFixes(c.expected); {
	case c.expected == none:
	case why != "":
		c.stream.Notice(why)
	case c.state == onRanges || c.agreement.ranges != spot{}:
		c.stream.Notice("the receiver's fixes are used, since nothing shows that the RTCM ranges beside them are of the same antenna; " +
			"if they are, give --prefer ranges")
	default:
		c.stream.Notice("the receiver's fixes are used, since the raw ranges lack ephemerides; " +
			"on a u-blox enable UBX-RXM-SFRBX, or else add a RINEX navigation file")
	}
	c.held[0].Supersedes = c.state == onRanges
	c.state = onFixes
	for i := range c.held {
		c.pass(&c.held[i])
	}
	c.held = nil
}

func (c *choice) pass(e *pseudorange.Epoch) {
	if len(e.Measurements) > 0 {
		c.fixes++
		c.last, c.dated = e.Time, e.Dated
	}
	c.stream.Epoch(e)
}

// raw takes an epoch of corrected ranges.
func (c *choice) raw(e *pseudorange.Epoch, from origin) {
	n := len(e.Measurements)
	if from == relayed && n >= enoughRanges {
		c.agreement.addRanges(e)
	}
	if c.refuses(from, n) {
		return
	}
	switch {
	case c.state == onRanges && from == c.inUse:
	case c.state == undecided && len(c.held) == 0:
		if n > 0 {
			c.takeRanges(from)
		}
	case n < enoughRanges || !c.trusts(from) || c.isPast(e) || c.state == onRanges && from < c.inUse:
		c.stream.Ignore(besideFixes, n)
		return
	default:
		first := *e
		first.Supersedes = c.state != undecided
		e = &first
		c.takeRanges(from)
	}
	if n > 0 {
		c.unused = 0
	}
	if c.agreement.confirmed {
		c.held = nil
	}
	c.stream.Epoch(e)
}

// isPast reports whether ranges come from a backlog of the time for which fixes were used.
func (c *choice) isPast(e *pseudorange.Epoch) bool {
	return c.state == onFixes && c.dated && e.Time <= c.last && c.last.Sub(e.Time) < 2*maxBacklog
}

// takeRanges settles for the ranges of an origin.
func (c *choice) takeRanges(from origin) {
	switch {
	case c.state == onFixes:
		c.stream.Inform("raw ranges are now usable; the estimate starts again from them, without the fixes")
	case c.state == onRanges:
		c.stream.Inform("the receiver's own ranges have begun; the estimate starts again from them, without those of RTCM")
	case from == relayed && c.heard && !c.placed:
		c.stream.Notice("the receiver has no fix, so the position is that of the RTCM station: if these are corrections, that is the base")
	}
	c.stream.Ignore(besideRanges, len(c.held))
	c.held, c.state, c.inUse = nil, onRanges, from
}
