package ingest

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"fix99/ingest/internal/decode"
	"fix99/ingest/internal/message"
	"fix99/ingest/internal/transport"
	"fix99/internal/safefile"
	"fix99/replay"
)

// recording is a file that is being played.
type recording struct {
	file    *transport.File
	events  *replay.Reader
	first   *replay.Event // read ahead for its session; nil if there is none
	session decode.Session
}

func readRecording(f *transport.File) (*recording, error) {
	events, err := replay.NewReader(f)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.Name, message.Cause(err))
	}
	rec := &recording{file: f, events: events}
	rec.first, err = events.Next()
	if errors.Is(err, io.EOF) {
		return rec, nil
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.Name, message.Cause(err))
	}
	err = json.Unmarshal(rec.first.Data, &rec.session)
	if err != nil || rec.first.Kind != replay.Begin {
		return nil, fmt.Errorf("%s: the start of the recording, which lists its inputs, is damaged", f.Name)
	}
	return rec, nil
}

// RecordedFlags returns the [Options.Flags] with which a recording was begun,
// or nil if the file is no recording.
func RecordedFlags(path string) []string { return flagsOf(path, false) }

// LatestFlags is [RecordedFlags] for the recording's latest session.
func LatestFlags(path string) []string { return flagsOf(path, true) }

func flagsOf(path string, latest bool) []string {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return nil
	}
	f := transport.FileAt(path)
	defer f.Park()
	rec, err := readRecording(f)
	if err != nil {
		return nil
	}
	flags := rec.session.Flags
	for latest {
		ev, err := rec.events.Next()
		if err != nil { // playing the recording reports it
			break
		}
		if ev.Kind == replay.Begin {
			var s decode.Session
			_ = json.Unmarshal(ev.Data, &s) // likewise
			flags = s.Flags
		}
	}
	return flags
}

// play decodes the events. With progress, the engine is told how far they have come.
func (rec *recording) play(ctx context.Context, e *decode.Engine, progress bool) error {
	name := rec.file.Name
	for ev := rec.first; ev != nil && ctx.Err() == nil; {
		if progress {
			e.SetProgress(rec.file.Share(rec.events.Offset()))
		}
		if ev.Kind == replay.Damaged {
			e.Notify(name, fmt.Sprintf("the recording is damaged before byte %d; some of it is lost", rec.events.Offset()))
		}
		err := e.Apply(ev)
		if err != nil {
			return err
		}
		ev, err = rec.events.Next()
		if err != nil && !errors.Is(err, io.EOF) {
			return fmt.Errorf("%s: %w", name, message.Cause(err))
		}
	}
	if n := rec.events.Torn(); n > 0 {
		e.Notify(name, fmt.Sprintf("the recording was cut off; its last %d bytes are incomplete and left out", n))
	}
	return nil
}

// recorder writes a run's events to a file. Until it is opened it does nothing.
type recorder struct {
	path   string
	writer *replay.Writer
	lock   *os.File // keeps other runs out while the old part is played
	unused bool     // the file is new and has no event
	err    error    // that ended the recording
}

// open creates the file. With resume it may exist, and is then returned to be
// played before [recorder.resume].
func (r *recorder) open(path string, resume bool) (old *recording, err error) {
	r.path = path
	info, missing := os.Stat(path)
	switch {
	case missing != nil || !resume:
		r.writer, err = replay.Create(path)
		r.unused = err == nil && missing != nil
	case info.Size() == 0:
		r.writer, err = replay.Append(path, 0)
	default:
		r.lock, err = safefile.Open(path, 0)
		if err == nil {
			return readResumable(transport.FileAt(path))
		}
	}
	if errors.Is(err, fs.ErrExist) {
		err = errors.New("it exists, and is never overwritten; choose another name, or add to it with --resume")
	}
	return nil, r.failure(err)
}

func readResumable(f *transport.File) (*recording, error) {
	old, err := readRecording(f)
	if err == nil && f.Packed() {
		err = fmt.Errorf("%s: it is compressed; gunzip it first", f.Name)
	}
	if err != nil {
		f.Park()
		return nil, fmt.Errorf("cannot resume %w", err)
	}
	return old, nil
}

// resume goes on recording after the events that have been played.
func (r *recorder) resume(old *recording) (err error) {
	old.file.Park()
	_ = r.lock.Close() // the writer takes the lock over
	r.writer, err = replay.Append(r.path, old.events.Offset())
	r.err = r.failure(err)
	return r.err
}

// write adds an event. With flush, it is in the file on return.
func (r *recorder) write(ev *replay.Event, flush bool) error {
	if r.writer == nil {
		return r.err
	}
	r.unused = false
	if err := r.writer.Write(ev); err != nil || !flush {
		return r.check(err)
	}
	return r.flush()
}

func (r *recorder) flush() error {
	if r.writer == nil {
		return r.err
	}
	return r.check(r.writer.Flush())
}

// check ends the recording if the writer has failed.
func (r *recorder) check(err error) error {
	if err != nil {
		r.err = cmp.Or(r.close(), r.failure(err))
	}
	return r.err
}

func (r *recorder) close() error {
	_ = r.lock.Close() // it may be nil, or closed
	if r.writer == nil {
		return nil
	}
	err := r.writer.Close()
	r.writer = nil
	if r.unused {
		err = os.Remove(r.path) // it would be in the way of the next try
	}
	return r.failure(err)
}

// failure words an error, which may be nil.
func (r *recorder) failure(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("cannot record to %s: %w", message.Printable(r.path), message.Cause(err))
}
