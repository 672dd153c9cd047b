package ingest

import (
	"fmt"
	"io"

	"fix99/ingest/internal/decode"
	"fix99/ingest/internal/message"
	"fix99/ingest/internal/transport"
)

// readWhole returns the name of a file for messages, and its unpacked text in
// UTF-8. What says what the file is, should it exceed the limit in MiB.
func readWhole(path, what string, mebibytes int) (name string, text []byte, err error) {
	limit := mebibytes << 20
	f := transport.FileAt(path)
	defer f.Park()
	raw, err := io.ReadAll(io.LimitReader(f, int64(limit)+1))
	if err != nil {
		return "", nil, fmt.Errorf("%s: %w", f.Name, message.Cause(err))
	}
	if len(raw) > limit {
		return "", nil, fmt.Errorf("%s: %s is larger than the limit of %d MiB", f.Name, what, mebibytes)
	}
	return f.Name, decode.ToUTF8(raw), nil
}
