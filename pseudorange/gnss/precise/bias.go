package precise

import (
	"fix99/pseudorange/gnss"
)

// Bias is a satellite's delay of one code, in metres.
type Bias struct {
	Satellite gnss.Satellite
	Signal    gnss.Signal
	// Against is the code that the delay is counted from. If it is zero, the delay
	// is counted from the satellite's tabulated clock.
	Against gnss.Signal
	Span
	Metres float64
}

// AddBias keeps a code bias. Where two apply, the first one holds.
func (p *Products) AddBias(b Bias) error {
	const samplesEach = 100 // they are searched one by one
	if err := p.reserve(samplesEach); err != nil {
		return err
	}
	own := p.of(b.Satellite)
	own.biases = append(own.biases, b)
	return nil
}

// Biases returns those of a satellite. The caller must not change them.
func (p *Products) Biases(s gnss.Satellite) []Bias {
	if own := p.satellites[s]; own != nil {
		return own.biases
	}
	return nil
}

// delay returns that of one code against another, or against the clock.
func (own *tables) delay(of, against gnss.Signal, t gnss.Time) (metres float64, ok bool) {
	if of == against {
		return 0, true
	}
	for i := range own.biases {
		switch b := &own.biases[i]; {
		case b.Signal == of && b.Against == against && b.holds(t):
			return b.Metres, true
		case b.Signal == against && b.Against == of && b.holds(t):
			return -b.Metres, true
		}
	}
	return 0, false
}

// codeBiases returns what to take off two codes so that their ionosphere-free
// combination is the one that the clock describes, and whether it then is. That is
// each code's delay against the clock, or else against the clock's own code on its band.
func (own *tables) codeBiases(system gnss.System, codes [2]gnss.Signal, t gnss.Time) (metres [2]float64, known bool) {
	first, okFirst := own.delay(codes[0], gnss.Signal{}, t)
	second, okSecond := own.delay(codes[1], gnss.Signal{}, t)
	if okFirst && okSecond {
		return [2]float64{first, second}, true
	}
	known = true
	for k, code := range codes {
		if b := bands[system][k]; code.Band != b.Number {
			known = false
		} else if system == gnss.GPS && code.Mode != 'P' && code.Mode != 'Y' { // W is the same code, tracked otherwise
			var ok bool
			metres[k], ok = own.delay(code, gnss.Signal{Band: b.Number, Mode: b.Modes[0]}, t)
			known = known && ok
		}
	}
	return metres, known
}
