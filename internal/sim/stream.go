package sim

import (
	"math"
	"math/rand/v2"
	"strconv"
	"time"

	"fix99/geo"
	"fix99/pseudorange"
)

// Truth is what an estimate should find.
type Truth struct {
	Position geo.Vec
	B        float64
}

// Stream is an endless series of a scene's epochs.
type Stream struct {
	scene   Scene
	random  *rand.Rand
	anchors []anchor
	turn    int // the anchor to poll next
	tags    []tag
	tagTurn int
	elapsed time.Duration
	epoch   pseudorange.Epoch
}

type anchor struct {
	name     string
	position geo.Vec
	bias     float64
	noise    float64 // the latest, from which correlated noise goes on
}

type tag struct {
	name   string
	offset geo.Vec
}

// Random returns the generator for a seed. Neighbouring seeds give unrelated
// numbers.
func Random(seed uint64) *rand.Rand {
	// A second PCG spreads the seed over all 128 bits of the state.
	mix := rand.NewPCG(seed, 99)
	return rand.New(rand.NewPCG(mix.Uint64(), mix.Uint64()))
}

// Stream returns the epochs that the seed selects. They carry the error model
// that a table of the same measurements would get.
func (s *Scene) Stream(seed uint64) *Stream {
	st := &Stream{scene: *s, random: Random(seed), epoch: pseudorange.Epoch{
		Frame:        s.Frame,
		Clock:        s.Clock,
		Errors:       pseudorange.ErrorModel{SensorBias: pseudorange.AnchorBias},
		Measurements: make([]pseudorange.Measurement, s.EpochSize()),
	}}
	for i, p := range s.Anchors {
		a := anchor{name: "A" + strconv.Itoa(i+1), position: p, noise: st.noise()}
		a.bias = s.Noise.AnchorBias * st.random.NormFloat64()
		if i == 0 {
			a.bias += s.Noise.BadAnchor
		}
		st.anchors = append(st.anchors, a)
	}
	st.tags = make([]tag, max(s.Tags, 1))
	if s.Tags > 1 {
		st.tags[0].name = "tag1"
	}
	for i := 1; i < s.Tags; i++ {
		// Going part of the way to a sensor keeps a tag among them.
		_, sensor, _ := st.poll()
		st.tags[i] = tag{"tag" + strconv.Itoa(i+1), sensor.Sub(s.Source).Scale(0.7 * st.random.Float64())}
	}
	st.turn = 0
	return st
}

// Next returns the next epoch, which is valid until the call after, and the
// truth at its time. It does not allocate.
func (st *Stream) Next() (*pseudorange.Epoch, Truth) {
	s, source := &st.scene, &st.tags[st.tagTurn]
	truth := Truth{s.At(st.elapsed).Add(source.offset), s.B}
	if s.Clock == pseudorange.ClockPerEpoch {
		truth.B *= st.random.Float64()
	}
	for i := range st.epoch.Measurements {
		m := &st.epoch.Measurements[i]
		var offset float64
		m.Sensor, m.Position, offset = st.poll()
		if s.Noise.Wild > 0 && st.random.Float64() < s.Noise.Wild {
			offset += s.Noise.WildSize * st.random.Float64()
		}
		m.Range = m.Position.Sub(truth.Position).Norm() + truth.B + offset
	}
	st.epoch.Source, st.epoch.Time = source.name, pseudorange.Time(st.elapsed)
	if st.tagTurn++; st.tagTurn == len(st.tags) {
		st.tagTurn, st.elapsed = 0, st.elapsed+s.Period
	}
	return &st.epoch, truth
}

// poll returns the next sensor and its error.
func (st *Stream) poll() (name string, position geo.Vec, offset float64) {
	if len(st.anchors) == 0 {
		f, r := st.scene.Field, st.random
		return "", geo.Vec{X: f.X * r.Float64(), Y: f.Y * r.Float64(), Z: f.Z * r.Float64()}, st.noise()
	}
	a := &st.anchors[st.turn]
	if st.turn++; st.turn == len(st.anchors) {
		st.turn = 0
	}
	rho := st.scene.Noise.Correlation
	a.noise = rho*a.noise + math.Sqrt(1-rho*rho)*st.noise()
	return a.name, a.position, a.bias + a.noise
}

func (st *Stream) noise() float64 {
	if dof := st.scene.Noise.Dof; dof > 0 {
		return st.scene.Noise.Sigma * StudentT(st.random, float64(dof))
	}
	return st.scene.Noise.Sigma * st.random.NormFloat64()
}

// StudentT draws from Student's distribution by the polar method (Bailey,
// Mathematics of Computation 62, 1994), which needs no χ² variable.
func StudentT(r *rand.Rand, dof float64) float64 {
	for {
		u, v := 2*r.Float64()-1, 2*r.Float64()-1
		if w := u*u + v*v; w > 0 && w < 1 {
			return u * math.Sqrt(dof*(math.Exp(-2/dof*math.Log(w))-1)/w)
		}
	}
}
