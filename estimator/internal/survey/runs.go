package survey

import (
	"math"

	"fix99/estimator/internal/interval"
	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/solve"
	"fix99/estimator/parallel"
)

// decay is β in the step size η = i^−β. Averaging needs ½ < β < 1.
const decay = 0.6

// run is one run of averaged SGD. Its parameters are offsets from the origin.
type run struct {
	x      linalg.Vec // the iterate
	sum    linalg.Vec // of the iterates, weighted
	weight float64    // of the rows that it has seen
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
func (r *run) step(e *solve.Normal, inverse *linalg.Mat, usualWeight float64) linalg.Vec {
	// A power costs as much as the rest of the step, and η changes slowly.
	const etaRefresh = 1.0 / 16 // of the steps so far
	r.steps++
	if r.steps >= r.stale {
		r.eta = math.Exp(-decay * math.Log(r.head+r.steps))
		r.stale = r.steps + (r.head+r.steps)*etaRefresh
	}
	g := e.Gradient
	var leverage float64
	for i := range g {
		g[i] -= e.Info[i].Dot(&r.x)
		leverage += e.Info[i].Dot(&inverse[i])
	}
	u := inverse.Times(&g)
	if reach := r.eta * leverage; reach > e.W {
		u.Scale(e.W / reach) // never overshoot the epoch's own solution
	}
	term := u
	term.Add(e.W, &r.x)
	r.sum.Add(1, &term)
	r.weight += e.W
	// An epoch of less than the usual weight takes a shorter step.
	r.x.Add(r.eta/max(e.W, usualWeight), &u)
	return term
}

func (r *run) average() linalg.Vec { return weighted(r.sum, r.weight) }

func weighted(sum linalg.Vec, weight float64) linalg.Vec {
	if weight > 0 {
		sum.Scale(1 / weight)
	}
	return sum
}

// runs is the K runs, and deals epochs to them. Each round gives every run one
// block of consecutive epochs, and blocks double in length. Errors that last
// for many epochs so end up inside one run, where the runs' spread shows them.
type runs struct {
	all         []run
	inverse     linalg.Mat // M⁻¹
	usualWeight float64    // of an epoch
	sum         linalg.Vec // over all runs
	weight      float64
	steps       int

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

func (rs *runs) step(e *solve.Normal) {
	for rs.steps >= rs.handOver {
		rs.turn++
		if rs.turn == len(rs.all) {
			rs.turn = 0
			rs.from, rs.to = rs.to, 2*rs.to
		}
		rs.blocks++
		rs.handOver = rs.from + (rs.to-rs.from)*(rs.turn+1)/len(rs.all)
	}
	term := rs.all[rs.turn].step(e, &rs.inverse, rs.usualWeight)
	rs.sum.Add(1, &term)
	rs.weight += e.W
	rs.steps++
}

// settled reports whether the runs have had time to leave their common start.
func (rs *runs) settled() bool {
	const stepsPerRun = 4
	return rs.steps >= stepsPerRun*len(rs.all)
}

// mean returns the runs' averages, averaged by their shares of the data.
func (rs *runs) mean() linalg.Vec { return weighted(rs.sum, rs.weight) }

// covariance returns that of the mean by the runs' spread, and its degrees of
// freedom.
func (rs *runs) covariance() (c linalg.Mat, dof int) {
	var spread parallel.Spread
	for k := range rs.all {
		x := rs.all[k].average()
		spread.Add(x[:], rs.all[k].weight)
	}
	return interval.Covariance(&spread), spread.Runs() - 1
}
