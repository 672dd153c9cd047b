package site

import (
	"cmp"
	"math"
	"slices"
	"time"

	"fix99/estimator"
	"fix99/geo"
	"fix99/pseudorange"
)

// Needed reports whether an epoch must pass through a [Stage]: its clock runs
// free, or it is timed sound. A calibration has fixed the wave speed along with the
// sensors' delays, and a constant clock bias cannot outlast a change of it.
func Needed(config *estimator.Config, e *pseudorange.Epoch) bool {
	return e.Arrival != nil || e.WaveSpeed > 0 && e.WaveSpeed < pseudorange.FastestSound &&
		config.Calibration == nil && config.Paper == nil && config.Clock != pseudorange.ClockConstant
}

// Stage corrects the epochs of one site. It is not safe for concurrent use.
type Stage struct {
	config  *estimator.Config
	nominal float64 // wave speed, in m/s
	speed   speed
	network *network // nil until there is an arrival
	ready   []*Signal
}

// New returns a stage for epochs like e, on their way to localizers with that configuration.
func New(config *estimator.Config, e *pseudorange.Epoch) *Stage {
	bias := e.Errors.SensorBias
	if config.SensorBias != nil {
		bias = *config.SensorBias
	}
	m := mediumOf(e.WaveSpeed)
	return &Stage{
		config: config, nominal: e.WaveSpeed,
		speed: speed{medium: m, bias: max(bias, resolution)},
	}
}

// Accepts reports whether an epoch was timed at the stage's nominal wave speed.
func (s *Stage) Accepts(e *pseudorange.Epoch) bool { return e.WaveSpeed == s.nominal }

// Add takes in an epoch, and keeps no reference to it.
func (s *Stage) Add(e *pseudorange.Epoch) {
	if e.Arrival == nil {
		s.ready = append(s.ready, newSignal(e))
		return
	}
	if s.network == nil {
		s.network = newNetwork(s.nominal, s.speed.bias, func(signal *Signal) { s.ready = append(s.ready, signal) })
	}
	s.network.add(e)
}

// Tick tells the time for which a live input has been listened to, so that a
// message does not wait for the next to show that it is complete.
func (s *Stage) Tick(now time.Duration) {
	if s.network != nil {
		s.network.tick(now)
	}
}

// Flush takes every message as complete.
func (s *Stage) Flush() {
	if s.network != nil {
		s.network.flush()
	}
}

// Next learns from the next complete signal and returns it with its corrected
// epoch, or returns nil.
func (s *Stage) Next() (*Signal, *pseudorange.Epoch) {
	if len(s.ready) == 0 {
		return nil, nil
	}
	signal := s.ready[0]
	s.ready = slices.Delete(s.ready, 0, 1)
	var known knowledge
	if f := newFit(signal, s.config); s.isSound() && f.spare() > 0 && f.extent > 0 {
		known = s.speed.learn(f)
	} else {
		known = s.speed.at(signal)
	}
	signal.used = known.scale
	return signal, s.correct(signal, &known)
}

// Revise corrects an earlier signal by all that is known by now.
func (s *Stage) Revise(signal *Signal) *pseudorange.Epoch {
	known := s.speed.at(signal)
	if signal.used.variance < known.scale.variance { // the evidence of its time is gone
		known.scale = signal.used
	}
	return s.correct(signal, &known)
}

func (s *Stage) isSound() bool { return s.speed.medium != medium{} }

// correct returns a signal's epoch at the estimated speed. The errors of the speed
// and of the clocks are shared by many epochs, so that averaging does not remove
// them: they go into the error model's floor.
func (s *Stage) correct(signal *Signal, known *knowledge) *pseudorange.Epoch {
	f, scale := newFit(signal, s.config), known.scale.mean
	e := signal.epoch
	e.Measurements = slices.Clone(e.Measurements)
	var b [pseudorange.Groups]float64
	if f.spare() >= 0 && f.extent > 0 {
		p := f.solve(known, s.speed.bias)
		b, e.Errors.Floor = p.b, f.floor(p, known.scale)
	} else {
		b, e.Errors.Floor = f.roughClocks(), f.roughFloor(known.scale)
	}
	if speed := s.nominal / (1 + scale); s.isSound() {
		signal.WaveSpeed = &WaveSpeed{speed, math.Sqrt(known.scale.variance) * speed / (1 + scale)}
	}
	sigma := known.sigma()
	for i := range e.Measurements {
		m := &e.Measurements[i]
		m.Range = b[m.Group] + (m.Range-signal.couplingOf(i)*scale-b[m.Group])/(1+scale)
		m.Sigma = cmp.Or(m.Sigma, sigma) / (1 + scale)
	}
	return &e
}

// floor returns the position error that the scale and the clocks give a place.
func (f *fit) floor(p *place, scale gaussian) geo.Vec {
	var a, b geo.Vec
	if scale.variance > 0 {
		a = f.scaleError(p, scale)
	}
	if clocks := f.signal.clocks; clocks != nil {
		b = f.clockError(p, clocks)
	}
	return geo.Vec{X: math.Hypot(a.X, b.X), Y: math.Hypot(a.Y, b.Y), Z: math.Hypot(a.Z, b.Z)}
}

// roughFloor stands in where too few sensors hear a signal to place it. It takes
// the position to be as far off as one range.
func (f *fit) roughFloor(scale gaussian) geo.Vec {
	variance := scale.variance * square(f.extent)
	if clocks := f.signal.clocks; clocks != nil {
		variance += clocks.Trace() / float64(len(f.rows))
	}
	sigma := math.Sqrt(variance)
	return geo.Vec{X: sigma, Y: sigma, Z: sigma}
}

// roughClocks stands in for b there, with a range of each group.
func (f *fit) roughClocks() (b [pseudorange.Groups]float64) {
	for i := 0; f.biased && i < len(f.rows); i++ {
		b[f.rows[i].Group] = f.rows[i].Range
	}
	return b
}
