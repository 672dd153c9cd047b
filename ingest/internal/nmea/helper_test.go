package nmea

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"fix99/geo"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
)

// result is all that a decoder said.
type result struct {
	fixes, skies []pseudorange.Epoch // with measurements, and without
	rows         []wire.Row
	skipped      []string // "line: cause"
	ignored      map[string]int
	notices      []string
	reason       error

	stream  *wire.Stream
	decoder wire.Decoder
}

func (r *result) Epoch(e *pseudorange.Epoch) {
	c := *e
	c.Measurements, c.Sky = slices.Clone(e.Measurements), slices.Clone(e.Sky)
	if len(c.Measurements) > 0 {
		r.fixes = append(r.fixes, c)
	} else {
		r.skies = append(r.skies, c)
	}
}

func (r *result) Row(row *wire.Row) { r.rows = append(r.rows, *row) }

func (r *result) Skip(line int, cause, _ string) {
	r.skipped = append(r.skipped, fmt.Sprintf("%d: %s", line, cause))
}

func (r *result) Ignore(cause string, n int) { r.ignored[cause] += n }

func (r *result) Notice(text string) {
	if !slices.Contains(r.notices, text) {
		r.notices = append(r.notices, text)
	}
}

func (r *result) String() string {
	return fmt.Sprint(r.fixes, r.skies, r.rows, r.skipped, r.ignored, r.notices, r.reason)
}

func open() *result {
	r := &result{ignored: map[string]int{}}
	r.stream = &wire.Stream{Sink: r, Run: new(wire.Run)}
	r.decoder = Format.New(r.stream)
	return r
}

func openLive(now string) *result {
	r := open()
	t, _ := time.Parse(time.DateTime, now)
	r.stream.Live, r.stream.Now = true, pseudorange.TimeOf(t)
	return r
}

func (r *result) write(parts ...string) *result {
	for _, part := range parts {
		if err := r.decoder.Write([]byte(part)); err != nil {
			panic(err)
		}
	}
	return r
}

func (r *result) end() *result {
	r.reason = r.decoder.End()
	return r
}

func decode(parts ...string) *result { return open().write(parts...).end() }

// times lists those of the fixes: as UTC if dated, and else since the first.
func (r *result) times() string {
	var list []string
	for _, e := range r.fixes {
		if e.Dated {
			list = append(list, e.Time.UTC().Format("060102T150405.9999"))
		} else {
			list = append(list, e.Time.Sub(r.fixes[0].Time).String())
		}
	}
	return strings.Join(list, " ")
}

// only returns the one fix that there must be.
func (r *result) only(t *testing.T) *pseudorange.Epoch {
	t.Helper()
	if len(r.fixes) != 1 {
		t.Fatalf("%d fixes, want 1; skipped %v, ignored %v", len(r.fixes), r.skipped, r.ignored)
	}
	return &r.fixes[0]
}

// line adds the $, checksum and line end.
func line(body string) string {
	var sum byte
	for _, c := range []byte(body) {
		sum ^= c
	}
	return fmt.Sprintf("$%s*%02X\r\n", body, sum)
}

// here is 47.25° N, 8.5° E, and gga puts it 500 m above the ellipsoid.
const here = "4715.0000000,N,00830.0000000,E"

var hereECEF = geo.Geodetic{Lat: 47.25, Lon: 8.5, Height: 500}.ECEF()

func ggaOf(clock, quality, hdop string) string {
	return line("GPGGA," + clock + "," + here + "," + quality + ",08," + hdop + ",452.000,M,48.000,M,,")
}

func gga(clock string) string { return ggaOf(clock, "1", "1.0") }

func rmc(clock, date string) string {
	return line("GPRMC," + clock + ",A," + here + ",0.0,," + date + ",,,A")
}

func zda(clock, date string) string { return line("GPZDA," + clock + "," + date + ",-05,00") }

func sigmas(e *pseudorange.Epoch) (s geo.Vec) {
	s.X, s.Y = e.Measurements[0].Sigma, e.Measurements[1].Sigma
	if len(e.Measurements) > 2 {
		s.Z = e.Measurements[2].Sigma
	}
	return s
}

func near(t *testing.T, what string, got, want geo.Vec, tolerance float64) {
	t.Helper()
	if d := got.Sub(want).Norm(); d > tolerance || math.IsNaN(d) {
		t.Errorf("%s is %v, want %v within %v", what, got, want, tolerance)
	}
}
