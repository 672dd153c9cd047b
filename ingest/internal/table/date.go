package table

import (
	"bytes"
	"strings"
	"time"

	"fix99/ingest/internal/wire"
)

// stamp is a date, a time of day or both, as written.
type stamp struct {
	year, month, day int // all 0 without a date
	// swappable says that month and day may be the other way round, as in 01/02/2026.
	swappable bool
	// slashed says that the date is of that kind, even if only one order is possible.
	slashed, dayFirst bool
	clock             wire.Seconds // from midnight UTC of the date
	// hourless says that there are only minutes and seconds, as a spreadsheet saves 09:59.3.
	hourless bool
}

// days returns the days from 1970 to a date, or false if there is no such date.
func days(year, month, day int) (int64, bool) {
	t := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	return t.Unix() / secondsADay, t.Day() == day && int(t.Month()) == month && year > 1700 && year < 2250
}

const secondsADay = 86400

// dateScanner reads the fields of a date in whatever order they come.
type dateScanner struct {
	stamp
	rest    []byte
	numbers [3]int
	digits  [3]int
	count   int
	dotted  bool
	clocked bool
	zoned   bool // a zone may be given twice, as in +0100 CET
}

// parseStamp reads ISO 8601 and RFC 2822 dates, numeric dates in any usual
// order, month names, and 12- or 24-hour times. A time with no zone is UTC.
func parseStamp(b []byte) (stamp, bool) {
	s := dateScanner{rest: b}
	for len(s.rest) > 0 {
		var ok bool
		switch c := s.rest[0]; {
		case c-'0' <= 9:
			ok = s.number()
		case c|0x20-'a' < 26:
			ok = s.word()
		case s.zoned && c == '[': // the zone's name, after its offset (RFC 9557)
			ok, s.rest = true, nil
		case s.clocked && (c == '+' || c == '-'):
			ok = s.offset()
		default:
			s.dotted = s.dotted || c == '.'
			ok, s.rest = strings.IndexByte(" ,./-_", c) >= 0, s.rest[1:]
		}
		if !ok {
			return stamp{}, false
		}
	}
	ok := s.order()
	return s.stamp, ok
}

func (s *dateScanner) integer(most int) (v, digits int) {
	for digits < min(most, len(s.rest)) && s.rest[digits]-'0' <= 9 {
		v = v*10 + int(s.rest[digits]-'0')
		digits++
	}
	s.rest = s.rest[digits:]
	return v, digits
}

func (s *dateScanner) eat(c byte) bool {
	if len(s.rest) == 0 || s.rest[0] != c {
		return false
	}
	s.rest = s.rest[1:]
	return true
}

func (s *dateScanner) number() bool {
	v, digits := s.integer(8)
	switch {
	case digits == 2 && s.count == 3 && !s.clocked && len(s.rest) > 5 && s.rest[0] == s.rest[3] && (s.eat('-') || s.eat('.')):
		minute, _ := s.integer(2) // 10-09-59, as in a file's name
		s.rest = s.rest[1:]
		second, n := s.integer(2)
		return n == 2 && s.timeOfDay(v, minute, second)
	case digits <= 2 && s.eat(':'):
		minute, n := s.integer(2)
		second := 0
		if s.eat(':') {
			second, n = s.integer(2)
		} else if s.count == 0 && s.fraction() > 0 {
			v, minute, second, s.hourless = 0, v, minute, true
		}
		return n == 2 && s.timeOfDay(v, minute, second)
	case digits == 6 && s.count == 3:
		return s.timeOfDay(v/1e4, v/100%100, v%100)
	case digits == 8 && s.count == 0:
		s.numbers, s.digits, s.count = [3]int{v / 1e4, v / 100 % 100, v % 100}, [3]int{4, 2, 2}, 3
		return true
	case s.count == 3 || digits > 4:
		return false
	}
	s.numbers[s.count], s.digits[s.count] = v, digits
	s.count++
	return true
}

