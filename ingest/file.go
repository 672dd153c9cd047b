package ingest

import (
	"bufio"
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"os"

	"github.com/klauspost/compress/gzip"

	"fix99/ingest/internal/wire"
	"fix99/replay"
)

// file reads a file's content, gunzipped if need be. It is opened when read, so
// that any number can wait their turn.
type file struct {
	name, path string
	given      io.Reader // in place of a path
	size       int64     // on disk, or 0 if unknown
	modified   int64
	info       fs.FileInfo

	aid, recording, gzipped, primed bool

	handle   *os.File
	raw      counter
	content  io.Reader
	offset   int64 // in the content
	unpacked int64 // the content's length, where a gzip trailer can be trusted for it
}

type counter struct {
	io.Reader
	n int64
}

func (c *counter) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	c.n += int64(n)
	return n, err
}

// gunzip returns r's content, which is r itself unless it starts as gzip does.
// It waits for no more than the first read gives.
func gunzip(r io.Reader) (content *bufio.Reader, gzipped bool, err error) {
	b := bufio.NewReaderSize(r, 16<<10)
	if first, _ := b.Peek(1); string(first) != "\x1f" {
		return b, false, nil
	}
	if magic, _ := b.Peek(3); string(magic) != "\x1f\x8b\x08" {
		return b, false, nil
	}
	z, err := gzip.NewReader(b)
	if err != nil {
		return nil, true, err
	}
	return bufio.NewReader(z), true, nil
}

func (f *file) open() (err error) {
	f.raw = counter{Reader: f.given}
	if f.given == nil {
		if f.handle, err = os.Open(f.path); err != nil {
			return err
		}
		f.raw.Reader = f.handle
	}
	content, gzipped, err := gunzip(&f.raw)
	if err != nil {
		return err
	}
	f.content, f.gzipped = content, gzipped
	// The trailer has the length modulo 2³², and deflate packs 1,032 to 1 at most.
	var trailer [4]byte
	if gzipped && f.handle != nil && f.size < 1<<32/1032 {
		if _, err := f.handle.ReadAt(trailer[:], f.size-4); err == nil {
			f.unpacked = int64(binary.LittleEndian.Uint32(trailer[:]))
		}
	}
	_, err = io.CopyN(io.Discard, f.content, f.offset)
	return err
}

func (f *file) Read(p []byte) (int, error) {
	if f.content == nil {
		if err := f.open(); err != nil {
			return 0, err
		}
	}
	n, err := f.content.Read(p)
	f.offset += int64(n)
	return n, err
}

// park frees what an open file holds. Reading opens it again where it was.
func (f *file) park() {
	if f.handle != nil {
		_ = f.handle.Close() // it was only read
		f.handle, f.content = nil, nil
	}
}

// share returns how much of the file lies before an offset in its content.
func (f *file) share(offset int64) float64 {
	switch {
	case f.size == 0:
		return -1
	case !f.gzipped:
		return min(float64(offset)/float64(f.size), 1)
	case f.unpacked > f.size:
		return min(float64(offset)/float64(f.unpacked), float64(f.raw.n)/float64(f.size), 1)
	}
	return min(float64(f.raw.n)/float64(f.size), 1)
}

// inspect finds what must be known of a file before any is decoded.
func (f *file) inspect(settings wire.Settings) error {
	head := make([]byte, 4<<10)
	n, err := io.ReadFull(f, head)
	if err != nil && f.content == nil {
		return fmt.Errorf("%s: %w", f.name, cause(err))
	}
	if f.given != nil {
		f.content = io.MultiReader(bytes.NewReader(head[:n]), f.content)
	}
	f.park()
	f.offset, f.recording = 0, replay.IsRecording(head[:n])
	f.aid = isAid(head[:n], settings)
	return nil
}

// rank is higher for the files that are read first.
func (f *file) rank() int {
	if f.aid {
		return 1
	}
	return 0
}

const (
	maxChunk = 64 << 10
	// primeChunk is small, because each file's first output waits in memory.
	primeChunk = 2 << 10
)

// readFiles decodes the files, each as far as the merger wants it next.
func (r *Reader) readFiles(ctx context.Context) error {
	e := r.engine
	index := map[*input]int{}
	var total, done float64
	for i, f := range r.files {
		index[e.current[i]] = i
		if n := e.current[i].Bytes; n > 0 && f.given == nil {
			f.offset = n
			e.notify(f.name, 0, fmt.Sprintf("the recording has its first %d bytes; going on from there", n))
		}
		total += float64(f.size)
	}
	// A thousand chunks are enough for a smooth progress bar.
	buffer := make([]byte, maxChunk)
	if total > 0 {
		buffer = buffer[:min(max(int(total/1000), 256), maxChunk)]
	}
	for in := e.merger.wanted(); in != nil && ctx.Err() == nil; in = e.merger.wanted() {
		f, p := r.files[index[in]], buffer
		if !f.primed && len(r.files) > 1 {
			p = p[:min(len(p), primeChunk)]
		}
		done -= f.share(f.offset) * float64(f.size)
		n, err := f.Read(p)
		done += f.share(f.offset) * float64(f.size)
		if e.progress >= 0 {
			e.progress = -1
			if total > 0 {
				e.progress = min(max(done/total, 0), 1)
			}
		}
		ev := replay.Event{Kind: replay.Bytes, Input: uint16(index[in]), At: r.now(), Data: p[:n]}
		if n > 0 {
			if err := r.take(&ev, true); err != nil {
				return err
			}
		}
		if err != nil {
			f.park()
			ev.Kind, ev.Data = replay.End, endReason(err)
			if err := r.take(&ev, true); err != nil {
				return err
			}
		}
		if !f.primed && len(in.queue) > 0 {
			f.primed = true
			f.park()
		}
	}
	return nil
}

// endReason is the data of an end event.
func endReason(err error) []byte {
	switch {
	case errors.Is(err, io.EOF):
		return nil
	case errors.Is(err, io.ErrUnexpectedEOF):
		return []byte("the compressed data is cut short; what came before is used")
	}
	return fmt.Appendf(nil, "reading stopped early: %v", cause(err))
}

// cause strips an error of the operation and name that a message already has.
func cause(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return e.Err
	}
	if e, ok := errors.AsType[*os.SyscallError](err); ok {
		return e.Err
	}
	if e, ok := errors.AsType[*net.OpError](err); ok {
		return e.Err
	}
	return err
}
