// Package sim makes seeded measurements of a source whose position is known:
// as epochs for tests and studies, and as the bytes that a device would send.
package sim

import (
	"time"

	"fix99/geo"
	"fix99/pseudorange"
)

// Scene is a source, the sensors that hear it, and their errors. Lengths are
// metres.
type Scene struct {
	Name, About string
	Frame       pseudorange.Frame

	Source geo.Vec // where the source starts
	Path   []Leg   // where it goes, over and over; empty for a source at rest
	// Tags above 1 makes so many sources, named tag1, tag2, …, which measure in
	// turn. The first is at Source, and the rest keep random offsets from it.
	Tags int

	// Anchors are fixed sensors, named A1, A2, … and polled in order. Without
	// them, each measurement comes from a new, nameless sensor drawn uniformly
	// from the box between the origin and Field.
	Anchors  []geo.Vec
	Field    geo.Vec
	PerEpoch int           // measurements an epoch; 0 means every anchor, or one new sensor
	Period   time.Duration // between epochs
	N        int           // measurements in a run of the usual length

	Clock pseudorange.Clock
	// B is the constant clock bias. A clock that is new in each epoch is drawn
	// uniformly from 0 to B.
	B float64
	// WaveSpeed, in metres a second, turns the ranges of a per-epoch clock
	// into arrival times for writing. A reader must be told it. 0 means light's.
	WaveSpeed float64

	Noise Noise

	// Device, if set, makes the scene's bytes in a format of its own. Such a
	// scene has no [Scene.Stream], and needs only a name, Frame, Source, Period
	// and N besides.
	Device func(s *Scene, seed uint64) Feed
	// Base, if set, is the scene of a base station, to be run with the same seed.
	Base *Scene
}

// Leg is a rest, followed by a straight move at a steady speed.
type Leg struct {
	Rest   time.Duration
	To     geo.Vec
	Travel time.Duration // 0 is a jump
}

// Noise is the errors in a scene's measurements. They all add up.
type Noise struct {
	Sigma float64 // scale of the random error, which is Gaussian by default
	Dof   int     // makes it Sigma times a Student t of so many degrees of freedom
	// Correlation makes each anchor's random error an AR(1) series with this
	// coefficient and the same variance.
	Correlation float64

	// Wild is the share of measurements that read too long, by an amount drawn
	// uniformly from 0 to WildSize.
	Wild, WildSize float64

	AnchorBias float64 // standard deviation of the anchors' standing errors, drawn from the seed
	BadAnchor  float64 // how much too long the first anchor reads
}

// At returns the source's position some time after the first epoch.
func (s *Scene) At(elapsed time.Duration) geo.Vec {
	var lap time.Duration
	for _, leg := range s.Path {
		lap += leg.Rest + leg.Travel
	}
	from := s.Source
	if lap == 0 {
		return from
	}
	if elapsed >= lap {
		from, elapsed = s.Path[len(s.Path)-1].To, elapsed%lap
	}
	for _, leg := range s.Path {
		if elapsed -= leg.Rest; elapsed < 0 {
			break
		}
		if elapsed < leg.Travel {
			return from.Add(leg.To.Sub(from).Scale(float64(elapsed) / float64(leg.Travel)))
		}
		from, elapsed = leg.To, elapsed-leg.Travel
	}
	return from
}

// Start returns the time of the first epoch. Only scenes with a device are dated.
func (s *Scene) Start() pseudorange.Time {
	if s.Device != nil {
		return skyStart.UTC()
	}
	return 0
}

// EpochSize returns the number of measurements in an epoch.
func (s *Scene) EpochSize() int {
	if s.PerEpoch > 0 {
		return s.PerEpoch
	}
	return max(len(s.Anchors), 1)
}
