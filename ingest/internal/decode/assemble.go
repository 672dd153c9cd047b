package decode

import (
	"cmp"
	"container/list"
	"time"

	"fix99/geo"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
)

// assembler joins rows into epochs, from whichever inputs and senders they come.
//
// An epoch stays open until nothing has been added to it for a while: a time on
// a link, a number of rows in a file. Epochs leave in the order in which they
// were opened, except that a source's slightly late ones are put in their place.
// The dispatcher lets live ones go sooner.
type assembler struct {
	out *output
	run *wire.Run
	now int64 // of the latest event

	sources map[string]*source
	recency list.List // of the same, the longest silent first
	recent  *source
	places  map[string]geo.Vec // of sensors that may serve as references

	oldest, latest *draft // the open epochs, linked by later
	spare          *draft
	rows, held     int64 // ever taken, and in open epochs
	epoch          pseudorange.Epoch
	retimed        wire.Row // a row whose time was corrected
	dispatcher     dispatcher
}

func newAssembler(out *output, run *wire.Run) *assembler {
	return &assembler{out: out, run: run, sources: map[string]*source{}, places: map[string]geo.Vec{}, dispatcher: dispatcher{event: 1}}
}

type source struct {
	name     string
	open     *timeline[*draft] // its open epochs since its time last ran backwards
	time     pseudorange.Time  // given to its latest epoch that had none
	rows     int64             // that had no time
	base     wire.Seconds      // subtracted from its times of arrival
	clock    senderClock
	quota    wire.Quota // of rows in its live epochs
	familiar bool       // one of those has closed, so that its sender's delays are among the input's
	paired   bool       // two of those have fitted one signal

	inRecency *list.Element
	row       int64 // assembler.rows when it was last heard
}

// draft is an open epoch.
type draft struct {
	source       *source
	line         *timeline[*draft] // on which it waits
	ledger       *ledger           // of the input that began it
	time         pseudorange.Time
	stamp        pseudorange.Time // its first time of arrival, where time is only nominal
	timed, dated bool
	frame        pseudorange.Frame
	kind         wire.Kind
	height       float64 // the source's, if hasHeight
	hasHeight    bool
	measurements []pseudorange.Measurement
	differences
	dispatch

	later      *draft
	sent       bool
	row, heard int64 // assembler.rows and the time when it last grew
	progress   float64
}

const (
	// maxSources is the most that are remembered at a time.
	maxSources = 20000
	// maxEpoch is the most measurements in one epoch. More start another.
	maxEpoch = 1024
	// maxHeld bounds the rows in open epochs. It allows for every source of the
	// largest run to be heard by six sensors in turn.
	maxHeld = 1 << 17
	// departedAfter is how many rows of others show that a source has left: more
	// than a round of the largest run, with eight sensors for each source.
	departedAfter = 10 * maxSources
	// fileWindow is how many other rows may lie between two rows of an epoch in
	// a file, besides rowsASource for each source.
	fileWindow, rowsASource = 8192, 4
	// maxLate is how many of its source's epochs may overtake a new one. A
	// longer step back is time that runs backwards, and is passed on as such.
	maxLate = 16
	// maxSearch is how far back, in its source's epochs, a row looks for its own.
	maxSearch = 2048
	// nominalStep is the time that a row without one is taken to last in a file.
	nominalStep = 10 * time.Millisecond
)

// find returns a source by its name, or begins one.
func (a *assembler) find(name string) *source {
	if a.recent != nil && a.recent.name == name {
		a.recent.row = a.rows
		return a.recent
	}
	s := a.sources[name]
	if s == nil {
		a.makeRoom()
		s = &source{name: name, open: new(timeline[*draft])}
		a.sources[name], s.inRecency = s, a.recency.PushBack(s)
	}
	a.recency.MoveToBack(s.inRecency)
	a.recent, s.row = s, a.rows
	return s
}

// makeRoom forgets the longest silent source at the limit, and those that have
// left a file if there is nothing to remember of them. Open epochs still leave in their turn.
func (a *assembler) makeRoom() {
	for at := a.recency.Front(); at != nil; at = a.recency.Front() {
		s, _ := at.Value.(*source)
		if len(a.sources) < maxSources && (a.rows-s.row < departedAfter || !s.blank()) {
			return
		}
		a.recency.Remove(at)
		delete(a.sources, s.name)
	}
}

// blank reports whether a new source would read the next row as this one does.
func (s *source) blank() bool {
	return s.rows == 0 && s.base == wire.Seconds{} && !s.paired && s.clock.steps == 0
}

// whole passes on an epoch that needs no assembly.
func (a *assembler) whole(in *ledger, e *pseudorange.Epoch) {
	s := a.find(e.Source)
	stated := e.Time
	if in.delivery.Live() && e.Kind == pseudorange.Fixes && len(e.Measurements) > 0 {
		e.Time = s.liveFixTime(in, e, a.now)
	}
	a.out.deliver(e, a.out.read)
	e.Time = stated
}

func (a *assembler) row(in *ledger, r *wire.Row) {
	if a.run.Sync {
		if r.Kind == wire.TOA {
			a.freeRow(in, r)
			return
		}
		in.Notice("--sync applies only to a column toa, and these rows have another measurement")
	}
	s := a.find(r.Source)
	if r.Timed && in.delivery.Live() {
		if t := s.liveTime(in, r, a.now); t != r.Time {
			a.retimed = *r
			a.retimed.Time, r = t, &a.retimed
		}
	}
	var d *draft
	if r.Timed {
		d = a.timed(in, s, r)
	} else {
		d = a.untimed(in, s, r)
	}
	if r.HasHeight {
		d.height, d.hasHeight = r.Height, true
	}
	if a.run.Prompt && d.ledger.delivery.Live() {
		a.dispatcher.note(d, r, !r.Timed && !a.sharesClock(r), a.now)
	}
	a.rows++
	d.row, d.heard = a.rows, a.now
	a.held -= int64(len(d.measurements))
	switch r.Kind {
	case wire.TOA:
		a.addArrival(d, r)
	case wire.TDOA:
		a.addDifference(d, r)
	default:
		d.measurements = append(d.measurements, r.Measurement)
	}
	a.held += int64(len(d.measurements))

	window := int64(fileWindow + rowsASource*len(a.sources))
	for d := a.oldest; d != nil && (a.held > maxHeld || a.rows-d.row > window && !d.ledger.delivery.Live()); d = a.oldest {
		a.pop()
	}
}

