// Package paper is the published method, with none of the remedies: K runs of
// plain averaged SGD, dealt the rows in turn (Zhu, Lou, Wei and Wu, arXiv
// 2401.09346).
package paper

import (
	"cmp"
	"math"
	"math/rand/v2"

	"fix99/estimator/internal/interval"
	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/sensors"
	"fix99/estimator/internal/solve"
	"fix99/estimator/internal/stats"
	"fix99/estimator/parallel"
	"fix99/geo"
	"fix99/pseudorange"
)

// Settings is those of the estimator's public type Paper.
type Settings struct {
	Eta, Beta float64
	Start     *geo.Vec
	StartB    float64
	Seed      uint64
}

// Method is the K runs.
type Method struct {
	Shortage solve.Shortage

	settings Settings
	model    *solve.Model
	window   *sensors.Window
	origin   solve.Point // of the runs' coordinates
	all      []run
	dealer   *parallel.Runs[row]

	step int     // the runs take each step one after another,
	eta  float64 // so they share the work of its size
}

// New returns k runs that have yet to start.
func New(m *solve.Model, w *sensors.Window, k int, s Settings) *Method {
	return &Method{settings: s, model: m, window: w, all: make([]run, k)}
}

type row struct {
	position geo.Vec
	distance float64
}

// run minimises ½E(D − ‖P − θ‖ − b)² by
//
//	x_i = x_(i−1) − η·i^−β·∇f,   x̄_i = x̄_(i−1) + (x_i − x̄_(i−1))/i
type run struct {
	method  *Method
	steps   int
	x, sum  linalg.Vec
	average linalg.Vec
}

func (r *run) Update(m row) {
	p := r.method
	r.steps++
	if r.steps != p.step {
		p.step = r.steps
		p.eta = p.settings.Eta * math.Exp(-p.settings.Beta*math.Log(float64(r.steps)))
	}
	d := r.x.Position().Sub(m.position)
	distance := d.Norm()
	step := p.eta * (m.distance - distance - r.x[linalg.B])
	along := step / (distance + linalg.Tiny)
	r.x[0] += along * d.X
	r.x[1] += along * d.Y
	r.x[2] += along * d.Z * p.model.Free[2]
	r.x[linalg.B] += step * p.model.Free[linalg.B]
	r.sum.Add(1, &r.x)
}

func (r *run) Estimate() []float64 {
	r.average = r.sum
	r.average.Scale(1 / float64(max(r.steps, 1)))
	return r.average[:]
}

// Started reports whether the runs have been dealt any rows.
func (p *Method) Started() bool { return p.dealer != nil }

// Add deals an epoch's rows. Until there are enough sensors to draw the starts
// among, they wait in the window.
func (p *Method) Add(ms []pseudorange.Measurement) {
	if !p.Started() {
		p.wait(ms)
		return
	}
	for i := range ms {
		m := &ms[i]
		if m.Sensor != "" {
			p.window.Hear(m, p.window.Time)
		}
		p.deal(m.Position, m.Range)
	}
}

func (p *Method) wait(ms []pseudorange.Measurement) {
	const fewest = 12 // rows, for their sensors to outline the site
	p.window.Add(ms, len(p.window.Samples))
	waiting := p.window.Samples
	shortage, enough := solve.FindShortage(p.model, waiting)
	p.Shortage = shortage
	if enough && (p.settings.Start != nil || len(waiting) >= fewest) {
		p.start(waiting)
		for i := range waiting {
			p.deal(waiting[i].Position, waiting[i].Range)
		}
	}
}

func (p *Method) deal(position geo.Vec, distance float64) {
	if p.model.Frame == pseudorange.Earth {
		position = p.origin.Local(position)
	} else {
		position = position.Sub(p.origin.Origin)
	}
	p.dealer.Update(row{position, distance})
}

// start starts each run at the given point, or at a random one in the box
// around the sensors so far.
func (p *Method) start(samples []solve.Sample) {
	m := p.model
	p.origin = m.Place(geo.Vec{}, 0)
	if m.Frame == pseudorange.Earth {
		p.origin = m.Place(cmp.Or(m.Near, samples[0].Position), 0)
	}
	low := linalg.Spatial(p.origin.Local(samples[0].Position))
	high := low
	for i := range samples {
		for axis, v := range p.origin.Local(samples[i].Position).Array() {
			low[axis] = min(low[axis], v)
			high[axis] = max(high[axis], v)
		}
	}
	if p.settings.Start != nil || m.Near != (geo.Vec{}) {
		low = linalg.Spatial(p.origin.Local(*cmp.Or(p.settings.Start, &m.Near)))
		high = low
	}
	low[linalg.B], high[linalg.B] = p.settings.StartB, p.settings.StartB
	random := rand.New(rand.NewPCG(p.settings.Seed, 0))
	p.dealer = parallel.New(len(p.all), func(k int) parallel.Algorithm[row] {
		r := &p.all[k]
		r.method = p
		for i := range r.x {
			r.x[i] = m.Free[i] * (low[i] + random.Float64()*(high[i]-low[i]))
		}
		return r
	})
}

// Estimate returns x̄ ± t(K−1)·s/√K, or nil if there is no finite result.
func (p *Method) Estimate(level float64) *interval.Estimate {
	if !p.Started() {
		return nil
	}
	var spread parallel.Spread
	p.dealer.Spread(&spread)
	x := linalg.Vec{spread.Mean(0), spread.Mean(1), spread.Mean(2), spread.Mean(linalg.B)}
	dof := spread.Runs() - 1
	if dof < 1 || !(x.Dot(&x) < stats.Square(solve.MaxLength)) {
		return nil
	}
	var u interval.Uncertainty
	c := interval.Covariance(&spread)
	u.Spread.Add(stats.Square(parallel.Critical(level, dof)), &c)
	at := p.model.Shift(&p.origin, &x)
	e := u.About(at.Origin, at.B)
	e.Runs = make([]geo.Vec, spread.Runs())
	for k := range e.Runs {
		e.Runs[k] = p.origin.Global(p.all[k].average.Position())
	}
	e.Outline(&u, level, dof)
	return e
}
