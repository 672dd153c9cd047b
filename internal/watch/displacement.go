package watch

import (
	"fmt"
	"math"
	"strings"
	"time"

	"fix99/geo"
	"fix99/pseudorange"
)

// Displacement is a source's position less its reference, in metres.
type Displacement struct {
	// Offset and HalfWidths are along the frame's axes. An unbounded axis has no offset.
	Offset, HalfWidths [3]float64
	Shift                    // the whole
	Surest             Shift // the whole, the horizontal or the vertical part, whichever is most surely no error
	// Since is when the first rest began, if that is the reference.
	Since    pseudorange.Time
	FromRest bool

	spread [3][3]float64 // z² times the covariance
	frame  pseudorange.Frame
	dated  bool
	now    pseudorange.Time
}

// Shift is a distance with its half-width, along a direction.
type Shift struct {
	Distance, HalfWidth float64
	direction           [3]float64
}

// along returns a part of the offset with its half-width, √(uᵀ·spread·u). Where it has no direction, that is the widest.
func (d *Displacement) along(part [3]float64) Shift {
	s := Shift{Distance: geo.Vec{X: part[0], Y: part[1], Z: part[2]}.Norm()}
	if s.Distance == 0 {
		s.HalfWidth = math.Sqrt(max(d.spread[0][0], d.spread[1][1], d.spread[2][2]))
		return s
	}
	variance := 0.0
	for i := range part {
		s.direction[i] = part[i] / s.Distance
		for j := range part {
			variance += part[i] * d.spread[i][j] * part[j]
		}
	}
	s.HalfWidth = math.Sqrt(max(variance, 0)) / s.Distance
	return s
}

// String words the surest part, as in "moved 31 ± 9 mm east since 03:00".
func (d *Displacement) String() string {
	s := d.Surest
	unit, perMetre, decimals := "m", 1.0, 0
	switch {
	case s.HalfWidth < 0.1 && s.Distance < 1:
		unit, perMetre = "mm", 1000
	case s.HalfWidth < 1:
		decimals = 2
	case s.HalfWidth < 10:
		decimals = 1
	}
	length := fmt.Sprintf("%.*f ± %.*f %s", decimals, s.Distance*perMetre, decimals, s.HalfWidth*perMetre, unit)
	if s.Distance <= s.HalfWidth {
		return "not measurably moved " + d.origin() + ": " + length
	}
	return "moved " + length + " " + d.heading() + " " + d.origin()
}

// heading names the axes that have a large share of the direction.
func (d *Displacement) heading() string {
	const share = 0.38 // sin 22.5°, which gives the eight points of the compass
	pick := func(axis int, less, more string) (words []string) {
		switch v := d.Surest.direction[axis]; {
		case v <= -share:
			return []string{less}
		case v >= share:
			return []string{more}
		}
		return nil
	}
	var words []string
	if d.frame == pseudorange.Earth {
		if compass := append(pick(1, "south", "north"), pick(0, "west", "east")...); compass != nil {
			words = []string{strings.Join(compass, "-")}
		}
	} else if axes := append(pick(0, "-x", "+x"), pick(1, "-y", "+y")...); axes != nil {
		words = []string{"along " + strings.Join(axes, " ")}
	}
	return strings.Join(append(words, pick(2, "down", "up")...), " and ")
}

func (d *Displacement) origin() string {
	switch since := d.Since.UTC(); {
	case !d.FromRest:
		return "from the reference"
	case !d.dated:
		return "since its first rest"
	case since.Format(time.DateOnly) != d.now.UTC().Format(time.DateOnly):
		return "since " + since.Format("2006-01-02 15:04")
	default:
		return "since " + since.Format("15:04")
	}
}
