package ingest

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"fix99/ingest/internal/decode"
	"fix99/ingest/internal/message"
	"fix99/ingest/internal/transport"
	"fix99/ingest/internal/wire"
	"fix99/replay"
)

// Mode says what sets the pace of a run.
type Mode uint8

// The modes.
const (
	Files    Mode = iota // files, or a recording of files or a pipe: pace them by their epochs' times
	Recorded             // a recording of live inputs: pace it by its ticks
	Piped                // standard input or a pipe, which can be paced like files but not read twice
	Live                 // at least one live input
)

// Reader reads a set of inputs once. To seek in [Files] or [Recorded], open
// them again: the same calls follow. A Reader is not safe for concurrent use,
// but a handler may call its methods.
type Reader struct {
	inputs   inputs
	session  decode.Session // this run's inputs and settings
	engine   *decode.Engine
	recorder recorder
	mode     Mode

	played   *recording // the input, or the old part of a resumed run
	resuming bool
	clock    arrivalClock
	caller   caller
}

// arrivalClock follows the monotonic clock, so that setting the system's does no harm.
type arrivalClock struct {
	started time.Time
	origin  int64 // its reading then, in nanoseconds since 1970
}

// startClock returns a clock that reads no less than earliest.
func startClock(earliest int64) arrivalClock {
	now := time.Now()
	return arrivalClock{started: now, origin: max(now.UnixNano(), earliest)}
}

func (c arrivalClock) now() int64 { return c.origin + int64(time.Since(c.started)) }

// maxInputs is the most that one run reads.
const maxInputs = 10000

// Open checks and opens the inputs. Each is a file, "-", a serial device, or a
// serial://, udp://, tcp://, tcp-listen://, mqtt://, gpsd:// or ntrip:// address.
func Open(inputs []string, o Options) (*Reader, error) {
	return OpenContext(context.Background(), inputs, o)
}

// OpenContext is [Open] that gives up when ctx is done. Thousands of files, or a
// long recording to resume, take seconds to open.
func OpenContext(ctx context.Context, inputs []string, o Options) (*Reader, error) {
	if len(inputs) == 0 || len(inputs)+len(o.Base) > maxInputs {
		return nil, message.Usagef("give from 1 to %d inputs", maxInputs)
	}
	settings, err := o.settings()
	if err != nil {
		return nil, err
	}
	r := &Reader{engine: decode.New(settings), session: decode.Session{Settings: settings, Flags: o.Flags}}
	if err := r.open(ctx, inputs, &o); err != nil {
		return nil, errors.Join(err, r.Close())
	}
	return r, nil
}

func (r *Reader) open(ctx context.Context, args []string, o *Options) error {
	r.inputs = inputs{
		settings: r.session.Settings, options: transport.Options{Allow: o.Allow, Recognize: decode.Recognize},
		stdin: o.Stdin, several: len(args)+len(o.Base) > 1, playable: len(args)+len(o.Base) == 1 && o.Record == "",
	}
	for _, arg := range args {
		if err := r.inputs.add(ctx, arg); err != nil {
			return err
		}
	}
	for _, arg := range o.Base {
		if err := r.inputs.addBase(ctx, arg, &r.caller); err != nil {
			return err
		}
	}
	if r.inputs.piped {
		r.mode = Piped
	}
	if i := slices.IndexFunc(r.inputs.files, func(f *file) bool { return f.recording }); i >= 0 {
		return r.openRecording(r.inputs.files[i].File)
	}

	if o.BasePosition != nil && len(o.Base) == 0 {
		return message.Usagef("--base-position needs --base INPUT")
	}
	if o.Record != "" {
		if err := r.record(ctx, o); err != nil {
			return err
		}
	}
	r.session.Inputs = r.inputs.declare()
	for _, d := range r.session.Inputs {
		if isNew := r.engine.Declare(d); !isNew {
			return message.Usagef("%s is given twice", d.Name)
		}
	}
	if r.session.Links() > 0 {
		r.mode, r.session.Prompt = Live, true
	}
	if len(r.inputs.links) > 0 {
		r.engine.SetProgress(-1)
	}
	return nil
}