// fraction returns how many decimals come next. Some loggers put a colon before three.
func (s *dateScanner) fraction() (n int) {
	for n+1 < len(s.rest) && s.rest[n+1]-'0' <= 9 {
		n++
	}
	if n > 0 && (s.rest[0] == '.' || s.rest[0] == ',' || s.rest[0] == ':' && n == 3) {
		return n
	}
	return 0
}

func (s *dateScanner) timeOfDay(hour, minute, second int) bool {
	if n := s.fraction(); n > 0 {
		s.clock, _ = wire.ParseSeconds(s.rest[1:n+1], -n)
		s.rest = s.rest[n+1:]
	}
	s.clock.Whole = int64(hour*3600 + minute*60 + second)
	first := !s.clocked
	s.clocked = true
	return first && hour < 24 && minute < 60 && second <= 60
}

func (s *dateScanner) offset() bool {
	east := s.rest[0] == '+'
	s.rest = s.rest[1:]
	hours, digits := s.integer(2)
	s.eat(':')
	minutes, _ := s.integer(2)
	offset := int64(hours*3600 + minutes*60)
	if east {
		offset = -offset
	}
	if !s.zoned {
		s.clock.Whole += offset
	}
	s.zoned = true
	return digits > 0 && hours < 24 && minutes < 60
}

// zones has the hours east of UTC for the usual names that mean one zone alone.
var zones = map[string]int64{
	"wet": 0, "west": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3, "jst": 9, "kst": 9, "aest": 10, "aedt": 11,
	"est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7,
}

func (s *dateScanner) word() bool {
	var buf [12]byte
	w := buf[:0]
	for len(s.rest) > 0 && s.rest[0]|0x20-'a' < 26 && len(w) < len(buf) {
		w, s.rest = append(w, s.rest[0]|0x20), s.rest[1:]
	}
	const noon = secondsADay / 2
	switch string(w) {
	case "z":
		s.zoned = s.zoned || bytes.HasPrefix(s.rest, []byte("["))
		return true
	case "t", "utc", "gmt", "st", "nd", "rd", "th", "at":
		return true
	case "am", "pm":
		valid := s.clocked && s.clock.Whole < noon+3600
		if s.clock.Whole %= noon; w[0] == 'p' {
			s.clock.Whole += noon
		}
		return valid
	}
	if hours, ok := zones[string(w)]; ok {
		if !s.zoned {
			s.clock.Whole -= hours * 3600
		}
		s.zoned = true
		return s.clocked
	}
	begins := func(name string) bool {
		return len(w) >= 3 && len(w) <= len(name) && bytes.EqualFold(w, []byte(name[:len(w)]))
	}
	for m := time.January; m <= time.December; m++ {
		if begins(m.String()) {
			s.month = int(m)
			return true
		}
		if m <= 7 && begins(time.Weekday(m-1).String()) {
			return true
		}
	}
	return false
}

// order decides which number is the year, the month and the day.
func (s *dateScanner) order() bool {
	n, yearFirst := s.numbers, s.digits[0] == 4
	switch {
	case s.count == 0 && s.month == 0:
		return s.clocked
	case s.count == 2 && s.month != 0 && yearFirst:
		s.year, s.day = n[0], n[1]
	case s.count == 2 && s.month != 0:
		s.day, s.year = n[0], n[1]
	case s.count != 3 || s.month != 0:
		return false
	case yearFirst:
		s.year, s.month, s.day = n[0], n[1], n[2]
	case s.dotted || n[0] > 12:
		s.day, s.month, s.year, s.slashed, s.dayFirst = n[0], n[1], n[2], !s.dotted, true
	default:
		s.month, s.day, s.year, s.slashed = n[0], n[1], n[2], true
		s.swappable = s.day <= 12
	}
	if s.year < 100 {
		s.year += 2000
	}
	_, ok := days(s.year, s.month, s.day)
	return ok
}
