package calibration

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/stats"
	"fix99/geo"
	"fix99/pseudorange"
)

// tagDelay is the σ, in metres, of what another tag's antenna delay adds to every
// range. A calibration holds only that of the tag which it was made with.
const tagDelay = 0.09

// Corrector applies a site's calibration to the epochs of one source.
type Corrector struct {
	site  *Site
	epoch pseudorange.Epoch

	heard    []int  // the known sensors, in the order first heard
	unlisted string // names the first sensor that the calibration lacks, if any
	misfit   string // says why the calibration does not apply, if so

	at      *geo.Vec // where the source was last estimated
	free    linalg.Vec
	errors  pseudorange.ErrorModel // for heard and at
	current bool                   // errors is up to date
}

// NewCorrector returns a corrector that knows nothing of its source.
func NewCorrector(s *Site) *Corrector { return &Corrector{site: s} }

// Correct returns an epoch with corrected ranges and sensor positions, and the
// errors that remain. It lasts until the next call. An epoch that the calibration
// does not suit is returned as it is.
func (c *Corrector) Correct(e *pseudorange.Epoch, kind pseudorange.Kind) *pseudorange.Epoch {
	s := c.site
	switch {
	case kind != pseudorange.Anchors:
		c.misfit = "the calibration is for anchors, and is not applied to " + kind.String()
		return e
	case Frame(e.Frame) != s.Frame:
		c.misfit = "the calibration is not applied: it has " + frameNames[s.Frame] + " coordinates, and the sensors " + frameNames[e.Frame]
		return e
	}
	measurements := c.epoch.Measurements[:0]
	measurements = append(measurements, e.Measurements...)
	for i := range measurements {
		m := &measurements[i]
		m.Range -= s.Offset
		if k := c.hear(m); k >= 0 {
			m.Range -= s.Sensors[k].Offset
			m.Position = m.Position.Add(s.Sensors[k].Shift.vec())
		}
		m.Range /= 1 + s.Scale
	}
	if !c.current {
		c.errors, c.current = c.remaining(), true
	}
	c.epoch = *e
	c.epoch.Measurements = measurements
	c.epoch.Errors.SensorBias = c.errors.SensorBias
	c.epoch.Errors.Floor = hypot(e.Errors.Floor, c.errors.Floor)
	return &c.epoch
}

func hypot(a, b geo.Vec) geo.Vec {
	if a == (geo.Vec{}) {
		return b
	}
	return geo.Vec{X: math.Hypot(a.X, b.X), Y: math.Hypot(a.Y, b.Y), Z: math.Hypot(a.Z, b.Z)}
}

// hear notes a measurement's sensor and returns its index, or −1.
func (c *Corrector) hear(m *pseudorange.Measurement) int {
	k := c.site.find(m.Sensor, m.Position)
	switch {
	case k >= 0 && !slices.Contains(c.heard, k):
		c.heard, c.current = append(c.heard, k), false
	case k < 0 && c.unlisted == "":
		cause := "is not in the calibration"
		if m.Sensor != "" && c.site.byName[m.Sensor] != nil {
			cause = "has another position than in the calibration"
		}
		sensor := Sensor{Name: m.Sensor, Stated: Point(m.Position)}
		c.unlisted = fmt.Sprintf("sensor %s %s, so the interval is wider; calibrate again", sensor.label(c.site.Frame), cause)
		c.current = false
	}
	return k
}

// Applies reports whether the common offset and scale of the latest epoch are
// known, under a clock model. Arrival times cannot show a common offset.
func (c *Corrector) Applies(clock pseudorange.Clock) bool {
	ranged := func(p Place) bool { return !p.Clocked && !p.Mistyped }
	return c.misfit == "" && len(c.heard) > 0 && (clock != pseudorange.ClockNone || slices.ContainsFunc(c.site.Places, ranged))
}

// Locate says where the source was last estimated, and which of its height and
// a clock were unknown.
func (c *Corrector) Locate(at geo.Vec, height, clock bool) {
	c.at, c.current = &at, false
	c.free = freeUnknowns(c.site.Frame, height, clock)
}

// remaining returns the errors of the sensors heard, at the source. One σ stands
// for all sensors. As one of them may carry half of an axis, its square is at
// least half of the worst one's.
func (c *Corrector) remaining() pseudorange.ErrorModel {
	s, r := c.site, &c.site.Remains
	near, unseen := stats.Square(r.SensorBias), stats.Square(r.Unseen)
	mean, worst := near+unseen, near+unseen // for a source that may be anywhere
	if c.at != nil && len(c.heard) > 0 {
		var sum, most float64
		for _, k := range c.heard {
			q := s.reach.leverage(k, *c.at)
			sum, most = sum+q, max(most, q)
		}
		remote := s.reach.remoteness(*c.at)
		mean = s.reach.variance(sum/float64(len(c.heard))) + remote
		worst = s.reach.variance(most) + remote
	}
	floor := stats.Square(r.Floor)*min(mean/near, 1) + hidden(max(mean-near, 0))
	if c.unlisted != "" {
		unknown := stats.Square(max(r.Uncalibrated, pseudorange.AnchorBias))
		worst = max(worst, unknown)
		if len(c.heard) < 2 {
			mean, floor = worst, hidden(worst)
		}
	}
	floor = math.Sqrt(floor)
	return pseudorange.ErrorModel{
		SensorBias: math.Sqrt(max(mean, worst/2)),
		Floor:      hypot(geo.Vec{X: floor, Y: floor, Z: floor}, c.shared(mean)),
	}
}

// shared returns how far the errors that all ranges share move the position, where
// each range has an error of some variance σ². A metre moves it by g = (Σhhᵀ)⁻¹Σh,
// which is large below a ceiling of anchors, and leaves the residuals 1 − hᵀg. The
// methods allow for residuals, so of a tag's delay τ only this variance is hidden:
//
//	1 / (1/τ² + mean((1 − hᵀg)²)/σ²)
//
// The ridge keeps g finite in the anchors' plane, where the linear model fails.
func (c *Corrector) shared(variance float64) geo.Vec {
	const ridge = 0.01 // for each sensor
	if c.at == nil || len(c.heard) == 0 || c.free[linalg.B] != 0 {
		return geo.Vec{}
	}
	axes := c.site.Frame.at(*c.at)
	var info linalg.Mat
	for _, k := range c.heard {
		h := sight(axes.Local(c.site.Sensors[k].Stated.vec()))
		info.AddOuter(1, &h)
	}
	n, ridged := float64(len(c.heard)), info
	ridged.AddRidge(ridge * n)
	g := new(ridged.Inverse(&c.free)).Times(&info[linalg.B])
	g[linalg.B] = -1
	delay := 1 / (1/(tagDelay*tagDelay) + info.Form(&g)/n/variance)
	return g.Position().Scale(math.Sqrt(stats.Square(c.site.Remains.Common) + delay))
}

// Misfit says why the calibration does not cover the source's sensors, or is empty.
func (c *Corrector) Misfit() string {
	return cmp.Or(c.misfit, c.unlisted)
}

// Contradicts reports whether the median of a sensor's n residuals, which have
// some scatter, is far beyond all that the calibration has left.
func (c *Corrector) Contradicts(median, scatter float64, n int) bool {
	if n < fewestToJudge || c.Misfit() != "" {
		return false
	}
	reading := Reading{Scatter: scatter, N: n}
	sigma := math.Sqrt(stats.Square(c.errors.SensorBias) + reading.variance())
	return math.Abs(median) > max(significant*sigma, 2*c.site.Remains.Largest)
}