// record opens the recording, and readies the run to go on from what it holds.
func (r *Reader) record(ctx context.Context, o *Options) (err error) {
	r.played, err = r.recorder.open(o.Record, o.Resume)
	if r.played == nil {
		return err
	}
	r.resuming, r.engine = true, decode.New(wire.Settings{}) // earlier sessions keep their settings
	return r.inputs.skipRecorded(ctx, o.Record)
}

// openRecording makes a recording the run's input.
func (r *Reader) openRecording(f *transport.File) (err error) {
	if !r.inputs.playable {
		return message.Usagef("%s is a recording, which plays alone and is not recorded again; "+
			"to add to it, give it to --record with --resume", f.Name)
	}
	r.played, err = readRecording(f)
	if err != nil {
		return err
	}
	if r.played.first == nil {
		return fmt.Errorf("%s: the recording is empty", f.Name)
	}
	if r.played.session.Links() > 0 {
		r.mode = Recorded
	}
	for _, d := range r.played.session.Inputs {
		r.engine.Declare(d)
	}
	return nil
}

// Run reads until the inputs end or ctx is done, delivers the epochs still
// open, and returns nil. Otherwise it returns a handler's error, a failure, or
// the reason why the inputs gave no measurement.
func (r *Reader) Run(ctx context.Context, h Handler) error {
	r.engine.Handle(h.forEngine(&r.resuming))
	err := r.read(ctx)
	if failure := r.engine.Err(); failure != nil {
		return failure
	}
	unmeasured := r.engine.Finish()
	return cmp.Or(err, r.engine.Err(), unmeasured)
}

func (r *Reader) read(ctx context.Context) error {
	if r.played != nil {
		if err := r.played.play(ctx, r.engine, !r.resuming); err != nil || !r.resuming || ctx.Err() != nil {
			return err
		}
		r.resuming = false
		if err := r.recorder.resume(r.played); err != nil {
			return err
		}
	}
	r.clock = startClock(r.engine.Now())
	if err := r.begin(); err != nil {
		return err
	}
	files := newFileReader(r.inputs.files, r.engine, r.takeNow, len(r.inputs.links) > 0)
	if err := files.run(ctx); err != nil {
		return err
	}
	return r.readLinks(ctx, files)
}

// begin gives the first event of this run.
func (r *Reader) begin() error {
	r.session.Settings = r.session.Settings.Or(r.engine.Settings())
	data, err := json.Marshal(r.session)
	if err != nil {
		return err
	}
	if err := r.takeNow(&replay.Event{Kind: replay.Begin, Data: data}); err != nil {
		return err
	}
	for _, f := range r.inputs.files {
		if known := f.Offset(); known > 0 {
			r.engine.Inform(f.Name, fmt.Sprintf("the recording has its first %d bytes; going on from there", known))
		}
	}
	for _, m := range r.inputs.leftOut {
		r.engine.Notify(m.name, "left out: "+m.reason)
	}
	return nil
}

// take records an event and decodes it. With flush, it is in the file before
// anything that follows from it is reported.
func (r *Reader) take(ev *replay.Event, flush bool) error {
	if err := r.recorder.write(ev, flush); err != nil {
		return err
	}
	return r.engine.Apply(ev)
}

// takeNow takes an event that arrives at this moment.
func (r *Reader) takeNow(ev *replay.Event) error {
	ev.At = r.clock.now()
	return r.take(ev, true)
}

// Flush hands the recording's events so far to the operating system, so that what
// follows from them can be made again after a crash. Once recording has failed, it
// returns that error.
func (r *Reader) Flush() error { return r.recorder.flush() }

// Close releases the inputs and completes the recording.
func (r *Reader) Close() error {
	r.inputs.close()
	if r.played != nil {
		r.played.file.Park()
	}
	return r.recorder.close()
}

// Mode says what sets the pace.
func (r *Reader) Mode() Mode { return r.mode }
