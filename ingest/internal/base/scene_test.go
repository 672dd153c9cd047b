package base_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"fix99/estimator"
	"fix99/geo"
	"fix99/ingest/internal/base"
	"fix99/ingest/internal/receiver"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
	"fix99/pseudorange/gnss"
)

const light = pseudorange.SpeedOfLight

var (
	start = gnss.GPS.WeekTime(2200, 7200)
	home  = geo.Tangent(geo.Geodetic{Lat: 47, Lon: 8, Height: 400})
)

// scene is a rover and a base under 30 GPS satellites, with all that they give.
type scene struct {
	wire.Sink
	t           *testing.T
	random      *rand.Rand
	orbits      []gnss.Ephemeris
	run         wire.Run
	pairing     *base.Pairing
	rover, base *station
	secondBase  *receiver.Receiver // another station of the base's input

	localizer *estimator.Localizer
	passed    int // epochs of the rover
	carriers  []*pseudorange.Carrier
	finals    []*estimator.Snapshot
	notices   []string
	each      func() // if set, is called after each epoch
}

// station is one receiver.
type station struct {
	gnss.Station
	at         geo.Vec       // its marker, truly
	fraction   float64       // of a cycle, that its phases share
	centre     float64       // the height of its phase centre in the antenna
	every, lag time.Duration // between its epochs, and of their times
	signals    []gnss.Signal
	ionosphere float64 // the size of its own part of the delay, in metres
	// alter, if set, changes each observation.
	alter    func(elapsed time.Duration, o *gnss.Observation)
	receiver *receiver.Receiver
}

type quiet struct{ *scene }

func (quiet) Epoch(*pseudorange.Epoch) {}

func newScene(t *testing.T, metres float64) *scene {
	s := &scene{t: t, random: rand.New(rand.NewPCG(1, 2)), run: wire.Run{Based: true}}
	s.localizer, _ = estimator.New(estimator.Config{})
	s.pairing = base.Of(&s.run)
	s.pairing.Expect(base.Feed{RoverWaits: true, BaseWaits: true})
	atRover, atBase := &wire.Stream{Sink: s, Run: &s.run}, &wire.Stream{Sink: quiet{s}, Run: &s.run, Base: true}
	for n := range 30 {
		e := gnss.Ephemeris{
			Satellite: gnss.Satellite{System: gnss.GPS, Number: uint8(n + 1)}, Toe: start, Toc: start, SqrtA: 5153.7, I0: 0.96,
			Omega0: float64(n%6) * math.Pi / 3, M0: float64(n) * math.Pi / 15, Af0: 1e-4 * s.random.NormFloat64(), Af1: 1e-11,
		}
		if err := receiver.Navigation(atRover).Add(&e); err != nil {
			t.Fatal(err)
		}
		s.orbits = append(s.orbits, e)
	}
	away := geo.FromECEF(home.Global(geo.Vec{X: 0.6 * metres, Y: 0.8 * metres}))
	away.Height = 400
	both := []gnss.Signal{{Band: '1', Mode: 'C'}, {Band: '2', Mode: 'W'}}
	s.rover = &station{at: away.ECEF(), fraction: 0.37, every: 30 * time.Second, signals: both, receiver: receiver.New(atRover, "", "")}
	s.base = &station{at: home.Origin, every: 30 * time.Second, signals: both, receiver: receiver.New(atBase, "", "")}
	s.base.Marker, s.secondBase = home.Origin, receiver.New(atBase, "second", "")
	return s
}

func (s *scene) Epoch(e *pseudorange.Epoch) {
	s.passed++
	if e.Carrier != nil {
		s.carriers = append(s.carriers, e.Carrier)
	}
	final, err := s.localizer.Add(e)
	if err != nil {
		s.t.Fatal(err)
	}
	if final != nil {
		s.finals = append(s.finals, final)
	}
	if s.each != nil {
		s.each()
	}
}

