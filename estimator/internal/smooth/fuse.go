package smooth

import (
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
// for a distance d between the two. If they contradict each other, either may be the
// wrong one, and the interval holds both places.
func Fuse(forward, backward *interval.Estimate, frame pseudorange.Frame) *interval.Estimate {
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
		w2 := stats.Square(a.HalfWidth / both)
		w1 := 1 - w2
		n1, n2 := w1*a.Noise, w2*b.Noise
		noise, bias := math.Sqrt(n1*n1+n2*n2+2*sharedNoise*n1*n2+w1*w2*d*d), w1*a.Bias+w2*b.Bias
		fused.Axes[i], shift[i] = interval.Interval{HalfWidth: math.Hypot(noise, bias), Noise: noise, Bias: bias}, w2*apart[i]
		if d > both {
			fused.Axes[i].Allow(max(w1, w2)*d + min(a.HalfWidth, b.HalfWidth))
		}
	}
	fused.Position = axes.Global(geo.Vec{X: shift[0], Y: shift[1], Z: shift[2]})
	fused.Runs = nil
	if forward.Velocity != nil && backward.Velocity != nil {
		fused.Velocity = new(forward.Velocity.Add(*backward.Velocity).Scale(0.5))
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
