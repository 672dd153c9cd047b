package sentence

import (
	"math"

	"fix99/ingest/internal/wire"
)

// Motion is what RMC and VTG say of movement over the ground. NaN is unknown.
type Motion struct {
	Speed  float64 // metres a second
	Course float64 // degrees from true north
}

// Motion reads a sentence of type RMC or VTG. A field that makes no sense is
// unknown, and no reason to doubt the position beside it.
func (s *Sentence) Motion() Motion {
	const (
		knot, kilometreAnHour = 1852.0 / 3600, 1000.0 / 3600
		fastest               = 20000 // knots, beyond a low orbit's speed
	)
	switch mode := modeQuality(s.letter(9)); {
	case s.Type == RMC:
		return Motion{knot * s.upTo(7, fastest), s.upTo(8, 360)}
	case s.letter(2) != 'T' && len(s.Field(2)) > 0, mode != Unstated && !mode.Measured():
		return Motion{math.NaN(), math.NaN()}
	case len(s.Field(5)) == 0:
		return Motion{kilometreAnHour * s.upTo(7, fastest), s.upTo(1, 360)}
	}
	return Motion{knot * s.upTo(5, fastest), s.upTo(1, 360)}
}

// upTo returns a number from 0 to a limit, or NaN.
func (s *Sentence) upTo(i int, limit float64) float64 {
	if v, ok := wire.Float(s.Field(i), 0); ok && v >= 0 && v <= limit {
		return v
	}
	return math.NaN()
}
