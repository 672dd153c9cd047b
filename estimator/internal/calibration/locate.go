package calibration

import (
	"math"

	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/stats"
	"fix99/geo"
	"fix99/pseudorange"
)

// location is where a place's readings point to.
type location struct {
	position  geo.Vec
	residuals []float64
	inverse   linalg.Mat // (Σwhhᵀ)⁻¹, along the frame's axes
}

// freeUnknowns marks x and y, and the height and a constant as asked.
func freeUnknowns(f Frame, height, constant bool) (free linalg.Vec, count int) {
	free, count = linalg.Vec{1, 1}, 2
	if height && f != Frame(pseudorange.Plane) {
		free[2] = 1
		count++
	}
	if constant {
		free[linalg.B] = 1
		count++
	}
	return free, count
}

// locate descends from a start by reweighted Gauss-Newton steps. The residuals
// are held against their own spread, or against sigma if that is larger.
func (m *model) locate(p *Place, start geo.Vec, free *linalg.Vec, sigma float64) location {
	const steps, damping = 25, 1e-3
	l := location{position: start, residuals: make([]float64, len(p.Readings))}
	longest := m.site.typicalRange([]*Place{p}) / 2
	var constant float64
	for step := 0; ; step++ {
		for i := range l.residuals {
			l.residuals[i] = m.residual(&p.Readings[i], l.position) - constant
		}
		if step == steps {
			return l
		}
		variance := stats.Square(max(sigma, spread(l.residuals)))
		axes := m.site.Frame.at(l.position)
		var info linalg.Mat
		var gradient linalg.Vec
		for i, r := range l.residuals {
			h := sight(geo.Vec{}, axes.Local(m.position(p.Readings[i].Sensor)))
			w := min(studentWeight(r*r/variance), 1)
			info.AddOuter(w, &h)
			gradient.Add(w*r, &h)
		}
		info.AddRidge(damping)
		l.inverse = info.Inverse(free)
		x := l.inverse.Times(&gradient)
		x.Scale(min(1, longest/(x.Position().Norm()+linalg.Tiny)))
		l.position = axes.Global(x.Position())
		constant += x[linalg.B]
		if math.Sqrt(x.Dot(&x)) < resolution/10 {
			step = steps - 1
		}
	}
}

// miss is the horizontal error of a place's position, with its height held.
type miss struct {
	along    [2]float64 // the axes
	dilution [2]float64 // their variances over that of a range
}

func (e *miss) distance() float64 { return math.Hypot(e.along[0], e.along[1]) }

// miss returns the error at a place, or nil if too few sensors were heard there.
func (m *model) miss(p *Place, sigma float64) *miss {
	free, unknowns := freeUnknowns(m.site.Frame, false, p.Clocked)
	if len(p.Readings) < unknowns {
		return nil
	}
	l := m.locate(p, p.Position.vec(), &free, sigma)
	axes := m.site.Frame.at(p.Position.vec())
	d := axes.Local(l.position)
	return &miss{[2]float64{d.X, d.Y}, [2]float64{l.inverse[0][0], l.inverse[1][1]}}
}
