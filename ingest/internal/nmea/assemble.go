package nmea

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"time"

	"fix99/ingest/internal/fix"
	"fix99/ingest/internal/nmea/sentence"
	"fix99/ingest/internal/wire"
)

const (
	// lateness is how far a sentence may trail the newest and still be a late
	// word on an earlier epoch. Further back, the clock has been set back.
	lateness = 2 * time.Second
	// memory is how long GSA, GSV and GST hold for receivers that send them less
	// often than fixes.
	memory = 15 * time.Second

	// The first fixes wait for a date: up to a minute's worth at 20 Hz, but on a
	// live stream only so long.
	maxWaiting, liveWait = 1200, 2 * time.Second
)

// assembler makes one epoch of all the sentences that state one time.
type assembler struct {
	stream   *wire.Stream
	calendar calendar
	sky      sky
	output   output

	open    []epoch // oldest first
	last    timing  // of the latest released
	lagging bool    // sentences have come after those of the next epoch
	timed   bool    // a fix has stated its time

	sentences int        // since the newest epoch began
	quota     wire.Quota // of them

	gst        sentence.Errors
	gstAt      stamp
	gstQuality sentence.Quality // of the fixes that it describes

	outranked bool   // the source sends real ranges, so its fixes are not used
	unused    string // why the latest epoch was no measurement
}

func newAssembler(s *wire.Stream) assembler {
	return assembler{stream: s, calendar: calendar{stream: s}, output: output{stream: s}}
}

// read takes in a standard sentence.
func (a *assembler) read(s *sentence.Sentence) error {
	switch s.Type {
	case sentence.GSA:
		return a.sky.readGSA(s)
	case sentence.GSV:
		return a.sky.readGSV(s)
	case sentence.GST:
		return a.readGST(s)
	case sentence.ZDA:
		// Some receivers announce the next second, so ZDA opens no epoch.
		t, date, err := s.ZDA()
		if err == nil {
			a.date(a.calendar.stamp(t), date, false)
		}
		return err
	case sentence.VTG: // it has no time, and follows its fix
		if n := len(a.open); n > 0 && math.IsNaN(a.open[n-1].motion.Speed) {
			a.open[n-1].motion = s.Motion()
		}
		return nil
	case sentence.DTM:
		a.readDTM(s)
		return nil
	}
	return a.readFix(s)
}

func (a *assembler) readFix(s *sentence.Sentence) error {
	var f sentence.Fix
	if err := s.Fix(&f); err != nil {
		return err
	}
	at, measured := a.calendar.stamp(f.Time), f.Quality.Measured() && hasPosition(&f)
	e := a.epochOf(at, s.Type, measured)
	if e == nil {
		a.stream.Ignore("epoch already stated", 1)
		return nil
	}
	e.add(&f, s, at)
	if measured && at.step > 0 {
		a.timed = true
		a.calendar.advance(at)
	}
	// A status that is not understood is no reason to doubt the date.
	if measured || f.Quality == sentence.Unstated && hasPosition(&f) {
		a.date(at, f.Date, true)
	}
	return nil
}

// epochOf returns the open epoch to which a sentence belongs, which may be a new
// one, or nil if its epoch is past.
func (a *assembler) epochOf(at stamp, t sentence.Type, measured bool) *epoch {
	newest := &a.last
	if len(a.open) > 0 {
		newest = &a.open[len(a.open)-1].timing
	}
	if at.step == 0 {
		// Without times, an epoch ends where a type of sentence comes again.
		switch {
		case measured && a.timed:
			return nil
		case len(a.open) > 0 && newest.at.step == 0 && !newest.has(t):
			return &a.open[len(a.open)-1]
		}
		return a.begin(at)
	}
	if e := a.find(at, t); e != nil {
		return e
	}
	if a.last.holds(at, t) {
		a.lagging = a.lagging || !a.last.has(t) && t <= sentence.GNS
		return nil
	}
	if behind := newest.at.count.Sub(at.count); newest.at.step > 0 && behind > 0 && behind <= lateness {
		return nil
	}
	return a.begin(at)
}

// find returns the one of the newest two epochs that holds a sentence, or nil.
func (a *assembler) find(at stamp, t sentence.Type) *epoch {
	for i := len(a.open) - 1; i >= max(len(a.open)-2, 0); i-- {
		if e := &a.open[i]; e.holds(at, t) {
			return e
		}
	}
	return nil
}

