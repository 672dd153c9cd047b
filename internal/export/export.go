// Package export turns inputs into files for other programs: RINEX 3, or the
// bytes that a recording holds. It only ever creates files.
package export

import (
	"bufio"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"fix99/internal/when"
)

// Job is one export.
type Job struct {
	Inputs []string
	Output string
	Window when.Window
	Tell   func(text string) // gets what the user should know

	// These are for RINEX.
	Source        string   // which receiver, if there are several
	Antenna       string   // its type and radome, in place of the input's
	AntennaHeight *float64 // above the marker, likewise
	Program       string
}

// ErrExists says that a file is in the way.
var ErrExists = errors.New("it exists, and is never overwritten; choose another name, or remove it")

// newFile is one that this export has created.
type newFile struct {
	*bufio.Writer // which keeps the first error
	file          *os.File
}

func (f *newFile) printf(format string, args ...any) { _, _ = fmt.Fprintf(f, format, args...) }

// newFiles are kept only if all are written whole.
type newFiles []*newFile

func (all *newFiles) create(path string) (*newFile, error) {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrExist) {
		return nil, fmt.Errorf("%s: %w", path, ErrExists)
	} else if err != nil {
		return nil, err
	}
	f := &newFile{bufio.NewWriter(file), file}
	*all = append(*all, f)
	return f, nil
}

// finish closes the files. It removes those that are empty, and after an error all.
func (all newFiles) finish(err error) error {
	empty := make([]bool, len(all))
	for i, f := range all {
		if err == nil {
			err = errors.Join(f.Flush(), f.file.Sync())
		}
		info, statErr := f.file.Stat()
		empty[i] = statErr == nil && info.Size() == 0
		if closeErr := f.file.Close(); err == nil {
			err = closeErr
		}
	}
	for i, f := range all {
		if err != nil || empty[i] {
			_ = os.Remove(f.file.Name())
		}
	}
	return err
}
