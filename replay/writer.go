package replay

import (
	"cmp"
	"errors"
	"io"
	"io/fs"
	"os"
	"time"

	"fix99/internal/safefile"
)

// Writer appends events to a recording. After an error it writes nothing more.
// It locks the file, so that a second writer fails to open it.
type Writer struct {
	file    *os.File
	pending []byte
	size    int64
	err     error

	dirty  chan struct{}
	synced chan error // gets the first failure of the disk, and is closed at the end
	closed chan struct{}
}

// Create starts a recording. It fails with fs.ErrExist rather than overwrite a file.
func Create(path string) (*Writer, error) {
	flags := os.O_WRONLY | os.O_CREATE | os.O_EXCL
	if info, err := os.Stat(path); err == nil && info.Mode()&(fs.ModeCharDevice|fs.ModeNamedPipe) != 0 {
		flags = os.O_WRONLY // there is nothing in it to lose
	}
	file, err := os.OpenFile(path, flags, 0o666)
	if err != nil {
		return nil, err
	}
	if err := safefile.Lock(file); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return start(file, 0)
}

// Append continues the recording at path after its first size bytes, which is
// the [Reader.Offset] of its last event, or 0 for an empty file. What follows
// them is a torn tail, and is cut off.
func Append(path string, size int64) (*Writer, error) {
	file, err := safefile.Open(path, 0)
	if err != nil {
		return nil, err
	}
	if err = file.Truncate(size); err == nil {
		_, err = file.Seek(size, io.SeekStart)
	}
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return start(file, size)
}

func start(file *os.File, size int64) (*Writer, error) {
	w := &Writer{file: file, size: size, dirty: make(chan struct{}, 1), synced: make(chan error, 1), closed: make(chan struct{})}
	if size == 0 {
		w.pending = append([]byte(magic), version)
	}
	go w.sync()
	if w.Flush() != nil {
		return nil, w.Close()
	}
	return w, nil
}

// syncEvery bounds what a power cut loses.
const syncEvery = time.Second

// sync runs on a goroutine of its own, because a slow disk must not hold up the inputs.
func (w *Writer) sync() {
	defer close(w.synced)
	if info, err := w.file.Stat(); err != nil || !info.Mode().IsRegular() {
		<-w.closed
		return
	}
	for range w.dirty {
		select {
		case <-time.After(syncEvery):
		case <-w.closed:
		}
		if err := w.file.Sync(); err != nil {
			w.synced <- err
			return
		}
	}
}

// Write adds an event. It may stay in memory until [Writer.Flush].
func (w *Writer) Write(e *Event) error {
	if w.err == nil {
		w.pending, w.err = appendRecord(w.pending, e)
	}
	if len(w.pending) >= 256<<10 {
		return w.Flush()
	}
	return w.err
}

// Flush hands all events to the operating system, so that they survive the
// process. They reach the disk within a second.
func (w *Writer) Flush() error {
	if w.err != nil || len(w.pending) == 0 {
		return w.err
	}
	n, err := w.file.Write(w.pending)
	w.size, w.pending, w.err = w.size+int64(n), w.pending[:0], err
	select {
	case failed := <-w.synced:
		w.err = cmp.Or(w.err, failed)
	default:
	}
	select {
	case w.dirty <- struct{}{}:
	default:
	}
	return w.err
}

// Size returns the bytes written to the file.
func (w *Writer) Size() int64 { return w.size }

// Close completes the recording, and returns the first error of any call.
func (w *Writer) Close() error {
	err := w.Flush()
	close(w.closed)
	close(w.dirty)
	return cmp.Or(err, <-w.synced, w.file.Close())
}
