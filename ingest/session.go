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
	"slices"

	"fix99/ingest/internal/wire"
	"fix99/replay"
)

// session is the data of a [replay.Begin] event: all that decoding depends on
// besides the later events.
type session struct {
	Inputs   []declared    `json:"inputs"`
	Settings wire.Settings `json:"settings"`
	Flags    []string      `json:"flags,omitempty"`
}

type declared struct {
	Name     string `json:"name"`
	Kind     kind   `json:"kind"`
	Modified int64  `json:"modified,omitempty"` // of a file, in nanoseconds since 1970
}

// kind is how an input's bytes arrive.
type kind string

const (
	fileKind     kind = "file"
	pipeKind     kind = "pipe"
	streamKind   kind = "stream"
	datagramKind kind = "datagrams"
)

func (k kind) live() bool { return k == streamKind || k == datagramKind }

// or fills the settings that the user left open from those of a recording.
func or(given, recorded wire.Settings) wire.Settings {
	return wire.Settings{
		Anchors:       cmp.Or(given.Anchors, recorded.Anchors),
		WaveSpeed:     cmp.Or(given.WaveSpeed, recorded.WaveSpeed),
		Clock:         cmp.Or(given.Clock, recorded.Clock),
		Systems:       cmp.Or(given.Systems, recorded.Systems),
		ElevationMask: cmp.Or(given.ElevationMask, recorded.ElevationMask),
	}
}

// begin gives the first event of this run.
func (r *Reader) begin() error {
	r.session.Settings = or(r.session.Settings, r.engine.run.Settings)
	data, err := json.Marshal(r.session)
	if err != nil {
		return err
	}
	return r.take(&replay.Event{Kind: replay.Begin, At: r.now(), Data: data}, true)
}

// recording is a file that is being played.
type recording struct {
	*file
	events *replay.Reader
	first  *replay.Event // read ahead for its session; nil if there is none
	session
}

func readRecording(f *file) (*recording, error) {
	events, err := replay.NewReader(f)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.name, cause(err))
	}
	rec := &recording{file: f, events: events}
	switch rec.first, err = events.Next(); {
	case errors.Is(err, io.EOF):
		return rec, nil
	case err != nil:
		return nil, fmt.Errorf("%s: %w", f.name, cause(err))
	case rec.first.Kind != replay.Begin || json.Unmarshal(rec.first.Data, &rec.session) != nil:
		return nil, fmt.Errorf("%s: the start of the recording, which lists its inputs, is damaged", f.name)
	}
	return rec, nil
}

// RecordedFlags returns the [Options.Flags] with which a recording was begun,
// or nil if the file is no recording.
func RecordedFlags(path string) []string {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return nil
	}
	f := &file{path: path}
	defer f.park()
	rec, err := readRecording(f)
	if err != nil {
		return nil
	}
	return rec.Flags
}

// openRecording makes a recording the run's input.
func (r *Reader) openRecording(f *file) (err error) {
	if r.played, err = readRecording(f); err != nil {
		return err
	}
	if r.played.first == nil {
		return fmt.Errorf("%s: the recording is empty", f.name)
	}
	if slices.ContainsFunc(r.played.Inputs, func(d declared) bool { return d.Kind.live() }) {
		r.mode = Recorded
	}
	for _, d := range r.played.Inputs {
		r.engine.declare(d)
	}
	return nil
}

// openRecorder creates the recording, or with Resume opens an old one for playing.
func (r *Reader) openRecorder() (err error) {
	path := r.options.Record
	if path == "" {
		return nil
	}
	info, missing := os.Stat(path)
	switch {
	case missing != nil || !r.options.Resume:
		r.recorder, err = replay.Create(path)
		r.created = err == nil && missing != nil
	case info.Size() == 0:
		r.recorder, err = replay.Append(path, 0)
	default:
		f := &file{name: printable(path), path: path, size: info.Size()}
		if r.played, err = readRecording(f); err != nil || f.gzipped {
			f.park()
			return fmt.Errorf("cannot resume %w", cmp.Or(err, fmt.Errorf("%s: it is compressed; gunzip it first", f.name)))
		}
		r.resuming = true
	}
	if errors.Is(err, fs.ErrExist) {
		err = errors.New("it exists, and is never overwritten; choose another name, or add to it with --resume")
	}
	if err != nil {
		return r.recordingFailed(err)
	}
	return nil
}

// play decodes a recording's events.
func (r *Reader) play(ctx context.Context, rec *recording) error {
	e := r.engine
	for ev := rec.first; ev != nil && ctx.Err() == nil; {
		if !r.resuming {
			e.progress = rec.share(rec.events.Offset())
		}
		if ev.Kind == replay.Damaged {
			e.notify(rec.name, 0, fmt.Sprintf("the recording is damaged before byte %d; some of it is lost", rec.events.Offset()))
		}
		err := e.apply(ev)
		if err != nil {
			return err
		}
		if ev, err = rec.events.Next(); err != nil && !errors.Is(err, io.EOF) {
			return fmt.Errorf("%s: %w", rec.name, cause(err))
		}
	}
	if n := rec.events.Torn(); n > 0 {
		e.notify(rec.name, 0, fmt.Sprintf("the recording was cut off; its last %d bytes are incomplete and left out", n))
	}
	return nil
}

// resume goes on recording after the events that have been played.
func (r *Reader) resume() (err error) {
	r.played.park()
	r.resuming = false
	if r.recorder, err = replay.Append(r.options.Record, r.played.events.Offset()); err != nil {
		return r.recordingFailed(err)
	}
	return nil
}
