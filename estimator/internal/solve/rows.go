package solve

import (
	"math"

	"fix99/estimator/internal/bias"
	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/stats"
	"fix99/geo"
	"fix99/pseudorange"
)

// Row is a sample linearised about a point.
type Row struct {
	H         linalg.Vec // gradient of the predicted range
	R         float64    // residual
	Precision float64    // √weight before the residual is seen; 0 if set aside
	W         float64    // weight after it
	Distance  float64    // from the point to the sensor
}

// Linearise fills rows from samples, about the offset x from a point. A nil
// trust treats all sensors alike.
func (m *Model) Linearise(rows []Row, samples []Sample, trust []Trust, at *Point, x *linalg.Vec) {
	from, b := at.Global(x.Position()), at.B+x[linalg.B]
	for i := range samples {
		s, r := &samples[i], &rows[i]
		d := from.Sub(s.Position)
		distance := d.Norm()
		if m.Frame == pseudorange.Earth {
			d = geo.Vec{X: d.Dot(at.East), Y: d.Dot(at.North), Z: d.Dot(at.Up)}
		}
		unit := 1 / (distance + linalg.Tiny) // on a sensor there is no direction, and H is 0
		r.H[0], r.H[1], r.H[2], r.H[linalg.B] = d.X*unit, d.Y*unit, d.Z*unit*m.Free[2], m.Free[linalg.B]
		r.R = s.Range - m.Reading(distance) - b
		r.Distance = distance
		r.Precision = float64(s.Precision)
		if k := int(s.Sensor); uint(k) < uint(len(trust)) {
			r.Precision *= trust[k].Gain
			if trust[k].SetAside {
				r.Precision = 0
			}
		}
	}
}

// Weigh sets the weights of rows from their residuals, and returns the loss.
// The scale is the σ of a row of weight 1, and pointVariance the variance of the
// point that the residuals are taken at.
func (m *Model) Weigh(rows []Row, scale, pointVariance float64) (loss float64) {
	perScale, sound := 1/scale, m.Loss.Negligible(bias.Full)
	for i := range rows {
		r := &rows[i]
		z := r.R * r.Precision * perScale
		w, cost := 1.0, z*z
		if !sound || cost > bias.Full*bias.Full { // the call is too long to be inlined
			if cost > bias.Full*bias.Full && pointVariance > 0 {
				z /= math.Sqrt(1 + pointVariance*stats.Square(r.Precision*perScale))
			}
			w, cost = m.Loss.Weigh(z)
		}
		r.W = w * r.Precision * r.Precision
		loss += cost
	}
	return loss
}

// Normal is the normal equations of weighted least squares.
type Normal struct {
	Info     linalg.Mat // Σwhhᵀ
	Gradient linalg.Vec // Σwhr
	RSS      float64    // Σwr²
	W        float64    // Σw
	N        int        // rows with any weight
}

// Add adds one row.
func (e *Normal) Add(h *linalg.Vec, r, w float64) {
	if w > 0 {
		e.Info.AddOuter(w, h)
		e.Gradient.Add(w*r, h)
		e.RSS += w * r * r
		e.W += w
		e.N++
	}
}

// Merge adds the rows of other.
func (e *Normal) Merge(other *Normal) {
	e.Info.Add(1, &other.Info)
	e.Gradient.Add(1, &other.Gradient)
	e.RSS += other.RSS
	e.W += other.W
	e.N += other.N
}

// RSSAt returns Σwr² at the offset x.
func (e *Normal) RSSAt(x *linalg.Vec) float64 {
	return max(e.RSS-2*e.Gradient.Dot(x)+e.Info.Form(x), 0)
}

// Sum returns the normal equations of rows. Every fit spends its time here, so it sums
// one triangle of the information only.
func Sum(rows []Row) (e Normal) {
	a := &e.Info
	for i := range rows {
		r := &rows[i]
		if !(r.W > 0) {
			continue
		}
		x, y, z, b := r.W*r.H[0], r.W*r.H[1], r.W*r.H[2], r.W*r.H[3]
		a[0].Add(x, &r.H)
		a[1][1], a[1][2], a[1][3] = a[1][1]+y*r.H[1], a[1][2]+y*r.H[2], a[1][3]+y*r.H[3]
		a[2][2], a[2][3], a[3][3] = a[2][2]+z*r.H[2], a[2][3]+z*r.H[3], a[3][3]+b*r.H[3]
		e.Gradient.Add(r.W*r.R, &r.H)
		e.RSS += r.W * r.R * r.R
		e.W += r.W
		e.N++
	}
	a[1][0], a[2][0], a[3][0], a[2][1], a[3][1], a[3][2] = a[0][1], a[0][2], a[0][3], a[1][2], a[1][3], a[2][3]
	return e
}

// Regress gathers the rows that have a weight for a regression on a shared offset
// and scale, and counts them.
func (m *Model) Regress(rows []Row) (p bias.Place, n int) {
	for i := range rows {
		if r := &rows[i]; r.W > 0 {
			p.Add(&r.H, r.Distance, r.R+m.Reading(r.Distance)-r.Distance, r.W)
			n++
		}
	}
	return p, n
}