// takes reports whether a row is of the epoch's kind, and has room in it.
func (d *draft) takes(r *wire.Row) bool {
	return d.timed == r.Timed && d.kind == r.Kind && d.frame == r.Frame && len(d.measurements) < maxEpoch
}

// has reports whether the row's sensor has a row in the epoch.
func (d *draft) has(r *wire.Row) bool {
	for i := range d.measurements {
		if sameSensor(&d.measurements[i], &r.Measurement) {
			return !d.implied(i)
		}
	}
	return false
}

func sameSensor(a, b *pseudorange.Measurement) bool {
	return a.Sensor == b.Sensor && (a.Sensor != "" || a.Position == b.Position)
}

// timed returns the epoch of a row that states its time.
func (a *assembler) timed(in *ledger, s *source, r *wire.Row) *draft {
	late := s.open.after(r.Time, maxSearch)
	d, _ := s.open.fromEnd(late)
	same := d != nil && d.time == r.Time
	switch {
	case same && d.takes(r) && (late == 0 || !d.has(r)):
		return d
	case late > maxLate || late > 0 && same:
		s.open, late = new(timeline[*draft]), 0 // time runs backwards
	}
	return a.begin(in, r, s, r.Time, late)
}

// untimed returns the epoch of a row that does not. Where the clock is new in
// each epoch, one lasts until a sensor is heard again, or another signal is.
func (a *assembler) untimed(in *ledger, s *source, r *wire.Row) *draft {
	s.rows++
	d, _ := s.open.fromEnd(0)
	if d != nil && d.takes(r) && (r.Along || !r.Leads && a.sharesClock(r) && !d.has(r) && !a.otherSignal(d, r)) {
		return d
	}
	if in.delivery.Live() {
		s.time = max(pseudorange.Time(a.now), s.time+1)
	} else {
		s.time = pseudorange.Time(s.rows-1) * pseudorange.Time(nominalStep)
	}
	d = a.begin(in, r, s, s.time, 0)
	if stamp, ok := stampOf(r); ok && r.Kind == wire.TOA && !in.delivery.Live() {
		d.stamp = stamp
	}
	return d
}

// sharesClock reports whether a row means nothing without the others of its epoch.
func (a *assembler) sharesClock(r *wire.Row) bool {
	return cmp.Or(a.run.Clock, r.Kind.Clock()) == pseudorange.ClockPerEpoch
}

// begin opens an epoch, which so many of its source's have overtaken.
func (a *assembler) begin(in *ledger, r *wire.Row, s *source, t pseudorange.Time, late int) *draft {
	d := a.spare
	if d == nil {
		d = new(draft)
	}
	a.spare = d.later
	*d = draft{
		source: s, line: s.open, ledger: in, time: t, timed: r.Timed, dated: r.Dated || !r.Timed && in.delivery.Live(), frame: r.Frame, kind: r.Kind,
		measurements: d.measurements[:0], differences: differences{references: d.references[:0]},
		progress: a.out.read,
	}
	s.open.insert(t, d, late)
	if a.oldest == nil {
		a.oldest = d
	} else {
		a.latest.later = d
	}
	a.latest = d
	return d
}

// pop closes the oldest epoch, and first any that its source has before it.
func (a *assembler) pop() {
	d := a.oldest
	for !d.sent {
		a.send(d.line.pop())
	}
	d.line.trim()
	if cap(d.measurements) > maxSpare {
		d.measurements = nil
	}
	a.oldest, d.later, a.spare = d.later, a.spare, d
}

// maxSpare keeps a few large epochs from making all the spare ones large in time.
const maxSpare = 64

// send closes an epoch.
func (a *assembler) send(d *draft) {
	d.sent = true
	a.release(d)
	a.held -= int64(len(d.measurements))
	if d.rows > 0 {
		a.dispatcher.closed(d, a.now)
	}
}

// release passes on those of an epoch's measurements that have yet to go.
func (a *assembler) release(d *draft) {
	a.dispatcher.cancel(d)
	if d.kind == wire.TDOA {
		a.placeReferences(d)
	}
	e := &a.epoch
	e.Source, e.Time, e.Dated, e.Frame, e.Clock = d.source.name, d.time, d.dated, d.frame, d.kind.Clock()
	e.Errors.SensorBias, e.Measurements = pseudorange.AnchorBias, d.measurements[d.released:]
	d.released = len(d.measurements)
	e.Height, e.HasHeight, e.WaveSpeed, e.Heard = d.height, d.hasHeight, 0, d.stamp
	if d.kind >= wire.TOA {
		e.WaveSpeed = a.run.Speed()
	}
	if len(e.Measurements) > 0 {
		a.out.deliver(e, d.progress)
	}
}

// expire closes the epochs that have waited long enough on the clock of arrivals.
func (a *assembler) expire() {
	for d := a.oldest; d != nil && (d.sent || time.Duration(a.now-d.heard) >= d.ledger.delivery.Linger()); d = a.oldest {
		a.pop()
	}
}

func (a *assembler) flush() {
	for a.oldest != nil {
		a.pop()
	}
}
