// Package when reads times in a log as people write them, and chooses the part
// of a log between two.
package when

import (
	"errors"
	"math"
	"strconv"
	"strings"
	"time"

	"fix99/pseudorange"
	"fix99/pseudorange/gnss"
)

const day = 24 * time.Hour

// Moment is a UTC date and time, a time of day, or a duration from a log's first
// epoch. The zero value is none.
type Moment struct {
	kind  kind
	value time.Duration // since 1970, midnight or the first epoch
}

type kind uint8

const (
	none kind = iota
	date
	timeOfDay
	elapsed
)

// Parse reads 2026-01-05T10:30:00Z, 10:30 or 90s, and their like.
func Parse(text string) (Moment, error) {
	text = strings.TrimSpace(text)
	if d, err := ParseDuration(strings.TrimPrefix(text, "+")); err == nil {
		return Moment{elapsed, d}, nil
	}
	text = strings.TrimSpace(strings.TrimSuffix(strings.ToUpper(text), "UTC"))
	text = strings.NewReplacer("/", "-", " +", "+", " -", "-", " ", "T").Replace(text)
	for _, zone := range []string{"", "Z07:00", "Z0700"} {
		for _, clock := range []string{"15:04:05", "15:04"} {
			if t, err := time.Parse(clock+zone, text); err == nil {
				h, m, s := t.UTC().Clock()
				return Moment{timeOfDay, time.Duration(3600*h+60*m+s)*time.Second + time.Duration(t.Nanosecond())}, nil
			}
			if t, err := time.Parse(time.DateOnly+"T"+clock+zone, text); err == nil {
				return onDate(t)
			}
		}
	}
	if t, err := time.Parse(time.DateOnly, text); err == nil {
		return onDate(t)
	}
	return Moment{}, errors.New("write a UTC time such as 2026-01-05T10:30:00 or 10:30, or a time from the first epoch such as 90s or 1h30m")
}

func onDate(t time.Time) (Moment, error) {
	if t.Year() < 1970 || t.Year() > 2200 {
		return Moment{}, errors.New("the year is not from 1970 to 2200")
	}
	return Moment{date, time.Duration(t.UnixNano())}, nil
}

// ParseDuration takes what Go does, and also days and bare seconds. It is never negative.
func ParseDuration(text string) (time.Duration, error) {
	d, err := time.ParseDuration(text)
	if err != nil {
		number, unit := text, time.Second
		if days, ok := strings.CutSuffix(text, "d"); ok {
			number, unit = days, day
		}
		if v, bad := strconv.ParseFloat(strings.TrimSpace(number), 64); bad == nil && !math.IsNaN(v) && !math.IsInf(v, 0) {
			if v *= float64(unit); math.Abs(v) >= math.MaxInt64 {
				return 0, errors.New("it is longer than 292 years")
			}
			d, err = time.Duration(math.Round(v)), nil
		}
	}
	if err != nil || d < 0 {
		return 0, errors.New("write a time such as 500ms, 10s, 5m, 1h30m or 2d")
	}
	return d, nil
}

// ErrUndated is the error for a date in a log that has none.
var ErrUndated = errors.New("the input has no dates; write a time from its first epoch, such as 90s")

// lead is how long before a log a time of day may be, and still mean its start
// and not the next day.
const lead = time.Hour

// In returns the moment in a log that begins at first.
func (m Moment) In(first pseudorange.Time, dated bool) (pseudorange.Time, error) {
	switch m.kind {
	case date:
		if !dated {
			return 0, ErrUndated
		}
		return pseudorange.Time(m.value), nil
	case timeOfDay:
		start := nominalStart(first)
		return m.onOrAfter(max(start.Add(-lead), midnightBefore(start))), nil
	default:
		return first.Add(min(m.value, math.MaxInt64-max(time.Duration(first), 0))), nil
	}
}

// onOrAfter returns a time of day's first occurrence from t on.
func (m Moment) onOrAfter(t pseudorange.Time) pseudorange.Time {
	at := midnightBefore(t).Add(m.value)
	if at < t {
		return at.Add(day)
	}
	return at
}

func midnightBefore(t pseudorange.Time) pseudorange.Time {
	return t.Add(-(time.Duration(t)%day + day) % day)
}

// nominalStart returns midnight for a station's daily file, which begins at
// midnight in GPS time, and so some seconds before it in UTC.
func nominalStart(first pseudorange.Time) pseudorange.Time {
	inGPSTime := pseudorange.TimeOf(gnss.FromUTC(first).Calendar())
	if midnight := midnightBefore(inGPSTime.Add(time.Second)); midnight.Sub(inGPSTime).Abs() < time.Second {
		return max(midnight, first)
	}
	return first
}
