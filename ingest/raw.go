package ingest

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"time"

	"fix99/ingest/internal/decode"
	"fix99/ingest/internal/message"
	"fix99/ingest/internal/receiver"
	"fix99/ingest/internal/transport"
	"fix99/pseudorange/gnss"
	"fix99/replay"
)

// Broadcast is what inputs have told of the satellites.
type Broadcast struct {
	Navigation *gnss.Navigation
	// Channels has the frequency channel of each GLONASS slot.
	Channels map[uint8]int
}

// RunRaw is [Reader.Run] that also passes on each epoch of satellite observations
// as it was measured, with the signals and systems that no position uses. observe
// must not keep them; with restart, the source's earlier ones were of another
// antenna. Observations without ephemerides are no error.
func (r *Reader) RunRaw(ctx context.Context, h Handler, observe func(source string, o *gnss.Observations, restart bool)) (Broadcast, error) {
	observed, b := false, Broadcast{Channels: map[uint8]int{}}
	b.Navigation = decode.Tap(r.engine, receiver.Tap{Channels: b.Channels, Observe: func(source string, o *gnss.Observations, restart bool) {
		observed = true
		observe(source, o, restart)
	}})
	r.engine.Handle(h.forEngine(&r.resuming))
	if err := r.read(ctx); err != nil || r.engine.Err() != nil {
		return b, cmp.Or(r.engine.Err(), err)
	}
	if unmeasured := r.engine.Finish(); !observed {
		return b, cmp.Or(r.engine.Err(), unmeasured)
	}
	return b, r.engine.Err()
}

// Chunk is bytes that a recording holds of one input.
type Chunk struct {
	Input   string
	Origin  string    // the sender or topic, where the input has several
	Arrived time.Time // zero unless the input was live
	Data    []byte
}

// ScanRecording passes on the input bytes in a recording, which each must not keep.
// It reports whether damage has cost some.
func ScanRecording(path string, each func(Chunk) error) (damaged bool, err error) {
	f := transport.FileAt(path)
	defer f.Park()
	rec, err := readRecording(f)
	if err != nil {
		return false, err
	}
	for ev := rec.first; ev != nil && err == nil; {
		switch {
		case ev.Kind == replay.Begin:
			rec.session = decode.Session{}
			damaged = json.Unmarshal(ev.Data, &rec.session) != nil || damaged
		case ev.Kind == replay.Bytes && int(ev.Input) < len(rec.session.Inputs):
			in := rec.session.Inputs[ev.Input]
			c := Chunk{Input: message.Printable(in.Name), Origin: ev.Origin, Data: ev.Data}
			if in.Delivery.Live() {
				c.Arrived = time.Unix(0, ev.At)
			}
			if err := each(c); err != nil {
				return damaged, err
			}
		case ev.Kind == replay.Damaged, ev.Kind == replay.Bytes:
			damaged = true
		}
		ev, err = rec.events.Next()
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return damaged, fmt.Errorf("%s: %w", f.Name, message.Cause(err))
	}
	return damaged || rec.events.Torn() > 0, nil
}
