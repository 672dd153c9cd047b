package sim

import (
	"fmt"
	"io"
)

// Feed appends the bytes of the next epoch to dst, after any header, and says
// how many measurements they hold. It never ends.
type Feed func(dst []byte) (out []byte, measurements int)

// Format is a way to write measurements.
type Format string

// The formats. The zero value is the scene's own, which is CSV unless it has a
// [Scene.Device].
const (
	CSV   Format = "csv"
	JSONL Format = "jsonl"
	NMEA  Format = "nmea"
)

// Feed returns the bytes of the epochs that the seed selects.
func (s *Scene) Feed(seed uint64, format Format) (Feed, error) {
	switch {
	case s.Device != nil && format != "":
		return nil, fmt.Errorf("scenario %q has a format of its own and cannot be written as %q", s.Name, format)
	case s.Device != nil:
		return s.Device(s, seed), nil
	case format == "" || format == CSV:
		return s.table(seed, s.csv()), nil
	case format == JSONL:
		return s.table(seed, s.jsonl()), nil
	case format == NMEA:
		return s.table(seed, s.nmea()), nil
	}
	return nil, fmt.Errorf("format %q is not csv, jsonl or nmea", format)
}

// Reader returns whole epochs until they hold at least n measurements, or
// without end if n is 0.
func (f Feed) Reader(n int) io.Reader { return &reader{feed: f, left: n, endless: n == 0} }

type reader struct {
	feed           Feed
	left           int
	endless        bool
	buffer, unread []byte
}

func (r *reader) Read(p []byte) (int, error) {
	if len(r.unread) == 0 {
		r.buffer = r.buffer[:0]
		for (r.endless || r.left > 0) && len(r.buffer) <= len(p) {
			var n int
			r.buffer, n = r.feed(r.buffer)
			r.left -= n
		}
		if r.unread = r.buffer; len(r.unread) == 0 {
			return 0, io.EOF
		}
	}
	n := copy(p, r.unread)
	r.unread = r.unread[n:]
	return n, nil
}
