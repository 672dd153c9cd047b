package sentence

import "time"

// Time is a time of day in UTC. The zero value is an empty field.
type Time struct {
	// Since midnight. It is 24 hours or more in a leap second.
	Since time.Duration
	// Step is the unit of the last digit written.
	Step time.Duration
}

// Date is a day as written, which need not exist. The zero value is an empty field.
type Date struct{ Year, Month, Day int }

// time reads hhmmss with any number of decimals.
func (s *Sentence) time(i int) Time {
	const whole = len("hhmmss")
	f := s.Field(i)
	if len(f) == 0 {
		return Time{}
	}
	n, ok := digits(f[:min(len(f), whole)])
	hours, minutes, seconds := n/10000, n/100%100, n%100
	ok = ok && hours < 24 && minutes < 60 && seconds <= 60 && (len(f) == whole || len(f) > whole && f[whole] == '.')
	t := Time{time.Duration(hours*3600+minutes*60+seconds) * time.Second, time.Second}
	for _, c := range f[min(len(f), whole+1):] {
		if ok = ok && c-'0' <= 9; t.Step > 1 {
			t.Step /= 10
			t.Since += time.Duration(c-'0') * t.Step
		}
	}
	if !ok {
		s.refuse(i, "a time, hhmmss")
		return Time{}
	}
	return t
}

// date reads ddmmyy. GPS began in 1980.
func (s *Sentence) date(i int) Date {
	f := s.Field(i)
	n, ok := digits(f)
	if !ok || len(f) != len("ddmmyy") {
		return Date{}
	}
	return Date{Year: century(n % 100), Month: n / 100 % 100, Day: n / 10000}
}

func century(year int) int {
	switch {
	case year < 80:
		return year + 2000
	case year < 100:
		return year + 1900
	}
	return year
}

// ZDA reads the time and date. Both are in UTC, whatever the local zone.
func (s *Sentence) ZDA() (Time, Date, error) {
	t, day, month, year := s.time(1), s.count(2), s.count(3), s.count(4)
	if min(day, month, year) < 0 {
		return t, Date{}, s.err
	}
	return t, Date{century(year), month, day}, s.err
}
