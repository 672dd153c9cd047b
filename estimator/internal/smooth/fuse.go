package smooth

import (
	"cmp"
	"math"

	"fix99/estimator/internal/interval"
	"fix99/estimator/internal/stats"
	"fix99/geo"
	"fix99/pseudorange"
)

// sharedNoise is the correlation of two filters' noise. Both have the present epoch.
const sharedNoise = 0.5

// Fuse returns the two-filter smoother's estimate, from those of a filter that has
// run forward to a time and of one that has run backward to it. Along each axis
// their weights go as 1/half-width². Standing errors are the same in both:
//
//	noise² = (w₁n₁)² + (w₂n₂)² + 2ρ·w₁n₁·w₂n₂ + w₁w₂·d²,   bias = w₁b₁ + w₂b₂
//
// for a distance d between the two. That is no wider than the forward interval, where this
// holds both. If the two contradict each other, either may be the wrong one,
// and the interval holds both places.
func Fuse(forward, backward *interval.Estimate, frame pseudorange.Frame) *interval.Estimate {
	return FuseAtOdds(forward, backward, 1, frame)
}

// FuseAtOdds is [Fuse] with the backward estimate's weight multiplied by the odds that
// other evidence gives it.
func FuseAtOdds(forward, backward *interval.Estimate, odds float64, frame pseudorange.Frame) *interval.Estimate {
	fused, axes := *forward, frame.At(forward.Position)
	apart := axes.Local(backward.Position).Array()
	var shift [3]float64
	for i, a := range forward.Axes {
		b := backward.Axes[i]
		if !b.Bounded() || a.HalfWidth == 0 {
			continue
		}
		if !a.Bounded() {
			fused.Axes[i], shift[i] = b, apart[i]
			continue
		}
		d, both := math.Abs(apart[i]), math.Hypot(a.HalfWidth, b.HalfWidth)
		w2 := 1 / (1 + stats.Square(b.HalfWidth/a.HalfWidth)/odds)
		w1 := 1 - w2
		n1, n2 := w1*a.Noise, w2*b.Noise
		noise, bias := math.Sqrt(n1*n1+n2*n2+2*sharedNoise*n1*n2+w1*w2*d*d), w1*a.Bias+w2*b.Bias
		fused.Axes[i], shift[i] = interval.Interval{HalfWidth: math.Hypot(noise, bias), Noise: noise, Bias: bias}, w2*apart[i]
		fused.Axes[i].Limit(max(a.HalfWidth, d))
		if d > both {
			fused.Axes[i].Allow(max(w1, w2)*d + min(a.HalfWidth, b.HalfWidth))
		}
	}
	fused.Position = axes.Global(geo.Vec{X: shift[0], Y: shift[1], Z: shift[2]})
	fused.Runs = nil
	if v := backward.Velocity; v != nil {
		fused.Velocity = new(cmp.Or(forward.Velocity, v).Add(*v).Scale(0.5))
	}
	if !holdsAll(&fused, forward.Candidates, &axes) {
		fused.Candidates = nil
	}
	return &fused
}

// holdsAll reports whether some places are all within an estimate's intervals.
func holdsAll(e *interval.Estimate, places []geo.Vec, axes *geo.ENU) bool {
	centre := axes.Local(e.Position)
	for _, place := range places {
		for i, offset := range axes.Local(place).Sub(centre).Array() {
			if half := e.Axes[i].HalfWidth; half > 0 && math.Abs(offset) > half {
				return false
			}
		}
	}
	return true
}

// Check holds a fitted estimate to the live one, which knows what a linear interval
// does not: mirror solutions, and axes that the layout leaves open. Where the two agree,
// the fit is no wider. Where they contradict each other, it holds both places.
func Check(fitted, live *interval.Estimate, frame pseudorange.Frame) {
	const vague = 3 // times the live half-width, from which the live coordinate is the better
	axes := frame.At(fitted.Position)
	apart := axes.Local(live.Position).Array()
	var mirror, shift [3]float64
	if c := live.Candidates; len(c) == 2 {
		far := c[1]
		if fitted.Position.Sub(c[1]).Norm() < fitted.Position.Sub(c[0]).Norm() {
			far = c[0]
		}
		fitted.Candidates, mirror = []geo.Vec{fitted.Position, far}, axes.Local(c[1]).Sub(axes.Local(c[0])).Array()
	}
	for i, a := range live.Axes {
		own, d := &fitted.Axes[i], math.Abs(apart[i])
		switch {
		case own.HalfWidth == 0:
		case !a.Bounded():
			*own = a
		case own.HalfWidth > vague*a.HalfWidth:
			*own, shift[i] = a, apart[i]
		case d > math.Hypot(own.HalfWidth, a.HalfWidth):
			own.Allow(d + min(own.HalfWidth, a.HalfWidth))
		default:
			own.Allow(math.Abs(mirror[i]) + own.HalfWidth)
			own.Limit(max(a.HalfWidth, d+a.HalfWidth/2))
		}
	}
	fitted.Position = axes.Global(geo.Vec{X: shift[0], Y: shift[1], Z: shift[2]})
	if fitted.Candidates != nil {
		fitted.Candidates[0] = fitted.Position
	}
}
