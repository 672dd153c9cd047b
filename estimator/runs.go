package estimator

import (
	"math"

	"fix99/estimator/parallel"
)

// decay is β in the step size η = i^−β. Averaging needs ½ < β < 1.
const decay = 0.6

// run is one run of averaged SGD. Its parameters are offsets from the origin.
type run struct {
	x      vec     // the iterate
	sum    vec     // of the iterates, weighted
	weight float64 // of the rows that it has seen
	steps  float64
	head   float64 // steps that its start is worth
	eta    float64
	stale  float64 // the step at which eta is next worked out
}

// step takes in one epoch's normal equations H and g, of weight w, and returns
// what it adds to the sum:
//
//	u = M⁻¹(g − Hx)/w,   x += η·u,   sum += w·(x + u)
//
// M is the mean information, so that every direction converges equally fast
// whatever the scene's size and shape. Summing x + u averages the iterates with
// the weights under which every epoch counts in full; the plain average lags,
// and has 5 to 15% more error after a thousand steps.
func (r *run) step(e *normal, inverse *mat, usual float64) vec {
	if r.steps++; r.steps >= r.stale {
		// A power costs as much as the rest of the step, and η changes slowly.
		r.eta, r.stale = math.Exp(-decay*math.Log(r.head+r.steps)), r.steps+(r.head+r.steps)/16
	}
	g := e.pull
	var leverage float64
	for i := range g {
		g[i] -= e.info[i].dot(&r.x)
		leverage += e.info[i].dot(&inverse[i])
	}
	u := inverse.times(&g)
	if reach := r.eta * leverage; reach > e.w {
		u.scale(e.w / reach) // never overshoot the epoch's own solution
	}
	term := u
	term.add(e.w, &r.x)
	r.sum.add(1, &term)
	r.weight += e.w
	// An epoch of less than the usual weight takes a shorter step.
	r.x.add(r.eta/max(e.w, usual), &u)
	return term
}

func (r *run) average() vec { return weighted(r.sum, r.weight) }

func weighted(sum vec, weight float64) vec {
	if weight > 0 {
		sum.scale(1 / weight)
	}
	return sum
}

// runs is the K runs, and deals epochs to them. Each round gives every run one
// block of consecutive epochs, and blocks double in length. Errors that last
// for many epochs so end up inside one run, where the runs' spread shows them.
type runs struct {
	all     []run
	inverse mat     // M⁻¹
	usual   float64 // weight of an epoch
	sum     vec     // over all runs
	weight  float64
	steps   int

	blocks   int
	turn     int // the run being fed
	from, to int // the steps at which this round begins and ends
	handOver int // the step at which the turn ends
}

// reset puts every run at the origin, with a first round of so many epochs.
func (rs *runs) reset(round int) {
	// A start from a batch is as good as that many steps.
	for k := range rs.all {
		rs.all[k] = run{head: float64(round)}
	}
	*rs = runs{all: rs.all, turn: -1, to: round}
}

func (rs *runs) step(e *normal) {
	for rs.steps >= rs.handOver {
		if rs.turn++; rs.turn == len(rs.all) {
			rs.turn, rs.from, rs.to = 0, rs.to, 2*rs.to
		}
		rs.blocks++
		rs.handOver = rs.from + (rs.to-rs.from)*(rs.turn+1)/len(rs.all)
	}
	term := rs.all[rs.turn].step(e, &rs.inverse, rs.usual)
	rs.sum.add(1, &term)
	rs.weight += e.w
	rs.steps++
}

// understated returns the factor by which the runs' spread understates the variance
// if errors last for so many sweeps: neighbouring blocks share those at their
// border.
func (rs *runs) understated(memory float64, sweep int) float64 {
	return min(1+(memory-1)*float64(rs.blocks*sweep)/float64(max(rs.steps, 1)), memory)
}

// mean returns the runs' averages, averaged by their shares of the data.
func (rs *runs) mean() vec { return weighted(rs.sum, rs.weight) }

// covariance returns that of the mean by the runs' spread, and its degrees of
// freedom.
func (rs *runs) covariance() (c mat, dof int) {
	var spread parallel.Spread
	for k := range rs.all {
		x := rs.all[k].average()
		spread.Add(x[:], rs.all[k].weight)
	}
	return covarianceOf(&spread), spread.Runs() - 1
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
