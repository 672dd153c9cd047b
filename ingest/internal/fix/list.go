package fix

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"fix99/geo"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
)

// List delivers the fixes of a file or link that may hold several sources, and
// checks each first.
type List struct {
	Stream *wire.Stream
	// Remedy is for fixes that move impossibly fast, where the format leaves room for a misreading.
	Remedy string

	sources map[string]*listed
	refusal string // why the first fix that was left out is so
}

// listed is one source of a list.
type listed struct {
	Writer
	count    int
	pace     pace
	lat, lon float64 // of the latest
}

// maxSources bounds the memory of a list. Beyond it all start afresh.
const maxSources = 1 << 16

// Add delivers a fix that stands on a line, unless it is no place or a repetition.
func (l *List) Add(f *Fix, line int) {
	switch {
	case f.Lat == 0 && f.Lon == 0:
		l.Ignore("no fix", NeverFixed)
		return
	case !f.Placed():
		l.Skip(line, "out of range", fmt.Sprintf("latitude %v, longitude %v, height %v is not a place in degrees and metres", f.Lat, f.Lon, f.Height))
		return
	}
	s := l.source(f.Source)
	if s.count > 0 && f.Time == s.epoch.Time && f.Lat == s.lat && f.Lon == s.lon {
		l.Stream.Ignore("epoch repeated", 1)
		return
	}
	if s.count > 0 {
		from, to := geo.Geodetic{Lat: s.lat, Lon: s.lon}, geo.Geodetic{Lat: f.Lat, Lon: f.Lon}
		if speed := s.pace.implausible(from, to, f.Time.Sub(s.epoch.Time)); speed > 0 {
			l.Stream.Notice(fmt.Sprintf("the fixes move at %.3g km/s; %s", speed/1e3,
				cmp.Or(l.Remedy, "check their times, and that they are of one receiver")))
		}
	}
	s.count++
	s.lat, s.lon = f.Lat, f.Lon
	s.Write(l.Stream, f)
}

// addUntimed is Add for a fix that states no time. It gets that of its arrival,
// or in a file a second of its own.
func (l *List) addUntimed(f *Fix, line int, arrived pseudorange.Time) {
	s := l.source(f.Source)
	if s.epoch.Dated {
		l.Ignore("fix without a time", "")
		return
	}
	f.Time, f.Dated = arrived, false
	if !l.Stream.Live {
		f.Time, f.Velocity = pseudorange.Time(time.Duration(s.count)*time.Second), Velocity{}
		l.Stream.Inform("the fixes have no times, so they are taken to be a second apart")
	}
	l.Add(f, line)
}

func (l *List) source(name string) *listed {
	s := l.sources[name]
	if s == nil {
		if l.sources == nil || len(l.sources) == maxSources {
			l.sources = map[string]*listed{}
		}
		s = new(listed)
		l.sources[name] = s
	}
	return s
}

// Reasons why a whole input gave nothing.
const (
	NeverFixed  = "the receiver never had a fix; give its antenna a clear view of the sky"
	NotMeasured = "the receiver's positions are dead-reckoned, simulated or held fixed, not measured"
)

// Ignore counts a sound record that is no measurement, and keeps the reason.
func (l *List) Ignore(cause, reason string) {
	l.Stream.Ignore(cause, 1)
	if l.refusal == "" {
		l.refusal = reason
	}
}

// Skip counts a damaged record, and keeps the reason.
func (l *List) Skip(line int, cause, detail string) {
	l.Stream.Skip(line, cause, detail)
	if l.refusal == "" {
		l.refusal = fmt.Sprintf("no fix is usable; line %d: %s", line, detail)
	}
}

// Why says why the list may have been of no use: by its first record that was
// left out, or else as told.
func (l *List) Why(otherwise error) error {
	if l.refusal != "" {
		return errors.New(l.refusal)
	}
	return otherwise
}

// At returns a calendar time as that of a fix, and whether it is of the years
// in which there can be one.
func At(t time.Time) (pseudorange.Time, bool) {
	const first, last = 1980, 2100
	return pseudorange.TimeOf(t), t.Year() >= first && t.Year() <= last
}
