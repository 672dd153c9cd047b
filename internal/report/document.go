package report

import (
	"bytes"
	"errors"
	"os"
)

// document keeps a file of GeoJSON or XML whole: each write goes over the
// tail and adds it again, so the file is valid whenever a run dies.
type document struct {
	file        *os.File
	tail, blank string // of its layout
	end         int64  // of the features; 0 while there is not even the head

	// An earlier run's document is spared until this run has a position. What
	// comes before that is held back.
	spareOld bool
	held     []byte
}

// openDocument goes on after the last whole feature if the run resumes, and
// else from the start.
func openDocument(file *os.File, l *layout, size int64, resume bool) (*document, error) {
	d := &document{file: file, tail: l.tail, blank: l.blank(), spareOld: size > 0 && !resume}
	if !resume {
		return d, nil
	}
	end, err := lastLineEnd(file, size)
	if err != nil {
		return nil, err
	}
	closing := "\n" + d.tail
	last := make([]byte, min(end, int64(len(closing))))
	if _, err := file.ReadAt(last, end-int64(len(last))); err != nil {
		return nil, err
	}
	if string(last) == closing {
		end -= int64(len(d.tail))
	}
	if end > int64(len(l.head)) && size != int64(len(d.blank)) {
		d.end = end
	}
	return d, nil
}

// lastLineEnd returns the offset after a file's last newline, or 0.
func lastLineEnd(file *os.File, size int64) (int64, error) {
	chunk := make([]byte, 4<<10)
	for size > 0 {
		part := chunk[:min(size, int64(len(chunk)))]
		size -= int64(len(part))
		if _, err := file.ReadAt(part, size); err != nil {
			return 0, err
		}
		if i := bytes.LastIndexByte(part, '\n'); i >= 0 {
			return size + int64(i) + 1, nil
		}
	}
	return 0, nil
}

func (d *document) hasFeatures() bool { return d.end > 0 }

// Write adds whole lines. If that fails, the file keeps the features that it had.
func (d *document) Write(p []byte) (int, error) {
	d.held = append(d.held, p...)
	if d.spareOld {
		return len(p), nil
	}
	lines := d.held
	d.held = d.held[:0]
	if err := d.endWith(string(lines) + d.tail); err != nil {
		return 0, errors.Join(err, d.finish())
	}
	d.end += int64(len(lines))
	return len(p), nil
}

// finish leaves a whole document, if an empty one.
func (d *document) finish() error {
	switch {
	case d.spareOld:
		return nil
	case d.hasFeatures():
		return d.endWith(d.tail)
	}
	return d.endWith(d.blank)
}

// endWith makes a text all that follows the features.
func (d *document) endWith(text string) error {
	n, err := d.file.WriteAt([]byte(text), d.end)
	if err != nil {
		return err
	}
	return d.file.Truncate(d.end + int64(n))
}
