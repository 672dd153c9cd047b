package ingest

import (
	"context"

	"fix99/ingest/internal/decode"
	"fix99/ingest/internal/transport"
	"fix99/replay"
)

const (
	// progressSteps chunks are enough for a smooth progress bar, if each has minChunk bytes.
	progressSteps, minChunk = 1000, 256
	// firstChunk is small, because each file's first output waits in memory.
	firstChunk = 2 << 10
	// readAhead bounds the chunks of all files together, since their output waits in memory too.
	readAhead = 1 << 20
)

// fileReader reads a run's files, each as far as the engine wants it next.
type fileReader struct {
	files  []*file
	engine *decode.Engine
	// take records and decodes an event, which has no time yet.
	take func(*replay.Event) error
	// endless says that other inputs follow, so that progress is unknown.
	endless bool

	total, done float64 // bytes on disk
	index       map[string]int
	begun       []bool // the file has had output
	buffer      []byte
}

func newFileReader(files []*file, engine *decode.Engine, take func(*replay.Event) error, endless bool) *fileReader {
	r := &fileReader{files: files, engine: engine, take: take, endless: endless, index: map[string]int{}, begun: make([]bool, len(files))}
	for i, f := range files {
		r.index[f.Name] = i
		r.total += float64(f.Size)
		r.done += f.Share(f.Offset()) * float64(f.Size)
	}
	r.buffer = make([]byte, transport.MaxChunk)
	if r.total > 0 {
		r.buffer = r.buffer[:min(max(int(r.total/progressSteps), minChunk), max(readAhead/len(files), firstChunk), len(r.buffer))]
	}
	return r
}

// run reads for as long as the engine wants a file.
func (r *fileReader) run(ctx context.Context) error {
	for name, ok := r.engine.Wanted(); ok && ctx.Err() == nil; {
		i := r.index[name]
		if err := r.read(i, r.chunk(r.files[i])); err != nil {
			return err
		}
		name, ok = r.engine.Wanted()
		if !r.begun[i] && name != r.files[i].Name {
			r.begun[i] = true
			r.files[i].Park() // its turn may be far off
		}
	}
	return nil
}

// chunk returns the buffer for a file's next read. Its length follows from the
// offset alone, so a resumed run cuts the file where an unbroken one does.
func (r *fileReader) chunk(f *file) []byte {
	if len(r.files) == 1 {
		return r.buffer
	}
	return r.buffer[:min(int64(len(r.buffer)), max(f.Offset()/4, firstChunk))]
}

// fill reads until p is full or there is an error.
func fill(f *file, p []byte) (n int, err error) {
	for more := true; more; more = err == nil && n < len(p) && f.Reopens() {
		var got int
		got, err = f.Read(p[n:])
		n += got
	}
	return n, err
}

// read decodes the next chunk of a file, and its end if that follows.
func (r *fileReader) read(input int, p []byte) error {
	f := r.files[input]
	r.done -= f.Share(f.Offset()) * float64(f.Size)
	n, readErr := fill(f, p)
	r.done += f.Share(f.Offset()) * float64(f.Size)
	if r.endless || r.total == 0 {
		r.engine.SetProgress(-1)
	} else {
		r.engine.SetProgress(min(max(r.done/r.total, 0), 1))
	}
	if n > 0 {
		if err := r.take(&replay.Event{Kind: replay.Bytes, Input: uint16(input), Data: p[:n]}); err != nil {
			return err
		}
	}
	if readErr == nil {
		return nil
	}
	f.Park()
	return r.take(&replay.Event{Kind: replay.End, Input: uint16(input), Data: []byte(transport.EndReason(readErr))})
}
