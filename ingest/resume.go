package ingest

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"fix99/ingest/internal/decode"
	"fix99/ingest/internal/message"
	"fix99/ingest/internal/transport"
	"fix99/ingest/internal/wire"
	"fix99/replay"
)

// skipRecorded moves each file past what the recording at path has of it. A
// file that no longer begins with those bytes is another, perhaps from another
// place, and must not be added to the same estimate.
func (in *inputs) skipRecorded(ctx context.Context, path string) error {
	files := in.files
	if !slices.ContainsFunc(files, (*file).Reopens) {
		return nil
	}
	content := transport.FileAt(path)
	defer content.Park()
	held, err := holdingsOf(ctx, content)
	if err != nil {
		return fmt.Errorf("cannot resume %w", err)
	}
	in.adoptNames(held)
	for _, f := range files {
		start := held.files[f.Name]
		switch {
		case ctx.Err() != nil:
			return stopped(ctx)
		case start == nil || !f.Reopens() || f.SkipKnown(start.length, start.sum):
		case held.damaged:
			return message.Usagef("%s: %s is damaged, and its copy of this file differs from it; begin a new recording", f.Name, content.Name)
		default:
			return message.Usagef("%s: this is another file than %s has under that name; "+
				"begin a new recording, or rename the file to add it to this one", f.Name, content.Name)
		}
	}
	return nil
}

// adoptNames gives a file the name under which the recording has it, if its path
// is written otherwise now: that leads to the same file or, as from another
// working directory, ends in the same name and begins with the same bytes.
func (in *inputs) adoptNames(held *holdings) {
	unclaimed := maps.Clone(held.files)
	for _, f := range in.files {
		delete(unclaimed, f.Name)
	}
	names := slices.Sorted(maps.Keys(unclaimed))
	for _, f := range in.files {
		if held.files[f.Name] != nil || !f.Reopens() {
			continue
		}
		i := slices.IndexFunc(names, func(name string) bool {
			return filepath.Base(name) == filepath.Base(f.Name) && (absolute(name) == absolute(f.Name) || f.begins(held.files[name]))
		})
		if i < 0 && f.info != nil {
			i = slices.IndexFunc(names, func(name string) bool {
				info, err := os.Stat(name)
				return err == nil && os.SameFile(info, f.info)
			})
		}
		if i < 0 {
			continue
		}
		if k := slices.Index(in.base, f.Name); k >= 0 {
			in.base[k] = names[i]
		}
		f.Name = names[i]
		names = slices.Delete(names, i, i+1)
	}
}

// absolute returns one spelling of a path, which may lead into an archive.
func absolute(path string) string {
	whole, _ := filepath.Abs(path)
	return cmp.Or(whole, path)
}

// begins reports whether an unread file has this start. It stays unread.
func (f *file) begins(start *fileStart) bool {
	trial := *f.File
	return start.length > 0 && trial.SkipKnown(start.length, start.sum)
}

// holdings is what a recording has of its input files.
type holdings struct {
	files   map[string]*fileStart
	session []*fileStart // as events number the inputs; nil for a link
	damaged bool
}

// fileStart stands for the first bytes of a file.
type fileStart struct {
	length int64
	sum    uint32 // CRC-32
}

func holdingsOf(ctx context.Context, f *transport.File) (*holdings, error) {
	rec, err := readRecording(f)
	if err != nil {
		return nil, err
	}
	h := &holdings{files: map[string]*fileStart{}}
	for ev := rec.first; ev != nil && ctx.Err() == nil; {
		h.add(ev)
		ev, err = rec.events.Next()
		if err != nil && !errors.Is(err, io.EOF) {
			return nil, fmt.Errorf("%s: %w", f.Name, message.Cause(err))
		}
	}
	return h, nil
}

func (h *holdings) add(ev *replay.Event) {
	switch {
	case ev.Kind == replay.Damaged:
		h.damaged = true
	case ev.Kind == replay.Begin:
		h.begin(ev.Data)
	case ev.Kind == replay.Bytes && int(ev.Input) < len(h.session) && h.session[ev.Input] != nil:
		start := h.session[ev.Input]
		start.length += int64(len(ev.Data))
		start.sum = crc32.Update(start.sum, crc32.IEEETable, ev.Data)
	}
}

func (h *holdings) begin(data []byte) {
	var s decode.Session
	_ = json.Unmarshal(data, &s) // playing the recording reports the error
	h.session = make([]*fileStart, len(s.Inputs))
	for i, d := range s.Inputs {
		if d.Delivery == wire.FromFile && h.files[d.Name] == nil {
			h.files[d.Name] = new(fileStart)
		}
		h.session[i] = h.files[d.Name]
	}
}