func (s *scene) Notice(text string) {
	if !slices.Contains(s.notices, text) {
		s.notices = append(s.notices, text)
	}
}

func (s *scene) Ignore(string, int) {}

// play gives both receivers' epochs of a stretch of time, in order.
func (s *scene) play(from, to time.Duration) {
	for elapsed := from; elapsed < to; elapsed += time.Second {
		for _, r := range []*station{s.rover, s.base} {
			if r.every > 0 && (elapsed-r.lag)%r.every == 0 {
				s.observe(r, elapsed)
			}
		}
	}
}

// observe makes an epoch of a receiver whose clock is up to a millisecond out.
func (s *scene) observe(r *station, elapsed time.Duration) {
	ahead := time.Duration(s.random.IntN(1e6))
	o := gnss.Observations{Time: start.Add(elapsed + ahead), Station: r.Station}
	axes := geo.Tangent(geo.FromECEF(r.at))
	axes.Origin = axes.Global(r.Offset.Add(geo.Vec{Z: r.centre}))
	for i := range s.orbits {
		length, sinElevation := pathTo(&s.orbits[i], &axes, start.Add(elapsed))
		if sinElevation < 0.12 {
			continue
		}
		n := float64(i)
		length += light*ahead.Seconds() + 2.3/math.Sqrt(sinElevation*sinElevation+0.002)
		delay := 2 + r.ionosphere*math.Sin(n*n+elapsed.Seconds()/900)
		for k, signal := range r.signals {
			wavelength := light / gnss.GPS.Frequency(signal.Band)
			mu := wavelength * wavelength / (pseudorange.L1Wavelength * pseudorange.L1Wavelength)
			cycles := 1000*n*n + r.fraction*float64(k+1) // whole ones, and the receiver's own fraction
			seen := gnss.Observation{
				Satellite: s.orbits[i].Satellite, Signal: signal, Code: length + mu*delay + 0.3*s.random.NormFloat64(),
				Phase: (length-mu*delay+0.002*s.random.NormFloat64())/wavelength + cycles,
			}
			if r.alter != nil {
				r.alter(elapsed, &seen)
			}
			o.Signals = append(o.Signals, seen)
		}
	}
	r.receiver.Observe(&o)
}

// pathTo returns the range less the satellite's clock, by iterating on the time of flight.
func pathTo(e *gnss.Ephemeris, antenna *geo.ENU, t gnss.Time) (length, sinElevation float64) {
	const earthRate = 7.2921151467e-5
	var flight float64
	for range 4 {
		p, clock := e.At(t.Add(-time.Duration(flight * 1e9)))
		sin, cos := math.Sincos(earthRate * flight)
		local := antenna.Local(geo.Vec{X: cos*p.X + sin*p.Y, Y: cos*p.Y - sin*p.X, Z: p.Z})
		flight = local.Norm() / light
		length, sinElevation = local.Norm()-light*clock, local.Z/local.Norm()
	}
	return length, sinElevation
}

// expect fails unless a snapshot holds a marker, with no half-width over widest.
func (s *scene) expect(got *estimator.Snapshot, marker geo.Vec, solution estimator.Solution, widest float64) {
	s.t.Helper()
	if got.Solution != solution || got.Point != pseudorange.Marker {
		s.t.Fatalf("got a %q solution of the %s, want a %s one; %q", got.Solution, got.Point, solution, s.notices)
	}
	axes := pseudorange.Earth.At(marker)
	for a, miss := range axes.Local(got.Estimate.Position).Array() {
		if half := got.Estimate.Axes[a].HalfWidth; math.Abs(miss) > half || half > widest {
			s.t.Errorf("axis %d is %.4f m out, ± %.4f m", a, miss, half)
		}
	}
}

func (s *scene) finish() *estimator.Snapshot {
	s.pairing.Finish()
	return new(s.localizer.Snapshot())
}
