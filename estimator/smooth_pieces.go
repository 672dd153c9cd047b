package estimator

import (
	"math"
	"slices"
	"sort"

	"fix99/estimator/internal/interval"
	"fix99/estimator/internal/smooth"
	"fix99/estimator/internal/solve"
	"fix99/geo"
	"fix99/pseudorange"
)

// A piece of a log has pieceSize measurements. It shares twice pieceMargin of them
// with the next, so that each of its estimates has a past and a future.
const pieceSize, pieceMargin = 1 << 16, 1 << 12

// pieces is the hindsight for ranges, arrival times, satellites' codes and fixes.
type pieces struct {
	open   piece
	solved []solvedPiece
}

// piece is a stretch of a log.
type piece struct {
	epochs       []keptEpoch
	measurements []pseudorange.Measurement
	done         int // epochs at its start that have their estimates from the piece before
}

// keptEpoch is an epoch of a piece.
type keptEpoch struct {
	number int
	time   pseudorange.Time
	now    float64            // on the window's clock
	end    int                // of its measurements among the piece's
	head   *pseudorange.Epoch // the other fields that the methods read; neighbours share it
	rise   geo.Vec            // by which a stated height has lowered its sensors

	// The live estimate after it, for anchors.
	position                  geo.Vec
	located, blocked, resting bool

	precise bool // carrier phase gave the estimate
}

// solvedPiece is the estimates for some epochs.
type solvedPiece struct {
	first, last int           // their numbers
	fit         *smooth.Track // nil if none applies
	backward    smooth.Series // of a localizer with time reversed, where there is no fit
}

func (p *pieces) learn(l *Localizer, e *pseudorange.Epoch, epoch int) {
	if l.config.Paper != nil || l.config.Motion == MotionStatic {
		return
	}
	p.open.add(l, e, epoch)
	if len(p.open.measurements) >= pieceSize {
		cut := max(p.open.epochAt(pieceSize-pieceMargin), p.open.done) + 1
		p.solve(l, cut)
		p.open.drop(p.open.epochAt(pieceSize-2*pieceMargin)+1, cut)
	}
}

func (p *pieces) conclude(l *Localizer) {
	p.solve(l, len(p.open.epochs))
	p.open = piece{}
}

// solve makes the estimates of the open piece's epochs before cut. A piece within one
// rest needs none.
func (p *pieces) solve(l *Localizer, cut int) {
	if p.open.done >= cut || !slices.ContainsFunc(p.open.epochs, func(e keptEpoch) bool { return !e.precise }) {
		return
	}
	first, last, h := &p.open.epochs[p.open.done], &p.open.epochs[cut-1], &l.header
	if l.method.status().state == Static && (h.start < first.time || h.epochs >= len(p.open.epochs)-p.open.done) {
		return
	}
	solved := solvedPiece{first: first.number, last: last.number}
	from, to, unfitted := first.now, last.now, true
	if solved.fit = p.open.fit(l); solved.fit != nil {
		p.open.refit(l, solved.fit)
		solved.fit.Points = slices.Clone(solved.fit.Points.Between(from, to))
		from, to, unfitted = solved.fit.Points.Lost()
	}
	if unfitted {
		solved.backward = slices.Clone(p.open.backward(l, from, to).Between(from, to))
	}
	p.solved = append(p.solved, solved)
}

// at returns the piece that has an epoch's estimate, or nil.
func (p *pieces) at(epoch int) *solvedPiece {
	i := sort.Search(len(p.solved), func(i int) bool { return p.solved[i].last >= epoch })
	if i == len(p.solved) || epoch < p.solved[i].first {
		return nil
	}
	return &p.solved[i]
}

func (p *pieces) estimate(l *Localizer, epoch int, level float64, live *interval.Estimate) *interval.Estimate {
	solved := p.at(epoch)
	if solved == nil || l.carrier.inUse {
		return nil
	}
	e, fitted := solved.estimate(l, level)
	switch {
	case e == nil:
		return nil
	case live == nil:
	case fitted:
		smooth.Check(e, live, l.header.frame)
	default:
		e = smooth.FuseAtOdds(live, e, l.odds(e.Position, live.Position), l.header.frame)
	}
	e.Moving = e.Velocity != nil
	e.Position = l.scene.model.Place(e.Position, 0).Origin
	return e
}

// estimate returns the fit's at l's time, or else the backward localizer's, or nil.
func (p *solvedPiece) estimate(l *Localizer, level float64) (e *interval.Estimate, fitted bool) {
	now := l.scene.window.Now
	if p.fit != nil {
		if point, ok := p.fit.Points.At(now); ok && !point.Lost {
			point.Position = point.Position.Sub(l.levelled.rise)
			return point.Estimate(l.config.Confidence, level), true
		}
	}
	if point, ok := p.backward.At(now); ok {
		return point.Estimate(l.config.Confidence, level), false
	}
	return nil, false
}

