package report

import (
	"errors"
	"fmt"
	"os"
	"sync"
)

// File is a log of reports that can be rotated. It is safe for concurrent use.
type File struct {
	path   string
	format Format

	mu     sync.Mutex
	file   *os.File
	writer *Writer
}

// OpenFile opens a log to add to it. A GeoJSON file, being one document, is
// replaced, but not before there is a report to put in it.
func OpenFile(path string, format Format) (*File, error) {
	f := &File{path: path, format: format}
	if err := f.open(); err != nil {
		return nil, err
	}
	return f, nil
}

func (f *File) open() error {
	flags := os.O_WRONLY | os.O_CREATE
	if f.format != GeoJSON {
		flags |= os.O_APPEND
	}
	file, err := os.OpenFile(f.path, flags, 0o666)
	if err != nil {
		return fmt.Errorf("cannot write reports: %w", err)
	}
	f.file, f.writer = file, NewWriter(file, f.format)
	if f.format != GeoJSON && torn(f.path) {
		_, err = file.WriteString("\n")
	}
	return err
}

// torn reports whether a file ends in mid-line, as after a power cut.
func torn(path string) bool {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() || info.Size() == 0 {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }()
	var last [1]byte
	_, err = file.ReadAt(last[:], info.Size()-1)
	return err == nil && last[0] != '\n'
}

// Write adds one report.
func (f *File) Write(r *Report) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	switch {
	case f.format == CSV && f.writer.buffer.Len() == 0:
		// The header belongs at the top, and logrotate may empty a file in place.
		if size, regular := f.size(); regular {
			f.writer.begun = size > 0
		}
	case f.format == GeoJSON && !f.writer.begun:
		if size, _ := f.size(); size > 0 {
			if err := f.file.Truncate(0); err != nil {
				return err
			}
		}
	}
	return f.writer.Write(r)
}

// Flush writes the reports so far.
func (f *File) Flush() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.writer.Flush()
}

// size returns the size of a regular file; a pipe or a device has none.
func (f *File) size() (size int64, regular bool) {
	info, err := f.file.Stat()
	if err != nil || !info.Mode().IsRegular() {
		return 0, false
	}
	return info.Size(), true
}

// Reopen starts a new file if the present one has been moved away. On failure,
// reports keep going to the present one.
func (f *File) Reopen() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	present, _ := f.file.Stat()
	if named, err := os.Stat(f.path); err == nil && os.SameFile(named, present) {
		return nil
	}
	file, writer := f.file, f.writer
	if err := f.open(); err != nil {
		return err
	}
	return errors.Join(writer.Close(), file.Close())
}

// Close ends the document and closes the file.
func (f *File) Close() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	return errors.Join(f.writer.Close(), f.file.Close())
}
