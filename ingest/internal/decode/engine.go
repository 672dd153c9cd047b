// Package decode turns events into epochs. It depends on nothing but the events,
// which is what makes a replay exact.
//
// Data passes through these parts, each of which knows only those after it:
//
//	Engine     sessions and ticks; hands each event to the input that it is of
//	input      keeps a stream for each sender
//	stream     finds the format, and feeds its decoder
//	sender     names its receiver's source, by the roster
//	sequencer  holds files' output until its turn
//	assembler  joins rows into epochs, and mends a live sender's clock
//	dispatcher lets live epochs go as soon as they are whole
//	output     the handler
//
// All that waits for its place in time does so on a timeline. A new format is a
// package beside this one and an entry in formats.
package decode

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"fix99/ingest/internal/base"
	"fix99/ingest/internal/message"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
	"fix99/replay"
)

// Engine decodes the events of a run.
type Engine struct {
	out       *output
	assembler *assembler
	sequencer *sequencer
	roster    roster
	pairing   *base.Pairing

	given   wire.Settings // by the user, over those of a recording
	run     *wire.Run
	inputs  []*input // of all sessions
	named   map[string]*input
	current []*input // of the latest session, as events number them
	flags   []string // of that session

	now   int64 // of the latest event
	rated int64 // when rates were last measured
}

// New returns an engine whose settings take precedence over those of any session.
func New(given wire.Settings) *Engine {
	e := &Engine{out: new(output), given: given, run: &wire.Run{Settings: given}, named: map[string]*input{}}
	e.out.settings = &e.run.Settings
	e.assembler = newAssembler(e.out, e.run)
	e.pairing = base.Of(e.run)
	e.sequencer = &sequencer{assembler: e.assembler}
	return e
}

// Handle sets the handler.
func (e *Engine) Handle(h Handler) { e.out.handler = h }

// Declare makes an input known before its session begins, and reports whether it is new.
func (e *Engine) Declare(d Declared) bool {
	in, known := e.named[d.Name]
	if !known {
		account := &ledger{out: e.out, name: message.Printable(d.Name), state: Waiting}
		in = &input{ledger: account, lane: &lane{ledger: account, sequencer: e.sequencer}, roster: &e.roster, run: e.run}
		e.named[d.Name], e.inputs = in, append(e.inputs, in)
	}
	in.delivery, in.modified, in.base = d.Delivery, d.Modified, d.Base
	return !known
}

// Forget drops the inputs declared so far, none of which has given any bytes.
func (e *Engine) Forget() {
	e.inputs, e.current, e.now = nil, nil, 0
	clear(e.named)
}

// Now returns the time of the latest event.
func (e *Engine) Now() int64 { return e.now }

// Settings returns those in force.
func (e *Engine) Settings() wire.Settings { return e.run.Settings }

// Notify tells the user something about an input or a recording.
func (e *Engine) Notify(name, text string) { e.out.notify(name, 0, text) }

// Inform is [Engine.Notify] for what is no problem.
func (e *Engine) Inform(name, text string) { e.out.inform(name, text) }

// Err returns the handler's error, or the failure that ended decoding.
func (e *Engine) Err() error { return e.out.err }

// Wanted returns the name of the file that must be read next. There is none once
// all have ended, or while a link must catch up with them.
func (e *Engine) Wanted() (name string, ok bool) {
	if l := e.sequencer.wanted(); l != nil && !e.pairing.Ahead() {
		return l.name, true
	}
	return "", false
}

// Apply decodes an event, and returns [Engine.Err].
func (e *Engine) Apply(ev *replay.Event) error {
	e.now = max(e.now, ev.At)
	e.assembler.now = e.now
	switch {
	case ev.Kind == replay.Begin:
		e.begin(ev.Data)
	case ev.Kind == replay.Tick && string(ev.Data) == DueTick:
	case ev.Kind == replay.Tick:
		e.tick()
	case ev.Kind == replay.Damaged:
		for _, in := range e.current {
			in.gap()
		}
	case int(ev.Input) < len(e.current):
		e.applyTo(e.current[ev.Input], ev)
	}
	e.assembler.dispatch()
	return e.out.err
}

// DueTick is the data of a tick that serves only [Engine.Due], and reaches no handler.
const DueTick = "due"

// Due returns when an epoch will have waited long enough, if any waits. It is
// passed on at the first event from then on.
func (e *Engine) Due() (at int64, ok bool) {
	if waiting := e.assembler.dispatcher.waiting; len(waiting) > 0 {
		return waiting[0].due, true
	}
	return 0, false
}

