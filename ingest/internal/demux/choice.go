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

	besideRanges = "NMEA fix beside raw ranges"
)

// choice lets either a stream's raw ranges or its NMEA fixes through. A fix is
// made from the same signals as the ranges, so counting both would halve the
// variance for nothing.
type choice struct {
	stream   *wire.Stream
	state    state
	expected bool // there has been a sign of raw ranges
	heard    bool // there has been an epoch of NMEA
	fixes    int  // that were let through
	held     []pseudorange.Epoch
	last     pseudorange.Time // of the latest of those
	dated    bool
	unused   pseudorange.Time // of the first fix since ranges were let through, or 0
}

type state int

const (
	undecided state = iota
	onFixes
	onRanges
)

// fix takes an epoch of NMEA, which has no measurements if it only shows the sky.
func (c *choice) fix(e *pseudorange.Epoch) {
	c.heard = true
	isFix := len(e.Measurements) > 0
	switch {
	case c.state == onFixes:
		c.pass(e)
	case c.state == onRanges && isFix:
		c.stream.Ignore(besideRanges, 1)
		if c.unused == 0 {
			c.unused = e.Time
		} else if e.Time.Sub(c.unused) > lapse {
			c.stream.Notice("raw ranges have stopped while NMEA goes on; if the receiver was reset, enable its raw messages again")
		}
	case c.state == onRanges:
	case isFix || len(c.held) > 0:
		c.hold(e)
	case !c.expected:
		c.pass(e)
	}
}

func (c *choice) hold(e *pseudorange.Epoch) {
	c.held = append(c.held, wire.CloneEpoch(e))
	wait, most := trial, maxOnTrial
	if c.expected {
		wait, most = patience, maxPatient
	}
	if e.Dated == c.held[0].Dated && e.Time.Sub(c.held[0].Time) >= wait || len(c.held) >= most {
		c.release()
	}
}

// idle ends the trial early: with two fixes, a whole cycle has been seen.
func (c *choice) idle() {
	if !c.expected && len(c.held) >= 2 {
		c.release()
	}
}

// release settles for the fixes, if any are held.
func (c *choice) release() {
	if len(c.held) == 0 {
		return
	}
	if c.expected {
		c.stream.Notice("NMEA fixes are used, since the raw ranges lack ephemerides; " +
			"on a u-blox enable UBX-RXM-SFRBX, or else add a RINEX navigation file")
	}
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
func (c *choice) raw(e *pseudorange.Epoch) {
	n := len(e.Measurements)
	switch {
	case c.state == onRanges:
	case c.state == undecided && len(c.held) == 0:
		if n > 0 {
			c.state = onRanges
		}
	case n < enoughRanges, c.state == onFixes && c.dated && e.Time <= c.last && c.last.Sub(e.Time) < 2*maxBacklog:
		c.stream.Ignore("raw range beside an NMEA fix", n)
		return
	case c.state == onFixes:
		c.stream.Notice("raw ranges are now usable; the estimate starts again from them, without the NMEA fixes")
		first := *e
		first.Supersedes = true
		e, c.state = &first, onRanges
	default:
		c.stream.Ignore(besideRanges, len(c.held))
		c.held, c.state = nil, onRanges
	}
	if n > 0 {
		c.unused = 0
	}
	c.stream.Epoch(e)
}
