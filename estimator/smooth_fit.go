package estimator

import (
	"math"
	"slices"

	"fix99/estimator/internal/sensors"
	"fix99/estimator/internal/smooth"
	"fix99/geo"
	"fix99/pseudorange"
)

// fitSensors is the most sensors whose errors a piece's fit learns. More are places
// along the way of a few that move.
const fitSensors = 128

// fit returns the batch fit of a piece of anchors' ranges, or nil if that does not apply.
func (p *piece) fit(l *Localizer) *smooth.Track {
	if l.header.kind != pseudorange.Anchors || l.scene.window.MadeUp {
		return nil
	}
	axes := l.header.frame.At(geo.Vec{})
	if l.header.frame == pseudorange.Earth {
		axes = l.header.frame.At(p.measurements[0].Position)
	}
	log := p.log(&axes)
	// Several sweeps under one time are a movement's blur, which a fit would average away.
	if log == nil || 2*len(p.measurements) > 3*len(p.epochs)*len(log.Sensors) {
		return nil
	}
	log.Model, log.Blocked = l.scene.model, p.mostlyBlocked()
	if at, ok := l.position(); ok && log.Model.Clock == pseudorange.ClockConstant {
		log.Clock = at.B
	}
	track := smooth.Fit(log, l.config.Confidence)
	if track == nil {
		return nil
	}
	track.Points.Place(&axes)
	return track
}

func (p *piece) mostlyBlocked() bool {
	blocked := 0
	for i := range p.epochs {
		if p.epochs[i].blocked {
			blocked++
		}
	}
	return 2*blocked > len(p.epochs)
}

// refit gives the rests that end among the piece's new epochs their means along its track.
// One that is longer than a piece keeps its own estimate, as do all if the sensors have
// no errors to learn.
func (p *piece) refit(l *Localizer, track *smooth.Track) {
	for i := range slices.Backward(l.smoother.rests) {
		r := &l.smoother.rests[i]
		if r.last < p.epochs[p.done].number || l.scene.model.Errors.SensorBias == 0 {
			return
		}
		from, to := p.between(r.first, r.last, r.final.Start, r.final.Time)
		if r.fit != nil || from >= to || r.final.N > pieceSize {
			continue
		}
		r.fit = &restFit{offset: track.Offset, scale: track.Scale}
		r.fit.mean, r.fit.still = track.Points.Rest(p.epochs[from].now, p.epochs[to].now, l.header.frame, l.config.Confidence)
	}
}

// between returns the indices of the first and the last epoch within some numbers and times.
func (p *piece) between(first, last int, start, end pseudorange.Time) (from, to int) {
	from, to = max(first-p.epochs[0].number, 0), min(last-p.epochs[0].number, len(p.epochs)-1)
	for from < to && p.epochs[from].time < start {
		from++
	}
	for from < to && p.epochs[to].time > end {
		to--
	}
	return from, to
}

// log restates the piece along some axes, with stated heights as they were given. It is nil
// if the live estimate had no position, if sensors move or have several clocks, or if the
// Earth's curve matters.
func (p *piece) log(axes *geo.ENU) *smooth.Log {
	const flat = 20e3 // metres, over which the vertical turns by 0.2°
	const same = 1e-4 // metres, within which a sensor has not moved
	type identity struct {
		name string
		at   geo.Vec
	}
	located := slices.IndexFunc(p.epochs, func(e keptEpoch) bool { return e.located })
	if located < 0 {
		return nil
	}
	log, known, start := new(smooth.Log), map[identity]int{}, p.epochs[located].position
	samples := make([]smooth.Sample, 0, len(p.measurements))
	for i := range p.thinned {
		e, begin := &p.epochs[i], len(samples)
		for _, m := range p.measurementsOf(i) {
			at := m.Position.Add(e.rise)
			id := identity{m.Sensor, geo.Vec{X: math.Round(at.X / same), Y: math.Round(at.Y / same), Z: math.Round(at.Z / same)}}
			k, ok := known[id]
			if !ok {
				k = len(known)
				known[id] = k
				log.Sensors = append(log.Sensors, axes.Local(at))
			}
			if k >= fitSensors || m.Group != p.measurements[0].Group || e.head.Frame == pseudorange.Earth && log.Sensors[k].Norm() > flat {
				return nil
			}
			samples = append(samples, smooth.Sample{Range: m.Range, Sigma: m.Sigma, Sensor: k})
		}
		if e.located {
			start = e.position
		}
		log.Epochs = append(log.Epochs, smooth.Epoch{Time: e.now, Start: axes.Local(start.Add(e.rise)), Samples: samples[begin:]})
	}
	return log
}

// thinned yields the indices of the epochs to fit. The middle of a rest shows the same
// errors again and again, so a few ranges a second stand for it.
func (p *piece) thinned(yield func(int) bool) {
	const ranges, period, margin = sensors.MaxSweep, 1, 3 // a number in so many seconds; seconds before a movement
	began, taken, moves := math.Inf(-1), 0, 0
	for i := range p.epochs {
		e := &p.epochs[i]
		for moves < i || moves+1 < len(p.epochs) && p.epochs[moves].resting {
			moves++
		}
		if e.now-began >= period || p.epochs[moves].now-e.now < margin {
			began, taken = e.now, 0
		}
		if taken < ranges && !yield(i) {
			return
		}
		taken += len(p.measurementsOf(i))
	}
}
