// Package base pairs a rover's epochs with those of a base station, and settles
// where that is. Package rtk forms their differences.
package base

import (
	"cmp"
	"slices"
	"time"

	"fix99/geo"
	"fix99/ingest/internal/product"
	"fix99/ingest/internal/wire"
	"fix99/internal/carrier"
	"fix99/internal/rtk"
	"fix99/pseudorange"
	"fix99/pseudorange/gnss"
)

const (
	// fresh is the age up to which a live rover takes the base's latest epoch, and
	// waits for no other.
	fresh = 2 * time.Second
	// patience is how long a rover's epoch waits for a live base, beyond the lag
	// that the base has shown, up to maxLag.
	patience, maxLag = 5 * time.Second, 2 * time.Minute
	// maxHeld epochs of either end may wait for the other, at some 5 KB each. A
	// file is not read on while readAhead of its own are waiting.
	maxHeld, readAhead = 4096, 64
	// maxRovers bounds the sources that are kept apart.
	maxRovers = 1024
)

// Feed says how the two ends arrive.
type Feed struct {
	RoverWaits bool // the rovers are read as they are wanted, as files are
	BaseWaits  bool // so is the base
	BaseLive   bool
}

// Pairing holds a run's rover epochs until the base has reached their time. Its
// zero value is that of a run without a base.
type Pairing struct {
	feed       Feed
	now, began pseudorange.Time // by the clock of arrivals, at the latest tick and the first

	base     receiver
	stream   *wire.Stream // of the base
	name     string       // of the station in use
	rival    gnss.Time    // of the latest epoch of any other, since its own latest
	recent   []*rtk.Base  // of the base, in order
	ended    bool
	overdue  bool          // a live one has kept an epoch waiting in vain, and has given nothing since
	lag      time.Duration // of the base behind the rovers
	position position

	rovers  map[string]*rover
	waiting []held
	latest  gnss.Time // of the rovers
	near    geo.Vec   // where the latest was
}

// receiver is one end.
type receiver struct {
	carrier.Receiver
	time           gnss.Time
	step, interval time.Duration // from the epoch before, and the shorter of the last two such
}

func (r *receiver) take(o *gnss.Observations) *carrier.Epoch {
	if r.time != 0 {
		step := o.Time.Sub(r.time).Abs()
		r.step, r.interval = step, min(step, r.step)
	}
	r.time = o.Time
	return r.Take(o)
}

// rover is one source that is set against the base.
type rover struct {
	receiver
	differencer rtk.Differencer
	paired      gnss.Time               // when it last had carrier phase, or else its first epoch
	corrections pseudorange.Corrections // then
}

// held is a rover's epoch that waits.
type held struct {
	rover    *rover
	observed *carrier.Epoch
	coarse   pseudorange.Epoch // from its codes alone
	stream   *wire.Stream
	arrived  time.Duration // since the first tick
}

// Of returns a run's pairing.
func Of(run *wire.Run) *Pairing { return wire.Shared[Pairing](run) }

// Expect says that the run has a base.
func (p *Pairing) Expect(feed Feed) { p.feed, p.ended = feed, false }

// Base takes the base's observations, and the epoch that their codes gave.
func (p *Pairing) Base(s *wire.Stream, o *gnss.Observations, coarse *pseudorange.Epoch) {
	if p.stream != nil && s.Input == p.stream.Input && coarse.Source != p.name && !p.handOver(s, o.Time) {
		return
	}
	p.stream, p.name, p.rival, p.overdue = s, coarse.Source, 0, false
	marker, ok := p.position.of(s, o, coarse)
	if !ok || o.Time == p.base.time {
		return
	}
	if o.Time < p.base.time {
		p.recent = nil // another log begins
	}
	e := &rtk.Base{Epoch: p.base.take(o), Misplaced: p.position.misplaced()}
	e.Station.Marker = marker
	p.recent = append(p.recent[max(len(p.recent)+1-maxHeld, 0):], e)
	p.lag = min(max(p.latest.Sub(o.Time), 0), maxLag)
	p.release()
}

// handOver takes the time of another station's epoch, and reports whether that station
// is to serve. It is if the one in use has missed its turn, and the other has gone on.
func (p *Pairing) handOver(s *wire.Stream, t gnss.Time) bool {
	if p.rival == 0 || t.Sub(p.rival) <= rtk.SameTime || 2*t.Sub(p.base.time) <= 3*p.base.interval {
		p.rival = cmp.Or(p.rival, t)
		if t.Sub(p.base.time).Abs() <= rtk.SameTime {
			s.Notice("this holds several stations, and the first serves as the base for as long as it is heard")
		}
		return false
	}
	s.Notice("another station has taken over as the base, at the position that it states")
	p.position = position{successor: true}
	return true
}

// Rover takes a rover's observations and the epoch that their codes gave. It
// passes that to the stream, in its turn, with any carrier phase.
func (p *Pairing) Rover(s *wire.Stream, o *gnss.Observations, coarse *pseudorange.Epoch) {
	r := p.rovers[coarse.Source]
	if r == nil {
		if p.rovers == nil || len(p.rovers) == maxRovers {
			p.rovers = map[string]*rover{}
		}
		r = &rover{paired: o.Time, differencer: rtk.Differencer{
			Navigation: wire.Shared[gnss.Navigation](s.Run), Antennas: product.Antennas(s.Run), Live: s.Live || p.feed.BaseLive,
		}}
		p.rovers[coarse.Source] = r
	}
	p.latest = o.Time
	if len(coarse.Measurements) > 0 {
		p.near = coarse.Near
	}
	p.waiting = append(p.waiting, held{r, r.take(o), wire.CloneEpoch(coarse), s, p.now.Sub(p.began)})
	p.release()
}

