package fix

import (
	"cmp"
	"math"
	"time"

	"fix99/geo"
	"fix99/pseudorange"
)

// class is the errors of one quality of fix. Lengths are metres, as standard
// deviations along east or north.
type class struct {
	typical float64 // under an open sky, at an HDOP of 1
	unseen  float64 // what a stated accuracy leaves out: a receiver sees its noise, but not its biases
	memory  time.Duration
}

// classes is in line with makers' data sheets: 2 to 2.5 m CEP alone, somewhat
// less with SBAS, decimetres for PPP and float RTK, and 1 cm + 1 ppm for fixed RTK. Code
// errors last as long as the ionosphere's and a satellite's pass; those of the
// carrier as long as multipath.
var classes = [...]class{
	Autonomous:   {1.8, 1.0, 90 * time.Minute},
	Differential: {1.4, 0.6, 90 * time.Minute},
	PPP:          {0.3, 0.1, 30 * time.Minute},
	RTKFloat:     {0.5, 0.3, 30 * time.Minute},
	RTKFixed:     {0.025, 0.015, 15 * time.Minute},
}

const (
	// vertical is the ratio of vertical to horizontal errors: no satellite is below.
	vertical = 2
	// floorShare of a fix's error outlasts any averaging: the ionosphere model's
	// bias, and multipath, which repeats each day.
	floorShare = 0.45
	// unknownDOP stands in where the input gives none.
	unknownDOP = 2
	// digitShare of the last digit's unit makes a 99% interval hold a whole unit,
	// as is needed if the receiver truncates.
	digitShare = 0.4
	// metresADegree is that of latitude, which no degree of longitude exceeds.
	metresADegree = 111e3
)

// sigma returns the whole error of a fix along east, north and up, given its
// dilutions and reception.
func (f *Fix) sigma(horizontal, up, reception float64) geo.Vec {
	c := &classes[f.Quality]
	s := geo.Vec{X: horizontal, Y: horizontal, Z: vertical * up}.Scale(c.typical * reception)
	if g := &f.Stated; known(g.X) > 0 && known(g.Y) > 0 {
		unseen := c.unseen * max(reception, 1)
		s.X, s.Y = quadrature(g.X, unseen), quadrature(g.Y, unseen)
		if known(g.Z) > 0 {
			s.Z = quadrature(g.Z, vertical*unseen)
		} else {
			s.Z = max(s.Z, vertical*max(s.X, s.Y))
		}
	}
	digits := f.rounding()
	return geo.Vec{X: quadrature(s.X, digits.X), Y: quadrature(s.Y, digits.Y), Z: quadrature(s.Z, digits.Z)}
}

// known returns a stated error or dilution, or 0 for one that is NaN or negative.
func known(x float64) float64 {
	if x > 0 {
		return min(x, maxError)
	}
	return 0
}

func quadrature(a, b float64) float64 { return math.Sqrt(a*a + b*b) }

// rounding returns the error that comes of a position's few digits.
func (f *Fix) rounding() geo.Vec {
	angle := f.AngleStep * metresADegree
	return geo.Vec{X: angle, Y: angle, Z: f.HeightStep}.Scale(digitShare)
}

// dilution returns how much the geometry multiplies the typical errors. A DOP
// below 1 is not believed, since the errors that all satellites share remain.
func (f *Fix) dilution() (horizontal, up float64) {
	horizontal = max(cmp.Or(known(f.HDOP), unknownDOP), 1)
	up = max(horizontal, known(f.VDOP)/vertical)
	return horizontal, up
}

// reception returns how much the signals multiply the typical errors.
func (f *Fix) reception() float64 {
	const (
		usual, most = 10, 20 // satellites: more average their own errors, up to a point
		strong      = 42     // dB-Hz, the mean under open sky: weaker signals came through or around something
		worst       = 10
	)
	factor := math.Sqrt(usual / float64(min(max(f.Satellites, f.Listed, usual), most)))
	if f.Strength > 0 && f.Strength < strong {
		// Tracking noise and reflections go as the inverse of the signal's amplitude.
		factor *= min(math.Exp((strong-f.Strength)*math.Ln10/20), worst)
	}
	return factor
}

// setErrors splits a fix's error into what averages out and what never does.
func (f *Fix) setErrors(m *pseudorange.ErrorModel, sigma geo.Vec, frozen bool) {
	m.Drift, m.Floor, m.DriftTime = geo.Vec{}, sigma, classes[f.Quality].memory
	if !frozen {
		digits := f.rounding()
		m.Drift.X, m.Floor.X = split(sigma.X, digits.X)
		m.Drift.Y, m.Floor.Y = split(sigma.Y, digits.Y)
		m.Drift.Z, m.Floor.Z = split(sigma.Z, digits.Z)
	}
}

func split(sigma, rounding float64) (drift, floor float64) {
	floor = max(floorShare*sigma, rounding)
	return math.Sqrt(max(sigma*sigma-floor*floor, 0)), floor
}

// hold notices a receiver that freezes its position at rest. It repeats one
// error, which no averaging reduces.
type hold struct {
	at    geo.Vec
	since pseudorange.Time
	moves int // up to 2; the first is to the first fix
}

// frozen takes in a fix. A receiver counts as frozen until it first moves.
func (h *hold) frozen(p geo.Vec, up *geo.Vec, now pseudorange.Time, sigma float64) bool {
	const (
		creep = 0.03 // of σ; a free fix wanders further than that within the time
		long  = time.Minute
	)
	d := p.Sub(h.at)
	if rise := d.Dot(*up); h.moves == 0 || d.Dot(d)-rise*rise > creep*creep*sigma*sigma {
		h.at, h.since, h.moves = p, now, min(h.moves+1, 2)
	}
	return h.moves < 2 || now.Sub(h.since) > long
}