// odds returns those of the backward position against the live one. They are even unless
// paths are blocked: either filter may then trust the wrong ones for minutes, and the
// latest ranges' likelihood tells which.
func (l *Localizer) odds(backward, live geo.Vec) float64 {
	const (
		prior  = 0.5 // the live filter has learnt from the whole log so far
		sweeps = 3
		most   = 3   // nats; a path stays blocked, so more ranges decide no more
		sigma  = 0.5 // of the expected bias, for a clear path
	)
	m, w := &l.scene.model, &l.scene.window
	samples := w.Recent(sweeps)
	if !m.Loss.Blocked() || m.Clock != pseudorange.ClockNone || len(samples) == 0 {
		return 1
	}
	work := solve.Borrow()
	defer work.Release()
	p, scale := w.Problem(samples, work), sigma*m.Unit()*float64(samples[0].Precision)
	gain := (p.Evaluate(new(m.Place(live, 0)), scale) - p.Evaluate(new(m.Place(backward, 0)), scale)) / 2
	return prior * math.Exp(min(max(gain, -most), most))
}

// position returns where the live method has the source, at little cost.
func (l *Localizer) position() (at solve.Point, ok bool) {
	if _, moves := l.method.(moving); moves {
		return l.scene.tracker.Position(), l.scene.tracker.Started()
	}
	if !l.scene.survey.Started() {
		return at, false
	}
	return l.scene.survey.Position(), true
}

func (p *piece) add(l *Localizer, e *pseudorange.Epoch, number int) {
	kept := keptEpoch{number: number, time: e.Time, now: l.scene.window.Now, rise: l.levelled.rise, precise: l.carrier.inUse}
	if l.header.kind == pseudorange.Anchors {
		at, ok := l.position()
		kept.position, kept.located, kept.blocked = at.Origin, ok, l.scene.model.Loss.Blocked()
		_, kept.resting = l.method.(resting)
		kept.resting = kept.resting && l.scene.watch.earned
	}
	if n := len(p.epochs); n > 0 {
		kept.head = p.epochs[n-1].head
	}
	if h := kept.head; h == nil || h.Errors != e.Errors || h.Near != e.Near || h.Velocity != e.Velocity || h.VelocitySigma != e.VelocitySigma {
		kept.head = &pseudorange.Epoch{
			Kind: l.header.kind, Frame: e.Frame, Clock: l.header.clock, Errors: e.Errors,
			Near: e.Near, Velocity: e.Velocity, VelocitySigma: e.VelocitySigma,
		}
	}
	for _, m := range e.Measurements {
		m.PositionSigma = 0 // it is in the error model by now
		p.measurements = append(p.measurements, m)
	}
	kept.end = len(p.measurements)
	p.epochs = append(p.epochs, kept)
}

// epochAt returns the index of the epoch that has a measurement.
func (p *piece) epochAt(measurement int) int {
	return sort.Search(len(p.epochs), func(i int) bool { return p.epochs[i].end > measurement })
}

// measurementsOf returns those of an epoch.
func (p *piece) measurementsOf(epoch int) []pseudorange.Measurement {
	if epoch == 0 {
		return p.measurements[:p.epochs[0].end]
	}
	return p.measurements[p.epochs[epoch-1].end:p.epochs[epoch].end]
}

// drop forgets the first n epochs. Those before done have their estimates.
func (p *piece) drop(n, done int) {
	gone := p.epochs[n-1].end
	p.measurements, p.epochs = slices.Delete(p.measurements, 0, gone), slices.Delete(p.epochs, 0, n)
	for i := range p.epochs {
		p.epochs[i].end -= gone
	}
	p.done = done - n
}

// backward returns the track that a localizer like l follows with time reversed, at
// least between two times on the window's clock.
func (p *piece) backward(l *Localizer, from, to float64) (track smooth.Series) {
	const closest = 0.09 // seconds between points: every epoch at 10 Hz
	back := &Localizer{config: l.config, scene: new(scene)}
	back.config.Calibration, back.config.Until = nil, 0
	back.Restart()
	end := min(sort.Search(len(p.epochs), func(i int) bool { return p.epochs[i].now >= to }), len(p.epochs)-1)
	end = min(p.epochAt(p.epochs[end].end+pieceMargin)+1, len(p.epochs))
	for i, kept := range slices.Backward(p.epochs[:end]) {
		if n := len(track); n > 0 && track[n-1].Time < from {
			break
		}
		e := *kept.head
		e.Time, e.Velocity, e.Measurements = -kept.time, geo.Vec{}.Sub(e.Velocity), p.measurementsOf(i)
		if _, err := back.Add(&e); err != nil {
			continue
		}
		if n := len(track); i > 0 && n > 0 && track[n-1].Time-kept.now < closest && kept.now-p.epochs[i-1].now < closest {
			continue
		}
		if estimate := back.method.estimate(l.config.Confidence); estimate != nil {
			if v := estimate.Velocity; v != nil {
				estimate.Velocity = new(v.Scale(-1))
			}
			track = append(track, smooth.PointOf(kept.now, estimate))
		}
	}
	slices.Reverse(track)
	return track
}
