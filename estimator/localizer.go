package estimator

import (
	"cmp"

	"fix99/estimator/internal/motion"
	"fix99/estimator/internal/paper"
	"fix99/estimator/internal/sensors"
	"fix99/estimator/internal/solve"
	"fix99/geo"
	"fix99/pseudorange"
)

// MaxSensors is how many sensors of one source are told apart. Measurements of
// further ones count in full, and their standing errors are taken to be like
// those of the first.
const MaxSensors = sensors.Max

// Localizer estimates one source's position. It is not safe for concurrent use.
type Localizer struct {
	config Config
	header header
	scene  *scene
	method method // only changeMode sets it
	goal   goal

	carrier    carrierState
	calibrated calibrated
	levelled   levelled
	smoother   *Smoother // nil unless a log is smoothed
}

// header is what the epochs say besides their measurements.
type header struct {
	source      string
	kind        pseudorange.Kind
	frame       pseudorange.Frame
	clock       pseudorange.Clock // as declared; the model's may differ
	start, time pseudorange.Time
	dated       bool
	n, epochs   int  // measurements and epochs since start
	backwards   bool // an epoch was earlier than the one before

	near     geo.Vec
	datum    string
	geoid    float64
	hasGeoid bool
	sky      []pseudorange.Satellite
}

// New returns a localizer, or an error that says what is wrong with c.
func New(c Config) (*Localizer, error) {
	c = c.withDefaults()
	if err := c.validate(); err != nil {
		return nil, err
	}
	l := &Localizer{config: c, scene: new(scene)}
	l.Restart()
	return l, nil
}

// Restart forgets all measurements.
func (l *Localizer) Restart() {
	l.smoother.conclude()
	l.changeMode(restarted)
}

// changeMode carries out a change that a method or a user has asked for. It
// returns the final snapshot of a rest that the change ends, or nil.
func (l *Localizer) changeMode(c change) (final *Snapshot) {
	s, h := l.scene, &l.header
	switch c {
	case restarted:
		*h = header{source: h.source, clock: cmp.Or(l.config.Clock, pseudorange.ClockNone)}
		s.reset(&l.config)
		if l.levelled.first != nil {
			l.config.Height, l.levelled = nil, levelled{}
		}
		l.calibrated = newCalibrated(l.config.Calibration)
		l.goal, l.carrier = goal{}, carrierState{}
		switch {
		case l.config.Paper != nil:
			l.method = published{paper.New(&s.model, &s.window, l.config.Runs, paper.Settings(*l.config.Paper))}
		case l.config.Motion == MotionMoving:
			s.tracker = s.newTracker()
			l.method = moving{s}
		default:
			l.method = resting{s}
		}
	case leftRest, startedMoving:
		if c == leftRest {
			final = new(l.describe(l.config.Confidence, s.survey.Estimate(l.config.Confidence)))
			final.Final = true
			if calm := &s.watch.calm; calm.n > 0 {
				surveyed, _ := s.survey.Samples()
				final.Time, final.N = calm.time, final.N-max(surveyed-calm.n, 0)
				final.Epochs -= (s.survey.Sweeps() - calm.sweeps) * s.window.Sweep
			}
		}
		h.start, h.n, h.epochs = h.time, len(s.window.Recent(1)), s.window.Sweep
		l.goal = goal{}
		if s.tracker == nil {
			s.tracker = s.newTracker()
		}
		s.tracker.Rejected = 0
		s.window.ClearFaults()
		s.model.MeasureHeight(h.n, true)
		s.shared.HandOver()
		resting{s}.startTracker(s.tracker, s.watch.seen, cmp.Or(s.watch.scale, 1), s.watch.speed)
		l.method = moving{s}
	case cameToRest:
		sweeps, began := s.tracker.Rested()
		s.latest = s.tracker.Position()
		s.watch = watch{seen: &s.latest, earned: true, swept: s.window.Now}
		s.shared.HandOver()
		s.survey.Restart(sweeps, began)
		s.survey.Review(s.hint())
		h.start, h.epochs = began, s.survey.Sweeps()*s.window.Sweep
		h.n, _ = s.survey.Samples()
		l.method = resting{s}
	}
	return final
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
	if l.config.Height == nil && statesHeight(e) {
		l.Restart()
		l.levelled = newLevelled(e)
		l.config.Height = l.levelled.first
	}
	e = l.levelled.lower(l.calibrated.correct(e))
	l.note(e)
	if len(e.Measurements) == 0 {
		return nil, nil
	}
	var left *Snapshot
	for rest := e.Measurements; len(rest) > 0; {
		n := min(len(rest), sensors.MaxEpoch)
		if c := l.method.add(rest[:n]); c != unchanged {
			left = cmp.Or(l.changeMode(c), left)
		}
		rest = rest[n:]
	}
	left = l.addCarrier(e, left)
	l.calibrated.follow(l.method, &l.scene.model)
	if l.config.Until > 0 {
		l.goal.note(e)
		l.goal.update(l.carrier.over(l.method), l.header.n, &l.config)
	}
	l.smoother.add(l, e, left)
	return left, nil
}

// note keeps what an epoch says besides its measurements.
func (l *Localizer) note(e *pseudorange.Epoch) {
	h, m := &l.header, &l.scene.model
	if e.Frame == pseudorange.Earth {
		h.noteEarth(e)
	}
	if h.n == 0 {
		h.source, h.frame = e.Source, e.Frame
		h.start, h.time, h.dated = e.Time, e.Time, e.Dated
	}
	if len(e.Measurements) == 0 {
		return
	}
	if h.n == 0 {
		h.kind = kindOf(e, h.near)
		h.clock = l.clockOf(e)
		*m = solve.NewModel(h.kind, h.frame, h.clock, l.config.Height)
	}
	h.backwards = h.backwards || e.Time < h.time
	h.time, h.dated = e.Time, e.Dated
	h.n += len(e.Measurements)
	h.epochs++
	l.scene.window.Time, l.scene.silence = e.Time, 0
	l.scene.velocity = motion.Velocity{V: e.Velocity, Sigma: e.VelocitySigma}
	if m.IsFix {
		l.scene.jumps.add(e)
	}
	m.Near = h.near
	m.Calibrated = l.calibrated.applies(h.clock)
	m.Errors = e.Errors
	if bias := l.config.SensorBias; bias != nil {
		m.Errors.SensorBias = *bias
		if *bias == 0 {
			m.Errors = pseudorange.ErrorModel{}
		}
	}
}

func (h *header) noteEarth(e *pseudorange.Epoch) {
	h.near = cmp.Or(e.Near, h.near)
	if e.HasGeoid {
		h.geoid, h.hasGeoid = e.Geoid, true
	}
	h.datum = cmp.Or(e.Datum, h.datum)
	h.sky = append(h.sky[:0], e.Sky...)
}

// Reached reports, at no cost, whether [Config.Until] has been met.
func (l *Localizer) Reached() bool { return l.goal.reached }

// MidSweep reports whether sensors that are polled in bursts are still being heard,
// so that a snapshot would soon be a better one.
func (l *Localizer) MidSweep() bool { return l.scene.window.MidSweep() }
