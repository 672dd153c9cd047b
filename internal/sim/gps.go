package sim

import (
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"fix99/geo"
	"fix99/pseudorange"
	"fix99/pseudorange/gnss"
)

func gps() Scene {
	return Scene{
		Name: "gps", About: "a dual-frequency GPS and Galileo antenna for about an hour, as RINEX",
		Frame:  pseudorange.Earth,
		Source: geo.Geodetic{Lat: 47.3, Lon: 8.5, Height: 450}.ECEF(),
		Period: 5 * time.Second, PerEpoch: 18, N: 13_000, // about so many are in view
		Device: func(s *Scene, seed uint64) Feed { return newSky(s, seed).next },
	}
}

// skyStart is the time of the first epoch.
var skyStart = gnss.Calendar(time.Date(2026, time.January, 5, 10, 0, 0, 0, time.UTC))

// constellation is satellites spread evenly over circular orbits.
type constellation struct {
	system         gnss.System
	planes, each   int
	radius         float64 // m
	inclination    float64 // degrees
	bands          [2]byte
	types          string  // of observation, as the header lists them
	broadcastError float64 // m
}

var constellations = []constellation{
	{gnss.GPS, 6, 5, 26_560e3, 55, [2]byte{'1', '2'}, "C1W L1W S1C C2W L2W", 0.5},
	{gnss.Galileo, 3, 8, 29_600e3, 56, [2]byte{'1', '7'}, "C1C L1C S1C C7Q L7Q", 0.2},
}

// spacecraft is a satellite with the errors of its signals.
type spacecraft struct {
	*constellation
	gnss.Ephemeris
	standing  float64    // error of the broadcast orbit and clock
	multipath [2]float64 // on each band, in standard deviations
	cycles    [2]float64 // the phases' unknown offsets
}

// sky simulates what a receiver sees. Its atmosphere is not the one that the
// corrections assume.
type sky struct {
	scene      *Scene
	random     *rand.Rand
	satellites []spacecraft
	now        gnss.Time
	renewal    gnss.Time // when ephemerides are next sent
	zenith     float64   // the troposphere's delay
	lines      []byte
	header     []byte // its lines on the station
}

func newSky(s *Scene, seed uint64) *sky {
	const scaleHeight = 7600 // m
	k := &sky{scene: s, random: rand.New(rand.NewPCG(seed, 0x677073)), now: skyStart, renewal: skyStart}
	k.zenith = 2.39*math.Exp(-geo.FromECEF(s.Source).Height/scaleHeight) + 0.04*k.random.NormFloat64()
	for i := range constellations {
		c := &constellations[i]
		turn := k.random.Float64()
		for n := range c.planes * c.each {
			plane := float64(n%c.planes) / float64(c.planes)
			k.satellites = append(k.satellites, spacecraft{
				constellation: c,
				Ephemeris: gnss.Ephemeris{
					Satellite: gnss.Satellite{System: c.system, Number: uint8(n + 1)}, Toe: skyStart, Toc: skyStart,
					SqrtA: math.Sqrt(c.radius), I0: c.inclination * math.Pi / 180,
					Omega0: angle(plane + turn), M0: angle(float64(n)/float64(c.planes*c.each) + turn),
					Af0: 1e-4 * k.random.NormFloat64(),
				},
				standing:  c.broadcastError * k.random.NormFloat64(),
				multipath: [2]float64{k.random.NormFloat64(), k.random.NormFloat64()},
				cycles:    [2]float64{float64(k.random.IntN(1e5)), float64(k.random.IntN(1e5))},
			})
		}
	}
	return k
}

// angle turns a share of a circle into radians, from −π to π.
func angle(share float64) float64 { return 2 * math.Pi * math.Remainder(share, 1) }

// next is the scene's [Feed]. Each hour begins with a navigation file and a header.
func (k *sky) next(dst []byte) (out []byte, measurements int) {
	if k.now >= k.renewal {
		k.renewal = k.now.Add(time.Hour)
		dst = k.appendHeader(k.appendNavigation(dst))
	}
	// The receiver's clock drifts, and steps back at each millisecond.
	const drift = 5e-7
	elapsed := k.now.Sub(skyStart)
	clock := math.Mod(drift*elapsed.Seconds(), 1e-3)
	site := pseudorange.Earth.At(k.scene.At(elapsed - time.Duration(clock*1e9)))
	k.lines = k.lines[:0]
	for i := range k.satellites {
		if k.observe(&k.satellites[i], &site, clock) {
			measurements++
		}
	}
	date := k.now.Calendar()
	second := float64(date.Second()) + float64(date.Nanosecond())/1e9
	dst = fmt.Appendf(dst, "> %s%11.7f  0%3d\n", date.Format("2006 01 02 15 04"), second, measurements)
	k.now = k.now.Add(k.scene.Period)
	return append(dst, k.lines...), measurements
}

