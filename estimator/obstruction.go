package estimator

import (
	"math"

	"fix99/pseudorange"
)

// A blocked path only ever adds to a range. Where most paths are blocked, as
// Wi-Fi's are indoors, no majority of sensors is right, and a symmetric loss is
// off by several metres. The shortest ranges are then the ones to believe.

// obstruction is the evidence for that: running sums of the residuals beyond
// the noise, in sensor biases, at the place that the shortest ranges point to.
type obstruction struct{ long, short, n float64 }

// noteObstruction adds the latest sweeps to the evidence, and sets the model.
func (l *Localizer) noteObstruction(work *scratch, at *point, scale float64) {
	const (
		sweeps = 3
		memory = 400 // samples
		// With each residual counted as no more than this, a quarter of the
		// ranges must be long to begin with, and more than one in eight to go on.
		most, begin, stay = 3, 0.75, 0.4
	)
	if l.clock != pseudorange.ClockNone || l.bias == 0 || l.guided || l.faults.misfit() {
		l.obstructed = false
		return
	}
	o := &l.obstruction
	b := l.newBatch(l.recent(sweeps), work)
	noise, ok := b.rangeNoise()
	if !ok {
		return
	}
	keep := memory / (memory + float64(len(b.data)))
	*o = obstruction{keep * o.long, keep * o.short, keep*o.n + float64(len(b.data))}
	if l.obstructed || scale > 2.5*max(b.least, noise*float64(b.data[0].precision)) {
		b.obstructed = true
		b.descend(*at, scale)
		for i := range b.rows {
			r := b.rows[i].r
			if size := min(max(math.Abs(r)-2*noise, 0)/max(l.bias, noise), most); r > 0 {
				o.long += size
			} else {
				o.short += size
			}
		}
	}
	l.obstructed = o.long > 8*o.short && (o.long > begin*o.n || l.obstructed && o.long > stay*o.n)
}

// rangeNoise estimates σ from the change between each sensor's successive
// ranges. It is not ok if too few sensors repeat.
func (b *batch) rangeNoise() (sigma float64, ok bool) {
	previous := resize(&b.ends, len(b.sensors))
	clear(previous)
	b.values = b.values[:0]
	for i := range b.data {
		if k := b.data[i].sensor; k != stranger {
			if previous[k] > 0 {
				b.values = append(b.values, math.Abs(b.data[i].distance-b.data[previous[k]-1].distance))
			}
			previous[k] = i + 1
		}
	}
	if len(b.values) < 6 {
		return 0, false
	}
	return madToSigma * median(b.values) / math.Sqrt2, true
}

// detour is the weight and loss of a residual among blocked paths, in sensor
// biases. The longer a range reads the less it says, by Cauchy's loss. A short
// one is rejected only when it is wild.
func detour(biases float64) (weight, loss float64) {
	const usual, lenient = 1.5, 3
	if biases < 0 {
		weight, loss = hampel(-biases / lenient)
		return weight, loss * lenient * lenient
	}
	x := square(biases / usual)
	return 1 / (1 + x), usual * usual * math.Log1p(x)
}

// enclose widens an estimate to all that is certain when any path may be
// blocked: the source is no further from a sensor than its range, and a margin.
// It casts rays from the estimate to the edge of that convex region.
func (b *batch) enclose(e *Estimate, at *point, margin float64) {
	b.linearise(resize(&b.rows, len(b.data)), b.data, nil, at, &vec{})
	const steps = 3 // rays aim at the points of a cube's grid, so many from its centre
	const side = 2*steps + 1
	for n := range side * side * side {
		ray := vec{float64(n%side - steps), float64(n/side%side - steps), float64(n/side/side - steps)}
		if max(math.Abs(ray[0]), math.Abs(ray[1]), math.Abs(ray[2])) < steps || ray[2] != 0 && b.free[2] == 0 {
			continue
		}
		ray.scale(1 / math.Sqrt(ray.dot(&ray)))
		reach := math.Inf(1)
		for i := range b.rows {
			r := &b.rows[i]
			along, radius := r.distance*r.h.dot(&ray), r.distance+max(r.r, 0)+margin
			reach = min(reach, math.Sqrt(along*along+radius*radius-r.distance*r.distance)-along)
		}
		for i := range e.Axes {
			e.Axes[i].allow(reach * math.Abs(ray[i]))
		}
	}
}
