package estimator

import (
	"math"

	"fix99/geo"
	"fix99/pseudorange"
)

// model is D = ‖P − θ‖ + b + ε with what is known beforehand.
type model struct {
	frame  pseudorange.Frame
	clock  pseudorange.Clock
	height *float64
	free   vec     // 1 for each unknown parameter
	bias   float64 // the standing error to expect of a sensor
	stated bool    // the input states each σ
	guided bool    // the input gives a rough position, so no search is needed

	obstructed bool // many ranges are far too long, and few too short
}

func newModel(frame pseudorange.Frame, clock pseudorange.Clock, height *float64) model {
	m := model{frame: frame, height: height, free: vec{1, 1, 1}}
	if frame == pseudorange.Plane {
		m.height = nil
	}
	if frame == pseudorange.Plane || height != nil {
		m.free[2] = 0
	}
	m.setClock(clock)
	return m
}

func (m *model) setClock(clock pseudorange.Clock) {
	m.clock, m.free[bAxis] = clock, 0
	if clock == pseudorange.ClockConstant {
		m.free[bAxis] = 1
	}
}

// fixes reports whether the epochs restate a receiver's own fixes. Those have no
// spare measurement, so their residuals cannot tell errors from movement, and
// their stated σ is believed as the whole error.
func (m *model) fixes() bool { return m.guided && m.clock == pseudorange.ClockNone }

// axes counts the unknown position axes.
func (m *model) axes() int { return 2 + int(m.free[2]) }

// parameters counts the unknowns that last from one epoch to the next.
func (m *model) parameters() int { return m.axes() + int(m.free[bAxis]) }

// freeAxes is free without b.
func (m *model) freeAxes() *vec { return &vec{m.free[0], m.free[1], m.free[2]} }

// unknowns counts the sensors that it takes to fix a position.
func (m *model) unknowns() int {
	if m.clock == pseudorange.ClockNone {
		return m.axes()
	}
	return m.axes() + 1
}

// resolution is the least error, in metres, that a measurement is believed to
// have. It keeps rounding in noise-free data from looking like outliers.
const resolution = 1e-6

// noiseFloor returns the smallest believable σ of a row of weight 1.
func (m *model) noiseFloor() float64 {
	if m.stated {
		return 1
	}
	return resolution
}

// point is a value of θ and b, with the frame's axes there.
type point struct {
	geo.ENU
	b float64
}

// place returns the point at p, moved to the known height.
func (m *model) place(p geo.Vec, b float64) point {
	switch {
	case m.frame == pseudorange.Plane:
		p.Z = 0
	case m.height == nil:
	case m.frame == pseudorange.Earth:
		g := geo.FromECEF(p)
		g.Height = *m.height
		return point{geo.Tangent(g), b}
	default:
		p.Z = *m.height
	}
	return point{m.frame.At(p), b}
}

// shift returns the point at the offset x from p.
func (m *model) shift(p *point, x *vec) point {
	return m.place(p.Global(x.position()), p.b+x[bAxis])
}

// offset is the inverse of shift.
func (p *point) offset(to *point) vec {
	x := spatial(p.Local(to.Origin))
	x[bAxis] = to.b - p.b
	return x
}

// row is a sample linearised about a point.
type row struct {
	h        vec     // gradient of the predicted range
	r        float64 // residual
	root     float64 // √weight before the residual is seen; 0 if set aside
	w        float64 // weight after it
	distance float64 // from the point to the sensor
}

// linearise fills rows from samples, about the offset x from a point.
func (m *model) linearise(rows []row, samples []sample, sensors []sensor, at *point, x *vec) {
	from, b := at.Global(x.position()), at.b+x[bAxis]
	for i := range samples {
		s, r := &samples[i], &rows[i]
		d := from.Sub(s.position)
		distance := d.Norm()
		if m.frame == pseudorange.Earth {
			d = geo.Vec{X: d.Dot(at.East), Y: d.Dot(at.North), Z: d.Dot(at.Up)}
		}
		unit := 1 / (distance + 1e-100) // on a sensor there is no direction, and h is 0
		r.h[0], r.h[1], r.h[2], r.h[bAxis] = d.X*unit, d.Y*unit, d.Z*unit*m.free[2], m.free[bAxis]
		r.r, r.distance, r.root = s.distance-distance-b, distance, float64(s.precision)
		if k := int(s.sensor); uint(k) < uint(len(sensors)) {
			if r.root *= sensors[k].gain; sensors[k].aside {
				r.root = 0
			}
		}
	}
}

// weigh sets the weights of rows from their residuals, and returns the loss.
// The scale is the σ of a row of weight 1, and slack the variance of the point
// that the residuals are taken at.
func (m *model) weigh(rows []row, scale, slack float64) (loss float64) {
	perScale := 1 / scale
	for i := range rows {
		r := &rows[i]
		z := math.Abs(r.r) * r.root * perScale
		if z > hampelFull && slack > 0 {
			z /= math.Sqrt(1 + slack*square(r.root*perScale))
		}
		w, cost := hampel(z)
		if m.obstructed {
			w, cost = detour(r.r / m.bias)
		}
		r.w = w * r.root * r.root
		loss += cost
	}
	return loss
}

// normal is the normal equations of weighted least squares.
type normal struct {
	info mat     // Σwhhᵀ
	pull vec     // Σwhr
	rss  float64 // Σwr²
	w    float64 // Σw
	n    int     // rows with any weight
}

func (e *normal) add(h *vec, r, w float64) {
	if w > 0 {
		e.info.addOuter(w, h)
		e.pull.add(w*r, h)
		e.rss += w * r * r
		e.w += w
		e.n++
	}
}

func (e *normal) merge(other *normal) {
	e.info.add(1, &other.info)
	e.pull.add(1, &other.pull)
	e.rss += other.rss
	e.w += other.w
	e.n += other.n
}

func sum(rows []row) (e normal) {
	for i := range rows {
		e.add(&rows[i].h, rows[i].r, rows[i].w)
	}
	return e
}

// rssAt returns Σwr² at the offset x.
func (e *normal) rssAt(x *vec) float64 { return max(e.rss-2*e.pull.dot(x)+e.info.form(x), 0) }