// Tick takes a reading of the clock by which data arrives.
func (p *Pairing) Tick(now pseudorange.Time) {
	const stalled = 45 * time.Second // more than any base leaves between epochs
	if p.began == 0 {
		p.began = now
	}
	p.now = now
	p.release()
	if p.Waiting() && p.now.Sub(p.began)-p.waiting[0].arrived > stalled && p.feed.RoverWaits {
		p.waiting[0].stream.Notice("waiting for the base to give observations of this file's time")
	}
}

// Caller returns the rover's position, which a network's caster needs, or zero.
func (p *Pairing) Caller() geo.Vec { return p.near }

// End says that the base has no more to give, and passes on all that waits.
func (p *Pairing) End() {
	p.ended = true
	p.release()
}

// Finish is End for the whole run.
func (p *Pairing) Finish() {
	p.End()
	if p.stream != nil && p.rovers == nil {
		p.stream.Notice("the base is not used, since no other input has raw observations; give the rover's as RINEX, UBX-RXM-RAWX or RTCM")
	}
}

// Waiting reports whether a rover's epoch is held.
func (p *Pairing) Waiting() bool { return len(p.waiting) > 0 }

// Ahead reports whether the files have been read far enough beyond a link.
func (p *Pairing) Ahead() bool {
	if p.feed.RoverWaits == p.feed.BaseWaits {
		return false
	}
	if p.feed.RoverWaits {
		return len(p.waiting) >= readAhead
	}
	return len(p.recent) >= readAhead && !p.Waiting()
}

// release passes on the rovers' epochs that need wait no longer.
func (p *Pairing) release() {
	for p.Waiting() && p.due(&p.waiting[0]) {
		h := p.waiting[0]
		p.waiting[0], p.waiting = held{}, p.waiting[1:]
		p.pass(&h)
	}
	switch {
	case p.Waiting():
		p.forget(p.waiting[0].observed.Time)
	case p.feed.RoverWaits && p.feed.BaseWaits: // files come in the order of time
		p.forget(p.base.time.Add(-rtk.MaxAge))
	default:
		p.forget(p.latest)
	}
}

// due reports whether the base has reached an epoch's time, or is not worth waiting for.
func (p *Pairing) due(h *held) bool {
	t := h.observed.Time
	age := t.Sub(p.base.time)
	switch {
	case p.ended, len(p.waiting) > maxHeld, len(p.recent) > 0 && age <= rtk.SameTime:
		return true
	case p.feed.RoverWaits:
		return p.feed.BaseWaits && p.latest.Sub(t).Abs() > rtk.MaxAge // files come in the order of time
	case !p.feed.BaseLive:
		return false
	}
	p.overdue = p.overdue || p.now.Sub(p.began)-h.arrived > patience+p.lag
	return p.overdue || age <= max(fresh, p.base.interval-rtk.SameTime)
}

// forget drops the base's epochs that a rover's from t on has no use for.
func (p *Pairing) forget(t gnss.Time) {
	for len(p.recent) > 1 && p.recent[1].Time <= t.Add(-rtk.SameTime) {
		p.recent[0], p.recent = nil, p.recent[1:]
	}
}

func (p *Pairing) pass(h *held) {
	if len(h.coarse.Measurements) > 0 {
		p.correct(h)
	}
	h.stream.Epoch(&h.coarse)
}

// correct gives an epoch its carrier phase, or says how long it has been without.
func (p *Pairing) correct(h *held) {
	r, t := h.rover, h.observed.Time
	var before, after *rtk.Base
	i, _ := slices.BinarySearchFunc(p.recent, t, func(b *rtk.Base, t gnss.Time) int { return cmp.Compare(b.Time, t) })
	if i > 0 {
		before = p.recent[i-1]
	}
	if i < len(p.recent) {
		after = p.recent[i]
	}
	caveats := r.differencer.Difference(h.observed, before, after, &h.coarse)
	if caveats.Antennas != "" {
		h.stream.Notice(caveats.Antennas)
	}
	if h.coarse.Carrier != nil {
		r.paired, r.corrections = t, h.coarse.Corrections
		return
	}
	c := r.corrections
	if c.Known {
		c.Age += t.Sub(r.paired).Abs()
		c.Lapsed = caveats.BaseMoved || c.Age > rtk.MaxAge
		h.coarse.Corrections = c
	}
	switch {
	case caveats.BaseMoved:
		h.stream.Notice("the base's phases show that it has moved" + movedRemedy)
	case p.position.moved > 0:
	case c.Lapsed || t.Sub(r.paired).Abs() > rtk.MaxAge || p.ended && !c.Known:
		h.stream.Notice(p.whyAlone())
	}
}

func (p *Pairing) whyAlone() string {
	const cost = "; until it has, the position is from code alone, to metres"
	switch {
	case p.stream == nil:
		return "the base has given no observations of the rover's time" + cost
	case p.base.time == 0:
		return "the base has no position that can be used" + cost
	case p.base.time > p.latest:
		return "the base has no observations of the rover's time, but later ones; without it the position is from code alone, to metres"
	}
	return "the base's observations stop short of the rover's; without it the position is from code alone, to metres"
}
