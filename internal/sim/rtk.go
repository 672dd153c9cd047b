package sim

import (
	"fmt"
	"time"

	"fix99/geo"
	"fix99/pseudorange"
)

// field is where the rover starts.
var field = geo.Tangent(geo.Geodetic{Lat: 47.3, Lon: 8.5, Height: 450})

// roverSeconds is the length of a run of the rover.
const roverSeconds = 600

func rover() Scene {
	at := func(east, north float64) geo.Vec { return field.Global(geo.Vec{X: east, Y: north}) }
	return Scene{
		Name: "rtk", About: "a rover that drives, stops, and loses its base for five minutes, as RINEX",
		Frame: pseudorange.Earth, Source: field.Origin,
		Path: []Leg{
			{Rest: 30 * time.Second, To: at(120, 10), Travel: 40 * time.Second},
			{To: at(130, 70), Travel: 20 * time.Second},
			{Rest: 30 * time.Second, To: at(10, 60), Travel: 40 * time.Second},
			{To: field.Origin, Travel: 20 * time.Second},
		},
		Period: time.Second, PerEpoch: 18, N: 18 * roverSeconds,
		Base:   new(baseStation()),
		Device: func(s *Scene, seed uint64) Feed { return newSky(s, seed).against(false).next },
	}
}

func baseStation() Scene {
	const lost, back = 200 * time.Second, 500 * time.Second
	return Scene{
		Name: "rtk-base", About: "the base of that rover, 500 m away",
		Frame: pseudorange.Earth, Source: field.Global(geo.Vec{X: -400, Y: 300}),
		Period: time.Second, PerEpoch: 18, N: 18 * roverSeconds,
		Device: func(s *Scene, seed uint64) Feed {
			k := newSky(s, seed).against(true)
			return func(dst []byte) ([]byte, int) {
				if k.now == skyStart.Add(lost) {
					k.now = skyStart.Add(back)
				}
				return k.next(dst)
			}
		},
	}
}

// against makes a sky that of one end of a baseline. Both ends of a seed have the same
// satellites and atmosphere, and their own noise.
func (k *sky) against(isBase bool) *sky {
	k.header = headerLine(nil, "                    SIMULATED       NONE", "ANT # / TYPE")
	if isBase {
		p := k.scene.Source
		k.header = headerLine(k.header, fmt.Sprintf("%14.4f%14.4f%14.4f", p.X, p.Y, p.Z), "APPROX POSITION XYZ")
		k.random = Random(k.random.Uint64())
		for i := range k.satellites {
			s := &k.satellites[i]
			s.multipath, s.cycles = [2]float64{k.random.NormFloat64(), k.random.NormFloat64()}, [2]float64{}
		}
	}
	return k
}
