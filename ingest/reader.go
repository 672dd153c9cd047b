package ingest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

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
	options Options
	engine  *engine
	session session // this run's inputs: the files and then the links
	files   []*file
	links   []*link
	mode    Mode
	several bool // there is more than one input

	played   *recording // the input, or the old part of a resumed run
	resuming bool
	recorder *replay.Writer
	created  bool      // the recording is a new file
	started  time.Time // and its time on the clock of arrivals:
	origin   int64
}

// maxInputs is the most that one run reads.
const maxInputs = 10000

// Open checks and opens the inputs. Each is a file, "-", a serial device, or a
// serial://, udp://, tcp://, gpsd:// or ntrip:// address.
func Open(inputs []string, o Options) (*Reader, error) {
	if len(inputs) == 0 || len(inputs) > maxInputs {
		return nil, usagef("give from 1 to %d inputs", maxInputs)
	}
	settings, err := o.settings()
	if err != nil {
		return nil, err
	}
	r := &Reader{options: o, several: len(inputs) > 1, engine: newEngine(settings), session: session{Settings: settings, Flags: o.Flags}}
	if err := r.open(inputs); err != nil {
		return nil, errors.Join(err, r.Close())
	}
	return r, nil
}

func (r *Reader) open(inputs []string) error {
	for _, arg := range inputs {
		if err := r.add(arg); err != nil {
			return err
		}
	}
	if i := slices.IndexFunc(r.files, func(f *file) bool { return f.recording }); i >= 0 {
		if r.several || r.options.Record != "" {
			return usagef("%s is a recording, which plays alone and is not recorded again; "+
				"to add to it, give it to --record with --resume", r.files[i].name)
		}
		return r.openRecording(r.files[i])
	}

	// Any order on the command line gives the same result.
	slices.SortFunc(r.files, func(a, b *file) int { return cmp.Or(b.rank()-a.rank(), cmp.Compare(a.name, b.name)) })
	for _, f := range r.files {
		r.session.Inputs = append(r.session.Inputs, declared{f.name, fileKind, f.modified})
	}
	for _, l := range r.links {
		r.session.Inputs = append(r.session.Inputs, declared{Name: l.name, Kind: l.kind})
		r.mode = max(r.mode, Piped)
		if l.kind.live() {
			r.mode = Live
		}
	}
	for _, d := range r.session.Inputs {
		if r.engine.named[d.Name] != nil {
			return usagef("%s is given twice", d.Name)
		}
		r.engine.declare(d)
	}
	if len(r.links) > 0 {
		r.engine.progress = -1
	}
	return r.openRecorder()
}

// Run reads until the inputs end or ctx is done, delivers the epochs still
// open, and returns nil. Otherwise it returns a handler's error, a failure, or
// the reason why the inputs gave no measurement.
func (r *Reader) Run(ctx context.Context, h Handler) error {
	e := r.engine
	e.handler = h
	err := r.read(ctx)
	if e.err != nil {
		return e.err
	}
	unmeasured := e.finish()
	return cmp.Or(err, e.err, unmeasured)
}

func (r *Reader) read(ctx context.Context) error {
	if r.played != nil {
		if err := r.play(ctx, r.played); err != nil || !r.resuming || ctx.Err() != nil {
			return err
		}
		if err := r.resume(); err != nil {
			return err
		}
	}
	// Arrivals follow the monotonic clock, so setting the system's does no harm.
	r.started = time.Now()
	r.origin = max(r.started.UnixNano(), r.engine.now)
	if err := r.begin(); err != nil {
		return err
	}
	if err := r.readFiles(ctx); err != nil {
		return err
	}
	return r.readLinks(ctx)
}

// now reads the clock of arrivals. Any goroutine may call it.
func (r *Reader) now() int64 { return r.origin + int64(time.Since(r.started)) }

// take records an event and decodes it. With flush, it is in the file before
// anything that follows from it is reported.
func (r *Reader) take(ev *replay.Event, flush bool) error {
	if w := r.recorder; w != nil {
		err := w.Write(ev)
		if err == nil && flush {
			err = w.Flush()
		}
		if err != nil {
			r.recorder = nil
			return r.recordingFailed(cmp.Or(w.Close(), err))
		}
	}
	return r.engine.apply(ev)
}

func (r *Reader) recordingFailed(err error) error {
	return fmt.Errorf("cannot record to %s: %w", printable(r.options.Record), cause(err))
}

// Close releases the inputs and completes the recording.
func (r *Reader) Close() error {
	for _, f := range r.files {
		f.park()
	}
	for _, l := range r.links {
		if l.release != nil {
			l.release()
		}
	}
	if r.played != nil {
		r.played.park()
	}
	w := r.recorder
	r.files, r.links, r.recorder = nil, nil, nil
	if w == nil {
		return nil
	}
	err := w.Close()
	if r.created && r.started.IsZero() {
		err = os.Remove(r.options.Record) // it is empty, and would be in the way of the next try
	}
	if err != nil {
		return r.recordingFailed(err)
	}
	return nil
}

// Mode says what sets the pace.
func (r *Reader) Mode() Mode { return r.mode }
