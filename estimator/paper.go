package estimator

import (
	"cmp"
	"math"
	"math/rand/v2"

	"fix99/estimator/parallel"
	"fix99/geo"
	"fix99/pseudorange"
)

// paperMethod is the published method: K runs of plain averaged SGD, dealt the
// rows in turn.
type paperMethod struct {
	Paper
	free   vec
	origin point // of the runs' coordinates
	runs   *parallel.Runs[paperRow]
	all    []paperRun

	round int     // the runs take each step one after another,
	eta   float64 // so they share the work of its size
}

type paperRow struct {
	position geo.Vec
	distance float64
}

// paperRun minimises ½E(D − ‖P − θ‖ − b)² by
//
//	x_i = x_(i−1) − η·i^−β·∇f,   x̄_i = x̄_(i−1) + (x_i − x̄_(i−1))/i
type paperRun struct {
	method  *paperMethod
	steps   int
	x, sum  vec
	average vec
}

func (r *paperRun) Update(row paperRow) {
	p := r.method
	if r.steps++; r.steps != p.round {
		p.round, p.eta = r.steps, p.Eta*math.Pow(float64(r.steps), -p.Beta)
	}
	d := r.x.position().Sub(row.position)
	distance := d.Norm()
	step := p.eta * (row.distance - distance - r.x[bAxis])
	along := step / (distance + 1e-100)
	r.x[0] += along * d.X
	r.x[1] += along * d.Y
	r.x[2] += along * d.Z * p.free[2]
	r.x[bAxis] += step * p.free[bAxis]
	r.sum.add(1, &r.x)
}

func (r *paperRun) Estimate() []float64 {
	r.average = r.sum
	r.average.scale(1 / float64(max(r.steps, 1)))
	return r.average[:]
}

// addToPaper deals an epoch's rows. Until there are enough sensors to draw the
// starts among, they wait in the window.
func (l *Localizer) addToPaper(ms []pseudorange.Measurement) {
	const fewest = 12
	p := l.paper
	if p.runs != nil {
		for i := range ms {
			if m := &ms[i]; m.Sensor != "" {
				l.hear(m, l.time)
			}
			l.dealToPaper(ms[i].Position, ms[i].Range)
		}
		return
	}
	l.slide(len(ms))
	l.survey.n += len(ms)
	for i := range ms {
		l.window = append(l.window, sample{ms[i].Position, ms[i].Range, 1, l.hear(&ms[i], l.time), 0, true})
	}
	if b := (batch{model: l.model, data: l.window}); l.solvable(&b) && (p.Start != nil || len(l.window) >= fewest) {
		l.startPaper()
		for i := range l.window {
			l.dealToPaper(l.window[i].position, l.window[i].distance)
		}
	}
}

func (l *Localizer) dealToPaper(position geo.Vec, distance float64) {
	p := l.paper
	if l.frame == pseudorange.Earth {
		position = p.origin.Local(position)
	} else {
		position = position.Sub(p.origin.Origin)
	}
	p.runs.Update(paperRow{position, distance})
}

// startPaper starts each run at the given point, or at a random one in the box
// around the sensors so far.
func (l *Localizer) startPaper() {
	p := l.paper
	p.free = l.free
	p.origin = l.place(geo.Vec{}, 0)
	if l.frame == pseudorange.Earth {
		p.origin = l.place(cmp.Or(l.earth.near, l.window[0].position), 0)
	}
	low := spatial(p.origin.Local(l.window[0].position))
	high := low
	for i := range l.window {
		for axis, v := range p.origin.Local(l.window[i].position).Array() {
			low[axis], high[axis] = min(low[axis], v), max(high[axis], v)
		}
	}
	if p.Start != nil || l.guided {
		low = spatial(p.origin.Local(*cmp.Or(p.Start, &l.earth.near)))
		high = low
	}
	low[bAxis], high[bAxis] = p.StartB, p.StartB
	random := rand.New(rand.NewPCG(p.Seed, 0))
	p.all = make([]paperRun, l.config.Runs)
	p.runs = parallel.New(len(p.all), func(k int) parallel.Algorithm[paperRow] {
		r := &p.all[k]
		r.method = p
		for i := range r.x {
			r.x[i] = p.free[i] * (low[i] + random.Float64()*(high[i]-low[i]))
		}
		return r
	})
}

// paperEstimate returns x̄ ± t(K−1)·s/√K, or nil if there is no finite result.
func (l *Localizer) paperEstimate(level float64) *Estimate {
	p := l.paper
	if p.runs == nil {
		return nil
	}
	var spread parallel.Spread
	p.runs.Spread(&spread)
	x := vec{spread.Mean(0), spread.Mean(1), spread.Mean(2), spread.Mean(bAxis)}
	dof := spread.Runs() - 1
	if dof < 1 || !(x.dot(&x) < square(maxLength)) {
		return nil
	}
	var u uncertainty
	c := covarianceOf(&spread)
	u.spread.add(square(parallel.Critical(level, dof)), &c)
	at := l.shift(&p.origin, &x)
	e := u.estimate(&at)
	e.Runs = make([]geo.Vec, spread.Runs())
	for k := range e.Runs {
		e.Runs[k] = p.origin.Global(p.all[k].average.position())
	}
	e.outline(&u, level, dof)
	return e
}
