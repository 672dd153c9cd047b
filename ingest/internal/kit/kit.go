// Package kit decodes the ranges that UWB kits send over their serial ports. They
// name their anchors but do not place them, so they need an anchors file. The
// DWM1001, which does place them, has a package of its own, and the kits that
// write arrays of JSON objects are tables.
package kit

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"fix99/geo"
	"fix99/ingest/internal/vet"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
)

// report is the ranges of one tag in one line or frame.
type report struct {
	tag    string // empty if the kit does not say
	ranges []reading
	// millis is the kit's own clock, if timed.
	millis uint32
	timed  bool
	// continues says that the ranges are of the same round as those before.
	continues bool
	// masked says that the kit has shown a mask of its valid slots, in this report or an earlier one.
	masked bool
}

type reading struct {
	anchor uint32
	metres float64
}

func (r *report) reset() { *r = report{ranges: r.ranges[:0], masked: r.masked} }

func (r *report) add(anchor uint32, metres float64) {
	r.ranges = append(r.ranges, reading{anchor, metres})
}

// addSlot is add for a kit that fills the slot of an anchor that it did not hear with 0.
func (r *report) addSlot(anchor uint32, metres float64) {
	if metres != 0 {
		r.add(anchor, metres)
	}
}

// naming is how a kit's anchors are written: the patterns under which an anchors
// file may list them. Messages use the first.
type naming []string

var (
	bySlot    = naming{"%d", "A%d"}
	byAddress = naming{"%04X", "0x%04X", "%X", "0x%X"}
)

// rounds turns reports into rows.
type rounds struct {
	stream  *wire.Stream
	kit     string
	naming  naming
	sensors vet.Sensors

	anchors  map[uint32]anchor // those found so far
	clocks   map[string]*clock // by tag
	round    []uint32          // the anchors heard in the latest
	highest  uint32            // of all anchors heard
	unplaced []string          // the anchors heard, if there is no anchors file
	repeated bool              // one of them has been heard again, so that the list is likely whole
	refusal  error             // why ranges were of no use
}

type anchor struct {
	name     string
	position geo.Vec
}

func newRounds(s *wire.Stream, kit string, n naming) rounds {
	return rounds{stream: s, kit: kit, naming: n, sensors: vet.New(s), anchors: map[uint32]anchor{}, clocks: map[string]*clock{}}
}

// emit delivers a report, which came on a line or at 0.
func (d *rounds) emit(r *report, line int) {
	if !r.continues {
		d.round = d.round[:0]
	}
	if len(r.ranges) == 0 {
		return
	}
	if err := d.checkAnchors(r); err != nil {
		d.refusal = err
		if !d.hopeless() {
			if d.stream.Anchors != nil || d.repeated {
				d.stream.Notice(err.Error())
			}
			d.stream.Ignore("anchors not placed", len(r.ranges))
		}
		return
	}
	d.sensors.Advise()
	row := wire.Row{Line: line, Source: cmp.Or(r.tag, d.stream.Source), Frame: d.stream.Anchors.Frame}
	// On a link the time of arrival is dated, and is the same for all devices.
	if row.Timed = r.timed && !d.stream.Live; row.Timed {
		row.Time = d.clock(r.tag).read(r.millis)
	}
	for _, m := range r.ranges {
		a, ok := d.find(m.anchor)
		if !ok && d.stream.Anchors.Seeking {
			a.name = d.name(m.anchor)
		} else if !ok {
			d.refuse(line, fmt.Errorf("anchor %q has no position; add it to %s", d.name(m.anchor), d.stream.Anchors.File))
			continue
		}
		row.Measurement = pseudorange.Measurement{Sensor: a.name, Position: a.position, Range: m.metres, Sigma: d.stream.DefaultSigma(1)}
		if d.sensors.Unheard(&row.Measurement) {
			continue
		}
		if slices.Contains(d.round, m.anchor) { // the start of its round was lost
			d.round = d.round[:0]
		}
		row.Leads, row.Along = len(d.round) == 0, len(d.round) > 0
		d.round = append(d.round, m.anchor)
		d.stream.Row(&row)
	}
}

