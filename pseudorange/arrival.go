package pseudorange

import "fix99/geo"

// Arrival is a time of arrival by a sensor's own clock, which runs free. It
// becomes a pseudorange only once that clock's offset is known.
type Arrival struct {
	// Stamp is what the clock read, and Fraction the nanoseconds beyond it.
	Stamp    Time
	Fraction float64
	// Timed says that the input stated the epoch's Time. Otherwise that is when
	// the row came in on a live link, or zero.
	Timed bool
	// Rank is the sensor's place in the list of anchors, from 1, or 0 if it has none.
	Rank int
	// Transmitter is the source's position, if it is a reference at a known place.
	Transmitter *geo.Vec
}

// FastestSound is the wave speed, in m/s, below which a signal is taken for sound.
const FastestSound = 20000

// A DW1000 or DW3000 counts time in ticks of 1/(128 × 499.2 MHz), in 40 bits.
const (
	TicksPerSecond = 63_897_600_000
	TicksPerWrap   = 1 << 40
)
