package wire

import (
	"math"
	"strconv"
)

var powersOfTen = [...]float64{
	1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11,
	1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
}

// Float reads a finite decimal number and multiplies it by 10^shift before
// rounding, so that 4850 mm and 4.85 m give the same bits.
func Float(b []byte, shift int) (float64, bool) {
	negative, digits := sign(b)
	var mantissa uint64
	point := -1
	for i, c := range digits {
		switch {
		case c-'0' <= 9:
			mantissa = mantissa*10 + uint64(c-'0')
		case c == '.' && point < 0:
			point = i
		default:
			return longFloat(b, shift)
		}
	}
	n, exponent := len(digits), shift
	if point >= 0 {
		n--
		exponent -= n - point
	}
	// Both factors are exact as floats here, so one operation rounds correctly
	// (Clinger, "How to read floating point numbers accurately", 1990).
	if n == 0 || n > 15 || exponent > 0 || exponent <= -len(powersOfTen) {
		return longFloat(b, shift)
	}
	v := float64(int64(mantissa)) / powersOfTen[-exponent]
	if negative {
		v = -v
	}
	return v, true
}

func longFloat(b []byte, shift int) (float64, bool) {
	d, ok := split(b)
	if !ok {
		return 0, false
	}
	text := b
	if shift != 0 {
		var buf [32]byte
		text = strconv.AppendInt(append(append(buf[:0], d.mantissa...), 'e'), int64(d.exponent+shift), 10)
	}
	v, err := strconv.ParseFloat(string(text), 64)
	return v, err == nil
}

func sign(b []byte) (negative bool, rest []byte) {
	if len(b) > 0 && (b[0] == '-' || b[0] == '+') {
		return b[0] == '-', b[1:]
	}
	return false, b
}

// decimal is a number as written: mantissa × 10^exponent.
type decimal struct {
	mantissa []byte // with its sign and point
	whole    int    // digits before the point
	exponent int
}

func split(b []byte) (d decimal, ok bool) {
	_, rest := sign(b)
	d.whole = countDigits(rest)
	n := d.whole
	if rest = rest[n:]; len(rest) > 0 && rest[0] == '.' {
		decimals := countDigits(rest[1:])
		n, rest = n+decimals, rest[1+decimals:]
	}
	d.mantissa = b[:len(b)-len(rest)]
	if len(rest) == 0 || n == 0 {
		return d, n > 0
	}
	negative, digits := sign(rest[1:])
	if rest[0]|0x20 != 'e' || len(digits) == 0 || len(digits) > 4 || countDigits(digits) < len(digits) {
		return d, false
	}
	for _, c := range digits {
		d.exponent = d.exponent*10 + int(c-'0')
	}
	if negative {
		d.exponent = -d.exponent
	}
	return d, true
}

func countDigits(b []byte) int {
	for i, c := range b {
		if c-'0' > 9 {
			return i
		}
	}
	return len(b)
}

// ParseSeconds is [Float] for a time, of which it loses no digit that matters.
func ParseSeconds(b []byte, shift int) (s Seconds, ok bool) {
	// Most times are plain seconds with up to nine decimals.
	if whole, n := accumulate(0, b); shift == 0 && n > 0 && n < 18 && n < len(b) && b[n] == '.' {
		if nanos, decimals := accumulate(0, b[n+1:]); decimals <= 9 && n+1+decimals == len(b) {
			return Seconds{Whole: whole, Nanos: nanos * int64(powersOfTen[9-decimals])}, true
		}
	}
	d, ok := split(b)
	if !ok {
		return s, false
	}
	negative, digits := sign(d.mantissa)
	place := d.whole + d.exponent + shift // digits still to come before the point
	var rest, scale float64 = 0, 1
	for _, c := range digits {
		switch digit := int64(c - '0'); {
		case c == '.':
			continue
		case place > 0:
			if s.Whole > maxSeconds/10 {
				return s, false
			}
			s.Whole = s.Whole*10 + digit
		case place > -9:
			s.Nanos += digit * int64(powersOfTen[8+place])
		case place > -9-15:
			rest, scale = rest*10+float64(digit), powersOfTen[-8-place]
		}
		place--
	}
	for ; place > 0 && s.Whole != 0; place-- {
		if s.Whole > maxSeconds/10 {
			return s, false
		}
		s.Whole *= 10
	}
	s.Rest = rest / scale
	if negative {
		s = Seconds{-s.Whole, -s.Nanos, -s.Rest}
	}
	return s, true
}

// accumulate appends to v the digits that begin b, and returns how many there are.
func accumulate(v int64, b []byte) (int64, int) {
	for i, c := range b {
		if c -= '0'; c > 9 {
			return v, i
		}
		v = v*10 + int64(c)
	}
	return v, len(b)
}

// maxSeconds keeps the difference of two times within an int64.
const maxSeconds = math.MaxInt64 / 4
