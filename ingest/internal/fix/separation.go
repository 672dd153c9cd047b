package fix

import (
	"math"

	"fix99/internal/geoid"
)

// doubtfulSeparation returns how far apart the two surfaces are that a height may
// be above, or 0 if it is known which.
func (f *Fix) doubtfulSeparation() float64 {
	switch {
	case f.Level != Unsure && f.Level != SeaLevel:
		return 0
	case f.HasGeoid:
		return f.Geoid
	}
	separation, _ := geoid.EGM96.Separation(f.Lat, f.Lon)
	return separation
}

func (f *Fix) whyDoubtful() string {
	if f.HasGeoid {
		return "an app has logged Android's altitude, which"
	}
	return "the receiver gives no geoid separation, or 0, so its altitude"
}

// widened returns the floor of a height's error with which a 99% interval holds
// either reading. The separation N is no random error, so it adds to the fix's σ:
//
//	floor′² = floor² + (|N|/z + σ)² − σ² + σ²(receiver's geoid)
func widened(floor, sigma, separation float64) float64 {
	const (
		z99           = 2.576
		receiverGeoid = 2 // m; most interpolate theirs in a table of 10°
	)
	offset := math.Abs(separation) / z99
	return math.Sqrt(floor*floor + offset*(offset+2*sigma) + receiverGeoid*receiverGeoid)
}