// observe writes a satellite's line if it is in view. The clock is in seconds.
func (k *sky) observe(s *spacecraft, site *geo.ENU, clock float64) bool {
	const (
		light, earthRate = pseudorange.SpeedOfLight, 7.2921151467e-5
		horizon          = 0.09 // the sine of 5°
		ionosphere       = 4    // m overhead on L1
		multipathTime    = 60   // s
	)
	var position geo.Vec
	var flight, ahead float64
	for range 3 {
		position, ahead = s.At(k.now.Add(-time.Duration((clock + flight) * 1e9)))
		sin, cos := math.Sincos(earthRate * flight)
		position = site.Local(geo.Vec{X: cos*position.X + sin*position.Y, Y: cos*position.Y - sin*position.X, Z: position.Z})
		flight = position.Norm() / light
	}
	up := position.Z / position.Norm()
	if up < horizon {
		return false
	}
	distance := light*(flight+clock-ahead) + s.standing + k.zenith/(up+0.00143/(up+0.0445))
	memory := math.Exp(-k.scene.Period.Seconds() / multipathTime)
	k.lines = append(k.lines, s.Satellite.String()...)
	for i, band := range s.bands {
		frequency := s.system.Frequency(band)
		ratio := gnss.GPS.Frequency('1') / frequency
		delay := ionosphere * ratio * ratio / math.Sqrt(1-0.9*(1-up*up))
		s.multipath[i] = memory*s.multipath[i] + math.Sqrt(1-memory*memory)*k.random.NormFloat64()
		code := distance + delay + (0.2*s.multipath[i]+0.1*k.random.NormFloat64())/math.Sqrt(up)
		phase := (distance-delay+0.002*k.random.NormFloat64())*frequency/light + s.cycles[i]
		k.lines = fmt.Appendf(k.lines, "%14.3f  %14.3f  ", code, phase)
		if i == 0 {
			k.lines = fmt.Appendf(k.lines, "%14.3f  ", 36+14*up)
		}
	}
	k.lines = append(k.lines[:len(k.lines)-2], '\n')
	return true
}

func headerLine(dst []byte, content, label string) []byte {
	return fmt.Appendf(dst, "%-60s%s\n", content, label)
}

func (k *sky) appendHeader(dst []byte) []byte {
	dst = headerLine(dst, "     3.04           OBSERVATION DATA    M", "RINEX VERSION / TYPE")
	dst = append(dst, k.header...)
	for _, c := range constellations {
		dst = headerLine(dst, fmt.Sprintf("%c    5 %s", c.system, c.types), "SYS / # / OBS TYPES")
	}
	return headerLine(dst, "", "END OF HEADER")
}

// appendNavigation refers each orbit to the present, and writes it.
func (k *sky) appendNavigation(dst []byte) []byte {
	const earthRate, inav = 7.2921151467e-5, 517
	mu := map[gnss.System]float64{gnss.GPS: 3.986005e14, gnss.Galileo: 3.986004418e14}
	toe := k.now.Add(-k.now.OfWeek() % time.Second)
	dst = headerLine(dst, "     3.04           N: GNSS NAV DATA    M", "RINEX VERSION / TYPE")
	dst = headerLine(dst, "", "END OF HEADER")
	for i := range k.satellites {
		s := &k.satellites[i]
		since, weeks := toe.Sub(s.Toe), toe.Sub(s.Toe)-(toe.OfWeek()-s.Toe.OfWeek())
		s.M0 = math.Remainder(s.M0+math.Sqrt(mu[s.system]/s.radius)/s.radius*since.Seconds(), 2*math.Pi)
		s.Omega0 = math.Remainder(s.Omega0-earthRate*weeks.Seconds(), 2*math.Pi)
		s.Toe, s.Toc = toe, toe

		second, week := toe.OfWeek().Seconds(), float64(toe.Sub(0)/gnss.Week)
		values := [29]float64{0: s.Af0, 6: s.M0, 10: s.SqrtA, 11: second, 13: s.Omega0, 15: s.I0, 21: week, 23: 2, 27: second}
		if s.system == gnss.Galileo {
			values[20] = inav
		}
		dst = fmt.Appendf(dst, "%v %s", s.Satellite, toe.Calendar().Format("2006 01 02 15 04 05"))
		for j, v := range values {
			if j%4 == 3 {
				dst = append(dst, "\n    "...)
			}
			dst = fmt.Appendf(dst, "%19.12E", v)
		}
		dst = append(dst, '\n')
	}
	return dst
}
