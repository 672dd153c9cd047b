package sitetest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"

	"fix99/geo"
)

// Field is a site of microphones on one clock, and of sounds named S0, S1 and so on.
type Field struct {
	Seed        uint64
	Microphones []geo.Vec
	Flat        bool // the table has no z
	Sounds      []geo.Vec
	Interval    float64                 // seconds between them
	Celsius     func(t float64) float64 // the air's temperature
	Noise       float64                 // of an arrival, in seconds
	Survey      float64                 // error of a microphone's stated position along each axis, in metres
	Echoes      float64                 // the share of arrivals that are 3 to 30 m late
}

// Meadow returns a ring of microphones some 20 to 600 m across, in air of −10 to 35 °C.
// Its sounds lie within so many radii of the centre along each axis.
func Meadow(seed uint64, microphones, sounds int, spread float64) *Field {
	g := rand.New(rand.NewPCG(seed, 2))
	radius, celsius := math.Pow(10, 1+1.5*g.Float64()), 45*g.Float64()-10
	f := &Field{Seed: seed, Flat: true, Interval: 20, Celsius: func(float64) float64 { return celsius }, Noise: 1e-4 + 5e-4*g.Float64()}
	for i := range microphones {
		y, x := math.Sincos((float64(i) + 0.15*g.NormFloat64()) * 2 * math.Pi / float64(microphones))
		f.Microphones = append(f.Microphones, geo.Vec{X: x, Y: y}.Scale(radius*(0.7+0.5*g.Float64())))
	}
	for range sounds {
		f.Sounds = append(f.Sounds, geo.Vec{X: 2*g.Float64() - 1, Y: 2*g.Float64() - 1}.Scale(spread*radius))
	}
	return f
}

// Speed returns that of sound in dry air at a time.
func (f *Field) Speed(t float64) float64 { return 331.3 * math.Sqrt(1+f.Celsius(t)/273.15) }

// Table returns the arrivals with their microphones' positions.
func (f *Field) Table() string {
	g := rand.New(rand.NewPCG(f.Seed, 3))
	heading, stated := "x,y,z", make([]string, len(f.Microphones))
	for i, p := range f.Microphones {
		stated[i] = fmt.Sprintf("%.3f,%.3f", p.X+f.Survey*g.NormFloat64(), p.Y+f.Survey*g.NormFloat64())
		if f.Flat {
			heading = "x,y"
		} else {
			stated[i] += fmt.Sprintf(",%.3f", p.Z+f.Survey*g.NormFloat64())
		}
	}
	var b strings.Builder
	fmt.Fprintf(&b, "time,source,sensor,%s,toa\n", heading)
	for k, from := range f.Sounds {
		t := f.Interval * float64(k)
		for i, p := range f.Microphones {
			way := p.Sub(from).Norm()
			if g.Float64() < f.Echoes {
				way += 3 + 27*g.Float64()
			}
			fmt.Fprintf(&b, "%v,S%d,M%d,%s,%.6f\n", t, k, i, stated[i], t+way/f.Speed(t)+f.Noise*g.NormFloat64())
		}
	}
	return b.String()
}

// Garden returns six recorders with clocks of their own on a frosty day, a loudspeaker
// that chirps about every 10 s, and a bird that wanders among them.
func Garden(seed uint64) *Network {
	return &Network{
		Seed: seed, Flat: true, Speed: 330, Duration: 180,
		Sensors: []geo.Vec{{}, {X: 60}, {X: 60, Y: 40}, {Y: 40}, {X: 30, Y: -10}, {X: 30, Y: 50}},
		Beacons: []geo.Vec{{X: 10, Y: 5}}, Interval: 10, Jitter: 0.2, TagInterval: 3,
		Offset: 1000, Drift: 50e-6, Wander: 1e-8, Noise: 0.1, Delay: 0.05, PathBias: 0.05, Lost: 0.05, Echoes: 0.02,
		Tag: func(t float64) geo.Vec { return geo.Vec{X: 30 + 20*math.Sin(t/50), Y: 20 + 15*math.Cos(t/40)} },
	}
}
