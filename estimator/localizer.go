package estimator

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"fix99/geo"
	"fix99/pseudorange"
)

// Localizer estimates one source's position. It is not safe for concurrent use.
type Localizer struct {
	config Config
	model
	roster

	// What the epochs say besides their measurements.
	source      string
	start, time pseudorange.Time
	dated       bool
	declared    pseudorange.Clock
	errors      pseudorange.ErrorModel
	earth       surroundings
	precision   float32 // of the latest measurement that stated a σ

	n          int // measurements since start
	window     []sample
	windowSize int
	sweep      int   // epochs in a sweep
	rows       []row // of the epoch in hand

	survey      survey
	watch       watch
	faults      faults
	obstruction obstruction
	goal        goal
	paper       *paperMethod // in place of the survey
}

// surroundings is the part of an epoch that only the Earth has.
type surroundings struct {
	near     geo.Vec
	datum    string
	geoid    float64
	hasGeoid bool
	sky      []pseudorange.Satellite
}

// New returns a localizer, or an error that says what is wrong with c.
func New(c Config) (*Localizer, error) {
	c.Confidence, c.Runs, c.Motion = cmp.Or(c.Confidence, 0.99), cmp.Or(c.Runs, 6), cmp.Or(c.Motion, MotionAuto)
	if c.Paper != nil {
		p := *c.Paper
		p.Eta, p.Beta = cmp.Or(p.Eta, 0.5), cmp.Or(p.Beta, 0.505)
		c.Paper = &p
	}
	if err := c.validate(); err != nil {
		return nil, err
	}
	l := &Localizer{config: c}
	l.Restart()
	return l, nil
}

// Restart forgets all measurements.
func (l *Localizer) Restart() {
	*l = Localizer{
		config: l.config, source: l.source,
		window: l.window[:0], windowSize: minWindow, sweep: 1, precision: 1,
		watch: watch{moving: l.config.Motion == MotionMoving},
	}
	l.clock = cmp.Or(l.config.Clock, pseudorange.ClockNone)
	l.declared = l.clock
	l.survey.runs.all = make([]run, l.config.Runs)
	if l.config.Paper != nil {
		l.paper = &paperMethod{Paper: *l.config.Paper}
	}
}

// Add takes in an epoch and keeps no reference to it. When the epoch shows that
// a resting source has moved away, Add returns the final snapshot of the place
// that it left. An error means that the epoch cannot be used, and changes nothing.
func (l *Localizer) Add(e *pseudorange.Epoch) (*Snapshot, error) {
	if err := l.check(e); err != nil {
		return nil, err
	}
	if e.Supersedes {
		l.Restart()
	}
	if e.Frame == pseudorange.Earth {
		l.earth.note(e)
	}
	if len(e.Measurements) == 0 {
		if l.n == 0 {
			l.source, l.frame, l.start, l.time, l.dated = e.Source, e.Frame, e.Time, e.Time, e.Dated
		}
		return nil, nil
	}
	l.note(e)
	var left *Snapshot
	if l.paper != nil {
		l.addToPaper(e.Measurements)
	} else {
		for ms := e.Measurements; len(ms) > 0; ms = ms[min(len(ms), maxEpoch):] {
			if final := l.addToSurvey(ms[:min(len(ms), maxEpoch)]); final != nil {
				left = final
			}
		}
	}
	if l.config.Until > 0 {
		l.checkGoal()
	}
	return left, nil
}

