package rinex

import (
	"bytes"

	"fix99/ingest/internal/fortran"
	"fix99/ingest/internal/wire"
)

func upper(c byte) byte {
	if c >= 'a' && c <= 'z' {
		return c - 'a' + 'A'
	}
	return c
}

// valueWidth is that of an observation, which two flags follow.
const valueWidth = 14

// value reads an observation. A blank one is 0.
func value(field []byte) (float64, bool) {
	start := 0
	for start < len(field) && field[start] == ' ' {
		start++
	}
	if start == len(field) {
		return 0, true
	}
	// A point anywhere else means that the line is cut or out of step, which
	// does no harm to a zero or a signal strength.
	if len(field) < valueWidth || field[valueWidth-4] != '.' {
		v, ok := fortran.Float(field)
		return v, fortran.Blank(field) || ok && len(field) == valueWidth && start >= valueWidth-7 && v >= 0 && v < 100
	}
	sign := 1.0
	if field[start] == '-' {
		sign, start = -1, start+1
	}
	var thousandths int64
	for i := start; i < valueWidth; i++ {
		if digit := field[i] - '0'; digit <= 9 {
			thousandths = thousandths*10 + int64(digit)
		} else if i != valueWidth-4 {
			return wire.Float(bytes.TrimSpace(field), 0)
		}
	}
	return sign * float64(thousandths) / 1000, true
}
