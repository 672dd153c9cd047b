package ingest

import (
	"errors"
	"fmt"
	"io"

	"fix99/ingest/internal/decode"
	"fix99/ingest/internal/message"
	"fix99/ingest/internal/transport"
)

// listFile is a table that serves the inputs, such as their anchors.
type listFile struct {
	*transport.File
	left    int   // bytes within the limit
	tooLong error // beyond it
}

// openList opens a file of at most so many MiB, unpacked. What says what it is.
func openList(path, what string, mebibytes int) *listFile {
	return &listFile{transport.FileAt(path), mebibytes << 20, fmt.Errorf("%s is larger than the limit of %d MiB", what, mebibytes)}
}

// text returns the unpacked content in UTF-8.
func (f *listFile) text() io.Reader { return decode.UTF8Reader(f) }

func (f *listFile) Read(p []byte) (int, error) {
	n, err := f.File.Read(p)
	if f.left -= n; f.left < 0 {
		return 0, f.tooLong
	}
	if err != nil && !errors.Is(err, io.EOF) {
		err = message.Cause(err)
	}
	return n, err
}