// check refuses an epoch that is malformed or does not belong with the others.
func (l *Localizer) check(e *pseudorange.Epoch) error {
	for i := range e.Measurements {
		m := &e.Measurements[i]
		size := math.Abs(m.Position.X) + math.Abs(m.Position.Y) + math.Abs(m.Position.Z) + math.Abs(m.Range) + m.Sigma
		if !(size <= maxLength) || m.Sigma < 0 || m.Group >= pseudorange.Groups {
			return fmt.Errorf("sensor %q: position %v, range %v m, sigma %v m or group %d is out of range",
				m.Sensor, m.Position, m.Range, m.Sigma, m.Group)
		}
	}
	clock, joins := l.clockOf(e), l.n > 0 && !e.Supersedes
	switch {
	case len(e.Measurements) == 0 || joins && e.Frame == l.frame && clock == l.declared:
		return nil
	case e.Frame > pseudorange.Earth || !knownClock(clock):
		return fmt.Errorf("frame %d or clock %q is unknown", e.Frame, clock)
	case joins && e.Frame != l.frame:
		return fmt.Errorf("coordinates %v cannot join earlier ones in %v; give each kind a source of its own",
			e.Frame.Axes(), l.frame.Axes())
	case joins:
		return fmt.Errorf("measurements with clock %s cannot join earlier ones with clock %s; "+
			"choose one with --clock, or give each kind a source of its own", clock, l.declared)
	case l.paper != nil && clock == pseudorange.ClockPerEpoch:
		return errPaperClock
	}
	return nil
}

func (l *Localizer) clockOf(e *pseudorange.Epoch) pseudorange.Clock {
	switch {
	case l.config.Clock != "":
		return l.config.Clock
	case e.Clock != "":
		return e.Clock
	}
	return pseudorange.ClockNone
}

// note keeps what an epoch says besides its measurements.
func (l *Localizer) note(e *pseudorange.Epoch) {
	if l.n == 0 {
		l.model = newModel(e.Frame, l.clockOf(e), l.config.Height)
		l.source, l.start, l.time, l.declared = e.Source, e.Time, e.Time, l.clock
	}
	if e.Time < l.time {
		l.faults.backwards = true
	}
	l.time, l.dated, l.errors = e.Time, e.Dated, e.Errors
	if l.config.SensorBias != nil {
		if l.errors.SensorBias = *l.config.SensorBias; l.errors.SensorBias == 0 {
			l.errors = pseudorange.ErrorModel{}
		}
	}
	l.bias = l.errors.SensorBias
	l.guided = l.earth.near != geo.Vec{}
	l.n += len(e.Measurements)
}

func (s *surroundings) note(e *pseudorange.Epoch) {
	if e.Near != (geo.Vec{}) {
		s.near = e.Near
	}
	if e.HasGeoid {
		s.geoid, s.hasGeoid = e.Geoid, true
	}
	s.datum = cmp.Or(e.Datum, s.datum)
	s.sky = append(s.sky[:0], e.Sky...)
}

// Snapshot returns the current knowledge. It does not alter later results.
func (l *Localizer) Snapshot() Snapshot { return l.SnapshotAt(l.config.Confidence) }

// SnapshotAt is [Localizer.Snapshot] at another confidence level.
func (l *Localizer) SnapshotAt(confidence float64) Snapshot {
	return l.describe(confidence, l.estimate(confidence))
}

// estimate returns the position with its intervals, or nil.
func (l *Localizer) estimate(level float64) *Estimate {
	switch {
	case l.paper != nil:
		return l.paperEstimate(level)
	case l.faults.impossible:
		return nil
	case l.watch.moving && (l.survey.started || l.watch.known):
		return l.follow(level)
	case !l.survey.started:
		return nil
	}
	e := l.surveyEstimate(level)
	if l.watch.suspect || l.obstructed || l.fixes() && l.outgrown(e) {
		e.span(l.follow(level), l.frame)
	}
	return e
}

// describe makes the snapshot around an estimate.
func (l *Localizer) describe(level float64, e *Estimate) Snapshot {
	s := Snapshot{
		Source: l.source, State: Static, Start: l.start, Time: l.time, Dated: l.dated,
		N: l.n, Rejected: l.survey.rejected, Confidence: level, Frame: l.frame, Clock: l.clock,
		Datum: l.earth.datum, Geoid: l.earth.geoid, HasGeoid: l.earth.hasGeoid,
		Estimate: e, Goal: l.progress(e), Warnings: l.warnings(e),
		Sensors: l.list(), Sky: slices.Clone(l.earth.sky),
	}
	switch {
	case e == nil:
		s.State, s.Waiting = Acquiring, l.waiting()
	case l.watch.moving:
		s.State = Moving
	case e.Candidates != nil:
		s.State = Ambiguous
	}
	return s
}
