package report

import (
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"sync"

	"fix99/internal/safefile"
	"fix99/pseudorange"
)

// File is a log of reports that can be rotated. It is safe for concurrent use,
// and locked against other runs.
type File struct {
	path   string
	format Format
	resume bool

	mu  sync.Mutex
	log *log
}

// OpenFile opens a log to add to it. A GeoJSON, KML or GPX file, being one document, is
// replaced unless the run resumes another, but not before there is a position
// to put in it. A file that holds anything else is refused with [ErrForeign].
func OpenFile(path string, format Format, resume bool) (*File, error) {
	l, err := openLog(path, format, resume)
	if err != nil {
		return nil, err
	}
	return &File{path: path, format: format, resume: resume, log: l}, nil
}

// Continued reports whether the file held reports when it was opened.
func (f *File) Continued() bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.log.continued
}

// Write adds one report.
func (f *File) Write(r *Report) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.log.write(r)
}

// Flush writes the reports so far.
func (f *File) Flush() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.log.writer.Flush()
}

// Reopen starts a new file if the present one has been moved away. On failure,
// reports keep going to the present one.
func (f *File) Reopen() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	old := f.log
	present, _ := old.file.Stat()
	if named, err := os.Stat(f.path); err == nil && os.SameFile(named, present) {
		return nil
	}
	l, err := openLog(f.path, f.format, f.resume)
	if err != nil {
		return err
	}
	f.log = l
	return old.close()
}

// Close ends the document and closes the file.
func (f *File) Close() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.log.close()
}

// log is one open file of reports.
type log struct {
	file      *os.File
	writer    *Writer
	document  *document // of a stored file whose layout is one; else nil
	continued bool
	stored    bool     // it is no pipe or device
	overlap   *overlap // with the run that this one resumes; else nil
}

func openLog(path string, format Format, resume bool) (*log, error) {
	flags := os.O_CREATE
	// Windows cannot shorten a file that is open for appending, and has no logrotate.
	if layout := layouts[format](); !layout.isDocument() && runtime.GOOS != "windows" {
		flags |= os.O_APPEND
	}
	file, err := safefile.Open(path, flags)
	if err != nil {
		return nil, fmt.Errorf("cannot write reports: %w", err)
	}
	l := &log{file: file, writer: NewWriter(safefile.Lines{File: file}, format)}
	if l.stored = safefile.Regular(file); !l.stored {
		return l, nil
	}
	if err := l.takeOver(resume); err != nil {
		_ = file.Close()
		return nil, fmt.Errorf("cannot write reports to %s: %w", path, err)
	}
	return l, nil
}

// takeOver readies the writer to go on from what the file holds.
func (l *log) takeOver(resume bool) error {
	head, err := safefile.Head(l.file)
	if err != nil {
		return err
	}
	if err := checkContent(head, l.writer.format); err != nil {
		return err
	}
	size, err := l.file.Seek(0, io.SeekEnd)
	if err != nil {
		return err
	}
	l.continued = size > 0
	switch {
	case l.writer.layout.isDocument():
		l.document, err = openDocument(l.file, &l.writer.layout, size, resume)
		if err != nil {
			return err
		}
		l.continued = l.document.hasFeatures()
		l.writer.out, l.writer.layout.tail, l.writer.begun = l.document, "", l.continued
		return nil
	case l.writer.format == CSV:
		l.writer.layout = csvLayoutUnder(head)
	}
	if resume { // the report that was cut off may come again
		l.overlap = &overlap{next: size, end: size}
		return nil
	}
	return l.endTornLine(size)
}

// endTornLine ends the last line of a file that was cut off, as by a power cut.
func (l *log) endTornLine(size int64) error {
	if size == 0 {
		return nil
	}
	var last [1]byte
	if _, err := l.file.ReadAt(last[:], size-1); err != nil || last[0] == '\n' {
		return err
	}
	_, err := l.file.WriteString("\n")
	return err
}

func (l *log) write(r *Report) error {
	if l.overlap != nil {
		return l.writeOver(r)
	}
	if l.writer.format == CSV && l.writer.buffer.Len() == 0 {
		// The header belongs at the top, and logrotate may empty a file in place.
		if info, err := l.file.Stat(); err == nil && info.Mode().IsRegular() {
			l.writer.begun = info.Size() > 0
		}
	}
	if l.document != nil && r.Estimate != nil && r.Frame == pseudorange.Earth {
		l.document.spareOld = false
	}
	return l.writer.Write(r)
}

func (l *log) close() error {
	err := l.writer.Close()
	if err == nil && l.document != nil {
		err = l.document.finish()
	}
	return errors.Join(err, l.file.Close())
}
