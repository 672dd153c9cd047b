package estimator

import (
	"math"

	"fix99/estimator/parallel"
)

// decay is β in the step size η = i^−β. Averaging needs ½ < β < 1.
const decay = 0.6

// run is one run of averaged SGD. Its parameters are offsets from the origin.
type run struct {
	x, sum vec // the iterate, and the sum of all iterates
	steps  float64
	eta    float64
	stale  float64 // the step at which eta is next worked out
}

// step takes in one epoch's normal equations H and g:
//
//	x += η·M⁻¹(g − Hx) / (1 + η·tr(M⁻¹H))
//
// M is the mean H, so that every direction converges equally fast whatever the
// scene's size and shape. The denominator keeps a step from overshooting.
func (r *run) step(e *normal, inverse *mat) {
	if r.steps++; r.steps >= r.stale {
		// A power costs as much as the rest of the step, and η changes slowly.
		r.eta, r.stale = math.Exp(-decay*math.Log(r.steps)), 1.02*r.steps
	}
	g := e.pull
	var leverage float64
	for i := range g {
		g[i] -= e.info[i].dot(&r.x)
		leverage += e.info[i].dot(&inverse[i])
	}
	u := inverse.times(&g)
	r.x.add(r.eta/(1+r.eta*leverage), &u)
	r.sum.add(1, &r.x)
}

// runs is the K runs, and deals epochs to them. Each round gives every run one
// block of consecutive epochs, and blocks double in length. Errors that last
// for many epochs so end up inside one run, where the runs' spread shows them.
type runs struct {
	all     []run
	inverse mat // M⁻¹
	sum     vec // of all runs' iterates
	steps   int

	turn     int // the run being fed
	from, to int // the steps at which this round begins and ends
	handOver int // the step at which the turn ends
}

// reset puts every run at the origin, with a first round of so many epochs.
func (rs *runs) reset(round int) {
	clear(rs.all)
	*rs = runs{all: rs.all, turn: -1, to: round}
}

func (rs *runs) step(e *normal) {
	for rs.steps >= rs.handOver {
		if rs.turn++; rs.turn == len(rs.all) {
			rs.turn, rs.from, rs.to = 0, rs.to, 2*rs.to
		}
		rs.handOver = rs.from + (rs.to-rs.from)*(rs.turn+1)/len(rs.all)
	}
	r := &rs.all[rs.turn]
	r.step(e, &rs.inverse)
	rs.sum.add(1, &r.x)
	rs.steps++
}

// mean returns the runs' averages, averaged by their shares of the data.
func (rs *runs) mean() vec {
	x := rs.sum
	x.scale(1 / float64(max(rs.steps, 1)))
	return x
}

func (r *run) average() vec {
	x := r.sum
	x.scale(1 / max(r.steps, 1))
	return x
}

// covariance returns that of the mean by the runs' spread, and its degrees of
// freedom.
func (rs *runs) covariance(spread *parallel.Spread) (c mat, dof int) {
	spread.Reset()
	for k := range rs.all {
		x := rs.all[k].average()
		spread.Add(x[:], rs.all[k].steps)
	}
	return covarianceOf(spread), spread.Runs() - 1
}

func covarianceOf(spread *parallel.Spread) (c mat) {
	if spread.Runs() < 2 {
		return c
	}
	for i := range c {
		for j := range i + 1 {
			c[i][j] = spread.Covariance(i, j)
			c[j][i] = c[i][j]
		}
	}
	return c
}
