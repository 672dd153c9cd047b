package transport

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"os"

	"fix99/ingest/internal/archive"
	"fix99/ingest/internal/message"
)

// File reads a file's content, unpacked if need be. It is opened when read, so
// that any number can wait their turn.
type File struct {
	Name     string // has no control characters
	Size     int64  // on disk, or 0 if unknown
	Modified int64  // in nanoseconds since 1970

	// A file has either a way to be opened, as often as need be, or a reader that is read once.
	open func() (io.ReadCloser, error)
	once io.Reader

	handle   io.ReadCloser
	raw      counter
	content  io.Reader
	packed   bool
	offset   int64 // in the content
	unpacked int64 // the content's length, where a gzip trailer can be trusted for it
}

// FileAt returns the file at a path, which may lead into an archive as for [Members].
// Errors show when it is read.
func FileAt(path string) *File {
	f := &File{Name: message.Printable(path), open: func() (io.ReadCloser, error) { return openPath(path) }}
	if info, err := os.Stat(path); err == nil {
		f.Size, f.Modified = info.Size(), info.ModTime().UnixNano()
	}
	return f
}

// FileOf returns a reader as a file, which can be read only once.
func FileOf(name string, r io.Reader) *File { return &File{Name: name, once: r} }

type counter struct {
	reader io.Reader
	n      int64
}

func (c *counter) Read(p []byte) (int, error) {
	n, err := c.reader.Read(p)
	c.n += int64(n)
	return n, err
}

// start opens the content at the offset.
func (f *File) start() error {
	f.raw = counter{reader: f.once}
	if f.open != nil {
		handle, err := f.open()
		if err != nil {
			return err
		}
		f.handle, f.raw.reader = handle, handle
	}
	content, err := archive.Unpack(&f.raw, archive.AllowanceOf(f.raw.reader))
	if err != nil {
		return err
	}
	f.content, f.packed = content, content.Packed
	if disk, ok := f.handle.(io.ReaderAt); ok && content.Gzipped {
		f.unpacked = gzipLength(disk, f.Size)
	}
	_, err = io.CopyN(io.Discard, f.content, f.offset)
	return err
}

// gzipLength returns the length of the content by the trailer, or 0 if that may
// have overflowed: it counts modulo 2³².
func gzipLength(r io.ReaderAt, size int64) int64 {
	const bestRatio = 1032 // of deflate
	var trailer [4]byte
	if size >= 1<<32/bestRatio {
		return 0
	}
	if _, err := r.ReadAt(trailer[:], size-int64(len(trailer))); err != nil {
		return 0
	}
	return int64(binary.LittleEndian.Uint32(trailer[:]))
}

func (f *File) Read(p []byte) (int, error) {
	if f.content == nil {
		if err := f.start(); err != nil {
			return 0, err
		}
	}
	n, err := f.content.Read(p)
	f.offset += int64(n)
	return n, err
}

// Head returns up to the first n bytes of an unread file, which stays unread.
func (f *File) Head(n int) ([]byte, error) {
	head := make([]byte, n)
	n, err := io.ReadFull(f, head)
	if err != nil && (f.content == nil || n == 0 && !errors.Is(err, io.EOF)) {
		f.Park()
		if errors.Is(err, io.ErrUnexpectedEOF) {
			return nil, errors.New("the compressed data is cut short")
		}
		return nil, message.Cause(err)
	}
	if f.open == nil {
		f.content = io.MultiReader(bytes.NewReader(head[:n]), f.content)
	}
	f.Park()
	f.offset = 0
	return head[:n], nil
}

// Park frees what an open file holds. Reading opens it again where it was.
func (f *File) Park() {
	if f.handle != nil {
		_ = f.handle.Close() // it was only read
		f.handle, f.content = nil, nil
	}
}

// Reopens reports whether the file can be read again. One that cannot brings other bytes each time.
func (f *File) Reopens() bool { return f.open != nil }

// SkipKnown skips the first n bytes of an unread file that reopens, if their
// CRC-32 is sum. Otherwise the file stays unread.
func (f *File) SkipKnown(n int64, sum uint32) bool {
	defer f.Park()
	hash := crc32.NewIEEE()
	_, err := io.CopyN(hash, f, n)
	known := err == nil && hash.Sum32() == sum
	if !known {
		f.offset = 0
	}
	return known
}

// Offset returns how much of the content has been read.
func (f *File) Offset() int64 { return f.offset }

// Packed reports whether a file that has been read from is compressed.
func (f *File) Packed() bool { return f.packed }

// Share returns how much of the file lies before an offset in its content, from
// 0 to 1, or −1 if its size is unknown.
func (f *File) Share(offset int64) float64 {
	switch {
	case f.Size == 0:
		return -1
	case !f.packed:
		return min(float64(offset)/float64(f.Size), 1)
	case f.unpacked > f.Size:
		return min(float64(offset)/float64(f.unpacked), float64(f.raw.n)/float64(f.Size), 1)
	}
	return min(float64(f.raw.n)/float64(f.Size), 1)
}