func (e *Engine) applyTo(in *input, ev *replay.Event) {
	e.run.Now = pseudorange.Time(e.now)
	if in.delivery == wire.FromFile {
		e.run.Now = pseudorange.Time(in.modified)
	}
	switch ev.Kind {
	case replay.Bytes:
		in.write(e.now, ev.Origin, ev.Data)
	case replay.Up:
		in.up(string(ev.Data))
	case replay.Down:
		in.down(ev.Origin, string(ev.Data))
	case replay.Dropped:
		in.drop(string(ev.Data))
	default:
		in.end(string(ev.Data))
	}
	if in.delivery == wire.FromFile {
		e.sequencer.drain()
	}
	if e.run.Based && e.spent(true) {
		e.pairing.End()
	}
}

// begin starts a session. An input that an earlier one had keeps its decoders.
func (e *Engine) begin(data []byte) {
	var s Session
	if err := json.Unmarshal(data, &s); err != nil {
		e.out.fail(fmt.Errorf("the recording's list of inputs is damaged: %w", err))
		return
	}
	ended := len(e.current) > 0 && !slices.ContainsFunc(e.current, func(in *input) bool { return in.state != Ended })
	seamless := e.conclude(&s)
	e.run.Settings, e.flags = e.given.Or(s.Settings), s.Flags
	e.run.Prompt = s.Prompt
	e.out.session(Beginning{Time: time.Unix(0, e.now).UTC(), Flags: s.Flags, AfterEnd: ended, Open: e.assembler.open(), Seamless: seamless})

	e.current, e.rated = nil, e.now
	var lanes []*lane
	several := s.links(false) > 1
	for _, d := range s.Inputs {
		e.Declare(d)
		in := e.named[d.Name]
		in.state, in.detail, in.named = Waiting, "", several && d.Delivery.Live() && !d.Base
		e.current, lanes = append(e.current, in), append(lanes, in.lane)
	}
	e.sequencer.begin(lanes)
	e.expectBase()
}

// conclude delivers what the present session has left, before the next begins.
// Only files that go on under the same flags keep their epochs open.
func (e *Engine) conclude(next *Session) (seamless bool) {
	continues, seamless := next.names(), slices.Equal(e.flags, next.Flags)
	renamed := e.given.Or(next.Settings).Columns != e.run.Columns
	for _, in := range e.current {
		switch {
		case !continues[in.name], renamed && in.delivery.Live(): // its senders' tables are read anew
			in.abandon()
		case in.delivery != wire.FromFile || in.name == StdinName:
			in.gap()
			in.state = Down
			in.tick(e.now)
		default:
			continue
		}
		seamless = false
	}
	e.sequencer.drain()
	if !seamless {
		e.assembler.flush()
	}
	return seamless
}

func (e *Engine) tick() {
	e.run.Now = pseudorange.Time(e.now)
	links, down := 0, 0
	period := time.Duration(e.now - e.rated)
	for _, in := range e.current {
		if in.delivery == wire.FromFile {
			continue
		}
		in.tick(e.now)
		links++
		if in.state == Down {
			down++
		}
		if period >= time.Second {
			in.rate = float64(in.measurements-in.rated) / period.Seconds()
			in.rated, e.rated = in.measurements, e.now
		}
	}
	e.pairing.Tick(e.run.Now)
	allDown := links > 0 && down == links
	if allDown {
		e.assembler.flush()
	}
	e.assembler.expire()
	e.out.tick(e.now, allDown)
}

// Finish delivers what is left. If there was no measurement, it returns why.
func (e *Engine) Finish() error {
	for _, in := range e.inputs {
		in.abandon()
	}
	e.sequencer.drain()
	e.pairing.Finish()
	e.assembler.flush()
	e.out.shown = e.out.read

	idle := slices.DeleteFunc(slices.Clone(e.inputs), func(in *input) bool { return in.measurements > 0 })
	if !slices.ContainsFunc(e.inputs, func(in *input) bool { return in.measurements > 0 && !in.base }) {
		return whyNothing(idle)
	}
	for _, in := range idle {
		if !in.aid && in.complete {
			e.Notify(in.name, in.why())
		}
	}
	if slices.ContainsFunc(e.inputs, func(in *input) bool { return !in.complete }) {
		return nil // its sensors may have been still to come
	}
	return e.given.Anchors.Unmatched()
}

// whyNothing explains inputs of which none gave a measurement.
func whyNothing(inputs []*input) error {
	// A navigation file is not meant to give one, and is named only for want of other inputs.
	if measuring := slices.DeleteFunc(slices.Clone(inputs), func(in *input) bool { return in.aid }); len(measuring) > 0 {
		inputs = measuring
	}
	var reasons []error
	for _, in := range inputs[:min(len(inputs), maxShown)] {
		reasons = append(reasons, fmt.Errorf("%s: %s", in.name, message.Printable(in.why())))
	}
	return errors.Join(reasons...)
}
