package smooth

import (
	"math"

	"fix99/estimator/internal/batch"
	"fix99/estimator/internal/bias"
	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/stats"
)

// residuals is what the track's residuals show. Its fit takes them for white noise,
// and they are not: a path's error lasts while the source is about the same place.
type residuals struct {
	windows []window
	lasting float64 // the variance of those errors
	blocked float64 // the share of the ranges that are of blocked paths
	tau     float64 // how many successive ranges of a path are worth one independent
}

// window is a stretch of the track that is short enough to have one geometry.
type window struct {
	end      int // its last knot
	sights   []sight
	spare    float64    // paths beyond the unknowns
	dilution linalg.Mat // A⁻¹, for the information A = Σ share·hhᵀ
}

// sight is a path of a window.
type sight struct {
	path
	sensor   int
	distance float64
	h        linalg.Vec // the range's gradient
	share    float64    // from 1 for a path that is mostly clear, to nearly 0
}

// A window lasts at least windowTime seconds, and has windowRanges for each unknown.
const windowTime, windowRanges = 1, 8

// examine cuts the track into windows, and sums up their paths.
func (t *spline) examine() (z residuals) {
	const fewest, mostlyOutliers = 3, 0.25 // ranges that show a blocked path; their mean weight
	ranges, paths := t.fit.Ranges, make([]path, len(t.Sensors))
	least := windowRanges * t.Model.Unknowns()
	for begin, i := 0, 0; i < len(ranges); i++ {
		first, last := ranges[begin].Place, ranges[i].Place
		paths[ranges[i].Sensor-t.sensors].add(&ranges[i], &t.fit.Noise)
		long := i-begin >= least && t.times[last-1]-t.times[first-1] >= windowTime
		if i+1 == len(ranges) || long && i+least/2 < len(ranges) && ranges[i+1].Place > last {
			z.windows = append(z.windows, t.window(first, last, paths))
			clear(paths)
			begin = i + 1
		}
	}
	var spare float64
	for i := range z.windows {
		w := &z.windows[i]
		spare += w.spare
		for _, s := range w.sights {
			z.lasting += s.share * (stats.Square(s.mean()) - w.left(&s)*s.variance()*min(s.clear, 1))
			if s.n >= fewest && s.clear < mostlyOutliers*s.n {
				z.blocked += s.n / float64(len(ranges))
			}
		}
	}
	z.lasting, z.tau = max(z.lasting/max(spare, 1), 0), t.autocorrelationTime()
	return z
}

// window returns that of the paths heard between two knots' nodes.
func (t *spline) window(first, last int, paths []path) window {
	const faint = 1e-4 // the share of a path of outliers, which counts only where no other does
	w, at := window{end: last - 1}, t.fit.Position((first+last)/2)
	var info linalg.Mat
	for k, p := range paths {
		if p.n == 0 {
			continue
		}
		d := at.Sub(t.Sensors[k])
		s := sight{path: p, sensor: k, distance: d.Norm() + linalg.Tiny, share: min(max(2*p.clear/p.n, faint), 1)}
		s.h = linalg.Spatial(d.Scale(1 / s.distance))
		s.h[linalg.B] = 1
		info.AddOuter(s.share, &s.h)
		w.sights = append(w.sights, s)
		w.spare += s.share
	}
	w.spare, w.dilution = max(w.spare-float64(t.unknowns()), 0), info.Inverse(&t.free)
	return w
}

// left returns the share of the variance of a path's error that the track leaves in its residual.
func (w *window) left(s *sight) float64 { return max(1-s.share*w.dilution.Form(&s.h), 0) }

// strayed reports whether most paths are outliers, as they are in a wrong minimum.
func (w *window) strayed() bool {
	var share float64
	for _, s := range w.sights {
		share += s.share
	}
	return !(2*share > float64(len(w.sights)))
}

// bounds reports whether a point's horizontal interval is within the sensors' distance.
// Beyond that, a linear interval means nothing.
func (w *window) bounds(p *Point) bool {
	var distance float64
	for _, s := range w.sights {
		distance += s.distance / float64(len(w.sights))
	}
	return float64(p.noise[0]+p.bias[0]+p.noise[1]+p.bias[1])/2 < distance
}

// autocorrelationTime returns τ = (1+ρ)/(1−ρ), for the correlation ρ of a path's successive residuals.
func (t *spline) autocorrelationTime() float64 {
	const most = 0.9 // beyond which an error counts as lasting
	var products, squares float64
	previous := make([]float64, len(t.Sensors))
	for i := range t.fit.Ranges {
		r := &t.fit.Ranges[i]
		k, weighted := r.Sensor-t.sensors, r.Weight*r.Residual
		products += weighted * previous[k]
		squares += weighted * weighted
		previous[k] = weighted
	}
	rho := min(max(products/(squares+linalg.Tiny), 0), most)
	return (1 + rho) / (1 - rho)
}

// sound reports whether the fit explains the ranges. Where many paths are blocked it
// finds large errors of the sensors, and a track that is worse than the live one.
func (t *spline) sound(z *residuals) bool {
	const mostBlocked, mostScale = 0.25, 4 // of the ranges; in σ of the prior
	limit := bias.Full * t.Model.Unit()
	if t.Blocked {
		limit = bias.TypicalShare * t.Model.Unit()
	}
	scale := t.fit.Nodes[batch.Common].At[batch.Scale]
	return z.blocked < mostBlocked && z.lasting <= limit*limit && math.Abs(scale) < mostScale*bias.Scale.Sigma
}
