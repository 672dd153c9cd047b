package ingest

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"fix99/geo"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
	"fix99/replay"
)

// engine turns events into a handler's calls. It depends on nothing else, which
// is what makes a replay exact.
type engine struct {
	handler Handler
	err     error // the handler's, or a failure: nothing more is decoded

	given   wire.Settings // by the user, over those of a recording
	run     wire.Run
	inputs  []*input // of all sessions
	named   map[string]*input
	current []*input // of the latest session, as events number them
	links   int      // how many of those are live

	merger    merger
	assembler assembler

	now              int64 // of the latest event
	rated            int64 // when rates were last measured
	skipped, dropped int64
	// progress is the share of the input that has been read, and shown the
	// share that has been delivered.
	progress, shown float64
}

func newEngine(given wire.Settings) *engine {
	e := &engine{given: given, run: wire.Run{Settings: given}, named: map[string]*input{}}
	e.assembler = assembler{engine: e, sources: map[string]*source{}, places: map[string]geo.Vec{}}
	return e
}

func (e *engine) declare(d declared) *input {
	in := e.named[d.Name]
	if in == nil {
		in = &input{engine: e, InputStatus: InputStatus{Name: printable(d.Name), Health: Waiting}}
		e.named[d.Name], e.inputs = in, append(e.inputs, in)
	}
	in.kind, in.modified = d.Kind, d.Modified
	return in
}

// forget drops the inputs declared so far, none of which has given any bytes.
func (e *engine) forget() {
	e.inputs, e.current, e.now = nil, nil, 0
	clear(e.named)
}

func (e *engine) apply(ev *replay.Event) error {
	e.now = max(e.now, ev.At)
	switch {
	case ev.Kind == replay.Begin:
		e.begin(ev.Data)
	case ev.Kind == replay.Tick:
		e.tick()
	case ev.Kind == replay.Damaged:
		for _, in := range e.current {
			in.each((*stream).gap)
		}
	case int(ev.Input) < len(e.current):
		e.applyTo(e.current[ev.Input], ev)
	}
	return e.err
}

func (e *engine) applyTo(in *input, ev *replay.Event) {
	e.run.Now = pseudorange.Time(e.now)
	if in.kind == fileKind {
		e.run.Now = pseudorange.Time(in.modified)
	}
	switch ev.Kind {
	case replay.Bytes:
		in.write(ev.Origin, ev.Data)
	case replay.Up:
		in.up(string(ev.Data))
	case replay.Down:
		in.down(string(ev.Data))
	case replay.Dropped:
		number, cause, _ := strings.Cut(string(ev.Data), " ")
		n, _ := strconv.ParseInt(number, 10, 64)
		in.drop(cause, n)
	default:
		in.end(string(ev.Data))
	}
	if in.kind == fileKind {
		e.merger.drain()
	}
}

// begin starts a session. An input that an earlier one had keeps its decoders.
func (e *engine) begin(data []byte) {
	var s session
	if err := json.Unmarshal(data, &s); err != nil {
		e.fail(fmt.Errorf("the recording's list of inputs is damaged: %w", err))
		return
	}
	e.run.Settings = or(e.given, s.Settings)
	for _, in := range e.current {
		// A file that is given again goes on where it stopped.
		if again := slices.ContainsFunc(s.Inputs, func(d declared) bool { return d.Name == in.Name }); !again {
			in.abandon()
		} else if in.kind != fileKind || in.Name == stdinName {
			in.each((*stream).gap)
		}
	}
	e.merger.drain()
	e.current, e.rated, e.links = nil, e.now, 0
	for _, d := range s.Inputs {
		in := e.declare(d)
		in.Health, in.Detail = Waiting, ""
		e.current = append(e.current, in)
		if in.kind.live() {
			e.links++
		} else if in.kind == fileKind && !slices.Contains(e.merger.files, in) {
			e.merger.files = append(e.merger.files, in)
		}
	}
}

func (e *engine) tick() {
	e.run.Now = pseudorange.Time(e.now)
	links, down := 0, 0
	period := time.Duration(e.now - e.rated)
	for _, in := range e.current {
		if in.kind == fileKind {
			continue
		}
		in.each((*stream).tick)
		if links++; in.Health == Down {
			down++
		}
		if period >= time.Second {
			in.Rate, in.rated, e.rated = float64(in.Measurements-in.rated)/period.Seconds(), in.Measurements, e.now
		}
	}
	allDown := links > 0 && down == links
	if allDown {
		e.assembler.flush()
	}
	e.assembler.expire()
	e.shown = e.progress
	if e.handler.Tick != nil && e.err == nil {
		e.err = e.handler.Tick(Tick{Now: time.Unix(0, e.now).UTC(), Down: allDown})
	}
}

// deliver passes on an epoch that began when progress of the input had been read.
func (e *engine) deliver(epoch *pseudorange.Epoch, progress float64) {
	e.shown = max(e.shown, progress)
	if e.handler.Epoch != nil && e.err == nil {
		e.err = e.handler.Epoch(epoch)
	}
}

func (e *engine) notify(input string, line int, text string) {
	if e.handler.Notice != nil && e.err == nil {
		e.handler.Notice(Notice{input, line, printable(text)})
	}
}

func (e *engine) fail(err error) {
	if e.err == nil {
		e.err = err
	}
}

// finish delivers what is left. If there was no measurement, it returns why.
func (e *engine) finish() error {
	var idle []*input
	measured := false
	for _, in := range e.inputs {
		in.abandon()
		if in.Measurements > 0 {
			measured = true
		} else {
			idle = append(idle, in)
		}
	}
	e.merger.drain()
	e.assembler.flush()
	e.shown = e.progress

	var reasons []error
	for _, in := range idle {
		if !measured && len(reasons) < maxShown {
			reasons = append(reasons, fmt.Errorf("%s: %s", in.Name, printable(in.why())))
		} else if measured && !in.aid && in.complete {
			e.notify(in.Name, 0, in.why())
		}
	}
	return errors.Join(reasons...)
}