// hopeless reports whether the stream is a file that cannot give a measurement.
func (d *rounds) hopeless() bool { return d.stream.Anchors == nil && !d.stream.Live }

// failure is the result of a decoder's Write.
func (d *rounds) failure() error {
	if d.hopeless() && d.repeated {
		return d.refusal
	}
	return nil
}

func (d *rounds) refuse(line int, err error) {
	d.refusal = cmp.Or(d.refusal, err)
	d.stream.Skip(line, "unknown anchor", err.Error())
}

// checkAnchors says why the anchors file cannot serve a report. One that counts
// from 1 where the kit counts from 0 would put each range at the wrong anchor.
func (d *rounds) checkAnchors(r *report) error {
	if d.stream.Anchors == nil {
		return d.askForAnchors(r)
	}
	zero := false
	for _, m := range r.ranges {
		d.highest, zero = max(d.highest, m.anchor), zero || m.anchor == 0
	}
	if !zero || d.listed(0) || !d.listed(d.highest+1) {
		return nil
	}
	return fmt.Errorf("%s counts its anchors from 0, and %s seems to count from 1; number them as the kit does", d.kit, d.stream.Anchors.File)
}

// askForAnchors lists those that have been heard.
func (d *rounds) askForAnchors(r *report) error {
	const most = 32
	for _, m := range r.ranges {
		if name := d.name(m.anchor); slices.Contains(d.unplaced, name) || len(d.unplaced) == most {
			d.repeated = true
		} else {
			d.unplaced = append(d.unplaced, name)
		}
	}
	slices.Sort(d.unplaced)
	return fmt.Errorf("%s does not say where its anchors are; give --anchors FILE, a table of sensor,x,y,z with those heard: %s",
		d.kit, strings.Join(d.unplaced, ", "))
}

func (d *rounds) name(id uint32) string { return fmt.Sprintf(d.naming[0], id) }

func (d *rounds) listed(id uint32) bool {
	_, ok := d.find(id)
	return ok
}

func (d *rounds) find(id uint32) (anchor, bool) {
	if a, ok := d.anchors[id]; ok {
		return a, true
	}
	for _, pattern := range d.naming {
		if name, at, ok := d.stream.Anchors.Find(fmt.Sprintf(pattern, id)); ok {
			d.anchors[id] = anchor{name, at}
			return d.anchors[id], true
		}
	}
	return anchor{}, false
}

// end says why a stream may have given no measurement.
func (d *rounds) end() error {
	return cmp.Or(d.refusal, errors.New(d.kit+" heard no anchor; check that they are switched on and set up for the tag"))
}

// maxClocks bounds the tags whose clocks one stream keeps.
const maxClocks = 1 << 16

func (d *rounds) clock(tag string) *clock {
	if d.clocks[tag] == nil {
		if len(d.clocks) == maxClocks {
			clear(d.clocks)
		}
		d.clocks[tag] = new(clock)
	}
	return d.clocks[tag]
}

// clock follows a 32-bit count of milliseconds across its overflow. Where the count
// stands still or starts again, a round is taken to last a nominal period.
type clock struct {
	started bool
	millis  uint32
	time    pseudorange.Time
}

const (
	nominalPeriod = 100 * time.Millisecond // most kits' default
	longestStep   = 24 * time.Hour         // a step back looks like one of up to 49 days
)

func (c *clock) read(millis uint32) pseudorange.Time {
	step := time.Duration(millis-c.millis) * time.Millisecond
	if c.started && (step == 0 || step > longestStep) {
		step = nominalPeriod
	}
	c.started, c.millis, c.time = true, millis, c.time.Add(step)
	return c.time
}

func tagName(id uint32) string { return strconv.FormatUint(uint64(id), 10) }
