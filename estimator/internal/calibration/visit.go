package calibration

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"fix99/estimator/internal/batch"
	"fix99/estimator/internal/stats"
	"fix99/geo"
	"fix99/pseudorange"
)

// What a visit needs, and the most that it keeps.
const (
	enoughRanges = 50               // of a typical sensor: their median has a sixth of their scatter
	enoughTime   = 10 * time.Second // for errors that last a second or two to change
	mostRanges   = 250_000
)

// A sensor's median is judged from fewestToJudge ranges, and has changed if it is
// significant standard deviations off.
const fewestToJudge, significant = 10, 5

// Visit gathers the epochs of a source that rests at a known position.
type Visit struct {
	Name     string
	Position geo.Vec

	frame       Frame
	clock       pseudorange.Clock
	sensors     []Sensor
	counts      []int // by sensor
	samples     []sample
	first, last pseudorange.Time
	epochs      int
}

// sample is a range less the distance to its sensor.
type sample struct {
	residual      float64
	sensor, epoch int
}

// Add takes in an epoch of anchors, whose clock model is as given.
func (v *Visit) Add(e *pseudorange.Epoch, clock pseudorange.Clock) error {
	switch {
	case v.epochs == 0:
		v.frame, v.clock, v.first = Frame(e.Frame), clock, e.Time
	case v.frame != Frame(e.Frame) || v.clock != clock:
		return errors.New("the measurements change their kind or their coordinates; give one kind")
	}
	if e.Frame == pseudorange.Plane {
		v.Position.Z = 0
	}
	// Alone with a clock of its own, a measurement says nothing.
	if clock == pseudorange.ClockPerEpoch && len(e.Measurements) < 2 || len(v.samples) >= mostRanges {
		return nil
	}
	for i := range e.Measurements {
		m := &e.Measurements[i]
		k := slices.IndexFunc(v.sensors, func(s Sensor) bool { return s.is(m.Sensor, m.Position) })
		if k < 0 && len(v.sensors) == maxSensors {
			return fmt.Errorf("sensors are at more positions than the limit of %d; only sensors that stay in place can be calibrated", maxSensors)
		}
		if k < 0 {
			k = len(v.sensors)
			v.sensors = append(v.sensors, Sensor{Name: m.Sensor, Stated: Point(m.Position)})
			v.counts = append(v.counts, 0)
		}
		v.counts[k]++
		v.samples = append(v.samples, sample{m.Range - m.Position.Sub(v.Position).Norm(), k, v.epochs})
	}
	v.last = e.Time
	v.epochs++
	return nil
}

// Progress returns the share gathered of what is enough, from 0 to 1. Data
// without usable times are enough with the square of that many.
func (v *Visit) Progress() float64 {
	if len(v.counts) == 0 {
		return 0
	}
	counts := slices.Sorted(slices.Values(v.counts))
	ranges := float64(counts[len(counts)/2]) / enoughRanges
	lasted := float64(v.last.Sub(v.first)) / float64(enoughTime)
	return min(ranges, max(lasted, ranges/enoughRanges), 1)
}

// place sums the visit up. It leaves out a sensor that was hardly heard, as its
// median may be a wild value.
func (v *Visit) place() (Place, error) {
	const fewest = 3 // ranges, unless no sensor has more
	if len(v.samples) == 0 {
		return Place{}, fmt.Errorf("%s: no usable measurement; arrival times need several to an epoch", v.Name)
	}
	p := Place{Name: v.Name, Position: Point(v.Position), Clocked: v.clock != pseudorange.ClockNone}
	series := v.series()
	if v.moved(series) {
		return Place{}, fmt.Errorf("%s: the source moved during the measurements; keep it still, or cut the log to where it rests", v.Name)
	}
	least := min(fewest, slices.Max(v.counts))
	for k, residuals := range series {
		if len(residuals) >= least {
			median, scatter := stats.MedianAndSigma(residuals)
			distance := v.sensors[k].Stated.vec().Sub(v.Position).Norm()
			p.Readings = append(p.Readings, Reading{k, rounded(distance + median), rounded(scatter), len(residuals)})
		}
	}
	return p, nil
}

// series returns each sensor's residuals in order, less the clock. Clocks that
// are new in each epoch are found by Tukey's median polish: an epoch's clock and
// a sensor's median are each taken from the other, in turn.
func (v *Visit) series() [][]float64 {
	clocks, medians := make([]float64, v.epochs), make([]float64, len(v.sensors))
	bySensor := func() [][]float64 {
		series := make([][]float64, len(v.sensors))
		for _, s := range v.samples {
			series[s.sensor] = append(series[s.sensor], s.residual-clocks[s.epoch])
		}
		return series
	}
	if v.clock == pseudorange.ClockConstant {
		clocks = slices.Repeat([]float64{v.samples[0].residual}, v.epochs)
	}
	if v.clock != pseudorange.ClockPerEpoch {
		return bySensor()
	}
	for range batch.Rounds / 2 {
		byEpoch := make([][]float64, v.epochs)
		for _, s := range v.samples {
			byEpoch[s.epoch] = append(byEpoch[s.epoch], s.residual-medians[s.sensor])
		}
		for i, residuals := range byEpoch {
			clocks[i] = stats.Median(residuals)
		}
		for k, residuals := range bySensor() {
			medians[k] = stats.Median(residuals)
		}
	}
	return bySensor()
}

// moved reports whether most sensors read quite otherwise in the last third of
// the visit than in the first. One or two may, as people pass.
func (v *Visit) moved(series [][]float64) bool {
	var judged, changed int
	for _, residuals := range series {
		n := len(residuals)
		if n < fewestToJudge {
			continue
		}
		steps := make([]float64, n-1)
		for i := range steps {
			steps[i] = math.Abs(residuals[i+1] - residuals[i])
		}
		noise := stats.MADToSigma * stats.Median(steps) / math.Sqrt2
		third := n / 3
		change := stats.Median(slices.Clone(residuals[:third])) - stats.Median(slices.Clone(residuals[n-third:]))
		judged++
		if math.Abs(change) > significant*math.Hypot(noise, pseudorange.AnchorBias) {
			changed++
		}
	}
	return 2*changed > judged
}
