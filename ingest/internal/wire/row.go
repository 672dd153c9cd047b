package wire

import (
	"fix99/geo"
	"fix99/pseudorange"
)

// Row is one measurement between a fixed sensor and a source.
type Row struct {
	Line   int // for messages
	Source string
	// Time counts only if Timed. Otherwise the row gets its arrival time on a
	// live stream, and a nominal time elsewhere.
	Time         pseudorange.Time
	Timed, Dated bool
	// Where a line holds a whole epoch and no time, its first row Leads, and
	// the others come Along.
	Leads, Along bool
	Frame        pseudorange.Frame
	Kind         Kind
	// Measurement is in metres. Its Range is unused under [TOA].
	pseudorange.Measurement

	// Height is the source's own, if HasHeight.
	Height    float64
	HasHeight bool

	// Arrival is the time of arrival, under [TOA].
	Arrival Seconds
	// Reference names the sensor whose arrival was subtracted, under [TDOA].
	// Unless Placed, its position is taken from a row of its own.
	Reference   string
	ReferenceAt geo.Vec
	Placed      bool
}

// Kind is what a row measures.
type Kind uint8

// The kinds of row.
const (
	Range Kind = iota
	Pseudorange
	TOA
	TDOA
)

// Clock returns the clock model that suits the kind.
func (k Kind) Clock() pseudorange.Clock {
	switch k {
	case Range:
		return pseudorange.ClockNone
	case Pseudorange:
		return pseudorange.ClockConstant
	default:
		return pseudorange.ClockPerEpoch
	}
}

// Seconds is a time too precise for one float: light travels 70 m in the
// rounding error of a Unix time. Both parts have the same sign.
type Seconds struct {
	Whole, Nanos int64
	Rest         float64 // in nanoseconds, below one
}

// Sub returns s − t in seconds.
func (s Seconds) Sub(t Seconds) float64 {
	whole, nanos := s.Whole-t.Whole, s.Nanos-t.Nanos
	if whole > -1e6 && whole < 1e6 {
		whole, nanos = 0, nanos+whole*1e9
	}
	return float64(whole) + (float64(nanos)+(s.Rest-t.Rest))/1e9
}