func (a *assembler) begin(at stamp) *epoch {
	a.quota.Learn(a.sentences)
	a.sentences = 0
	a.seal()
	if !a.awaitsDate() || len(a.open) >= maxWaiting ||
		a.stream.Live && (at.step == 0 || at.count.Sub(a.open[0].at.count).Abs() > liveWait) {
		a.release(a.lag())
	}
	a.sky.turn(at)
	// An epoch is large, so it is cleared in place and not copied in.
	n := len(a.open)
	a.open = slices.Grow(a.open, 1)[:n+1]
	e := &a.open[n]
	*e = epoch{}
	e.at, e.dating = at, a.calendar.dating
	e.motion.Speed = math.NaN()
	return e
}

// awaitsDate reports whether the first fix is open and has no date. A date that
// came after it would make time jump.
func (a *assembler) awaitsDate() bool {
	return !a.calendar.settled && len(a.open) > 0 && !a.open[0].dating.known && a.open[0].quality().Measured()
}

// lag returns how many epochs must stay open for their late sentences.
func (a *assembler) lag() int {
	if a.lagging {
		return 1
	}
	return 0
}

// idle releases what a burst of sentences stated. A first fix without a date
// waits for the next burst, since the stream may have been joined in this one.
func (a *assembler) idle() {
	if !a.awaitsDate() || len(a.open) > 1 {
		a.release(a.lag())
	}
}

// count notes a sentence that has been read. A group of GSV counts once, at its
// end, since its length changes with the sky.
func (a *assembler) count(s *sentence.Sentence) {
	if a.stream.Live && (s.Type != sentence.GSV || bytes.Equal(s.Field(1), s.Field(2))) {
		a.sentences++
	}
}

// releaseWhole releases a live fix that has as many sentences as the receiver is known to send.
func (a *assembler) releaseWhole() {
	if a.stream.Live && a.stream.Prompt && a.quota.Met(a.sentences) {
		a.idle()
	}
}

// date gives a date to the epoch of its time, and to those that have none.
func (a *assembler) date(at stamp, date sentence.Date, rmc bool) {
	if date == (sentence.Date{}) || !a.calendar.note(at, date, rmc) {
		return
	}
	own := a.find(at, sentence.ZDA)
	for i := range a.open {
		if e := &a.open[i]; e == own || !e.dating.known {
			e.dating = a.calendar.dating
		}
	}
}

func (a *assembler) readGST(s *sentence.Sentence) error {
	gst, err := s.GST()
	if err != nil {
		return err
	}
	at := a.calendar.stamp(gst.Time)
	if n := len(a.open); n > 0 {
		if newest := a.open[n-1].at; at.step == 0 {
			at = newest
		} else if at.count > newest.count && !at.same(newest) {
			a.seal() // it comes ahead of its fix
		}
	}
	a.gst, a.gstAt = gst, at
	return nil
}

func (a *assembler) readDTM(s *sentence.Sentence) {
	a.output.datum = ""
	if code := s.Field(1); len(code) > 0 && string(code) != "W84" {
		a.output.datum = fmt.Sprintf("NMEA datum %.8q", code)
		a.stream.Notice("the receiver's DTM names a datum other than WGS84, and positions are in that datum; set the receiver to WGS84")
	}
}

// seal gives the newest epoch the conditions that hold now.
func (a *assembler) seal() {
	if len(a.open) == 0 || a.open[len(a.open)-1].sealed {
		return
	}
	e := &a.open[len(a.open)-1]
	e.sealed, e.solution, e.strength = true, a.sky.solution, fix.MeanStrength(a.sky.view())
	e.gst = sentence.Errors{East: math.NaN(), North: math.NaN(), Up: math.NaN()}
	if a.gstAt.step == 0 {
		return
	}
	if a.gstAt.same(e.at) {
		a.gstQuality = e.quality()
	}
	if e.quality() == a.gstQuality && e.at.count.Sub(a.gstAt.count).Abs() <= memory {
		e.gst = a.gst
	}
}

// release delivers all but the newest so many epochs.
func (a *assembler) release(keep int) {
	n := len(a.open) - keep
	if n <= 0 {
		return
	}
	if keep == 0 {
		a.seal()
	}
	for i := range a.open[:n] {
		switch e := &a.open[i]; {
		case a.outranked:
			a.stream.Ignore("fix beside real ranges", 1)
		case e.quality().Measured():
			a.output.fix(e, a.sky.view())
			a.calendar.settled = true
		default:
			why := unusable[e.quality()]
			a.stream.Ignore(why.cause, 1)
			a.output.noFix(a.sky.view())
			if a.unused == "" || e.quality() != sentence.NoFix {
				a.unused = why.reason
			}
		}
	}
	a.last = a.open[n-1].timing
	a.open = append(a.open[:0], a.open[n:]...)
}
