package motion

import (
	"math"

	"fix99/estimator/internal/bias"
	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/solve"
)

// manoeuvre is one way of moving.
type manoeuvre struct {
	density float64 // of the horizontal acceleration, in m²/s³: the velocity's variance after a second
	speed   float64 // σ of the velocity at a start, in m/s
	share   float64 // of the time, before anything is known
}

// manoeuvres spans all sources in steps of about 30, which a likelihood still tells apart.
var manoeuvres = [...]manoeuvre{
	{1e-4, 0.1, 0.2}, // a drifting buoy
	{4e-3, 0.3, 0.2}, // a rig on a rail
	{0.1, 1, 0.3},    // a walker
	{3, 5, 0.25},     // a car, or a sharp turn on foot
	{100, 30, 0.05},  // a drone that darts
}

const (
	// manoeuvreTime is how many seconds a source keeps to one manoeuvre. Less widens
	// the recorded tracks' intervals, and more is slow at corners.
	manoeuvreTime = 20
	// verticalShare of the horizontal density applies to height, as most sources keep to the ground.
	verticalShare = 0.1
)

// bank is an interacting multiple model filter (Blom and Bar-Shalom, 1988): a
// filter for each manoeuvre, weighed by how well it has predicted the data.
type bank struct {
	filters [len(manoeuvres)]filter
	weights [len(manoeuvres)]float64
	unmixed float64 // seconds since the filters last interacted
}

// start puts all filters at the origin, with a covariance and an unknown velocity.
// The fastest allows for at least the given speed.
func (b *bank) start(covariance *linalg.Mat, free *linalg.Vec, speed float64) {
	*b = bank{}
	for j, m := range manoeuvres {
		f := &b.filters[j]
		if j == len(manoeuvres)-1 {
			m.speed = max(m.speed, speed)
		}
		for i := range covariance {
			for k, c := range covariance[i] {
				f.p[i][k] = c * free[i] * free[k]
			}
		}
		for i, share := range axisShares(free) {
			f.p[velocity+i][velocity+i] = share * m.speed * m.speed
		}
		b.weights[j] = m.share
	}
}

func axisShares(free *linalg.Vec) [linalg.B]float64 {
	return [linalg.B]float64{free[0], free[1], verticalShare * free[2]}
}

// predict moves on by t seconds, in which b wanders by the given variance.
func (b *bank) predict(t float64, free *linalg.Vec, wander float64) {
	const rarestMix = 0.05 // seconds: mixing costs more than a measurement, and little changes sooner
	if b.unmixed += t; b.unmixed >= rarestMix {
		b.mix(1 - math.Exp(-b.unmixed/manoeuvreTime))
		b.unmixed = 0
	}
	shares := axisShares(free)
	for j := range b.filters {
		q := manoeuvres[j].density
		f := &b.filters[j]
		f.predict(t, &[linalg.B]float64{q * shares[0], q * shares[1], q * shares[2]})
		f.p[linalg.B][linalg.B] += wander * free[linalg.B]
	}
}

// mix allows that, with probability ε, the source has drawn a new manoeuvre by the
// shares π. Filter j then goes on from the mixture of all, with the weight
//
//	μⱼ ← (1 − ε)·μⱼ + ε·πⱼ
func (b *bank) mix(epsilon float64) {
	all := b.combined()
	for j := range b.filters {
		drawn := epsilon * manoeuvres[j].share
		b.weights[j] = (1-epsilon)*b.weights[j] + drawn
		b.filters[j].blend(drawn/b.weights[j], &all)
	}
}

// combined returns the mean and covariance of the mixture.
func (b *bank) combined() filter {
	all, total := b.filters[0], b.weights[0]
	for j := 1; j < len(b.filters); j++ {
		total += b.weights[j]
		all.blend(b.weights[j]/total, &b.filters[j])
	}
	return all
}

// place is combined for the position and b alone, which is cheaper.
func (b *bank) place() (mean linalg.Vec, covariance linalg.Mat) {
	for j := range b.filters {
		mean.Add(b.weights[j], b.filters[j].x.place())
	}
	for j := range b.filters {
		f, d := &b.filters[j], mean
		d.Add(-1, f.x.place())
		for i := range covariance {
			covariance[i].Add(b.weights[j], f.p[i].place())
			covariance[i].Add(b.weights[j]*d[i], &d)
		}
	}
	return mean, covariance
}

// likelyVariance returns the position's variance, summed over the axes, in the
// filters that hold all but a tenth of the weight. The mixture's is ruled by the
// most agile filter, however unlikely that is.
func (b *bank) likelyVariance() float64 {
	const most = 0.9
	var total float64
	j := 0
	for ; j < len(b.filters)-1 && total+b.weights[j] < most; j++ {
		total += b.weights[j]
	}
	p := &b.filters[j].p
	return p[0][0] + p[1][1] + p[2][2]
}

// shift moves the origin of the states by x.
func (b *bank) shift(x *linalg.Vec) {
	for j := range b.filters {
		b.filters[j].x.place().Add(-1, x)
	}
}

// evidence is each filter's likelihood of some innovations ν of variances S.
type evidence [len(manoeuvres)]struct {
	squares float64 // Σ ν²/S
	volume  float64 // Π S
}

func newEvidence() (e evidence) {
	for j := range e {
		e[j].volume = 1
	}
	return e
}

func (e *evidence) add(j int, innovation, variance float64) {
	e[j].squares += innovation * innovation / variance
	e[j].volume *= variance
}

// likelihoods returns exp(−½·Σν²/S) / √ΠS for each filter, times a common factor.
func (e *evidence) likelihoods() (l [len(manoeuvres)]float64) {
	least := math.Inf(1)
	for j := range e {
		least = min(least, e[j].squares)
	}
	for j := range e {
		l[j] = math.Exp((least-e[j].squares)/2) / math.Sqrt(e[j].volume)
	}
	return l
}

// observe takes in an epoch's normal equations. Their Cholesky factor turns any
// number of rows into at most four of unit variance that say the same.
func (b *bank) observe(n solve.Normal) {
	least := linalg.Singular * n.Info.Trace()
	e := newEvidence()
	for k := range n.Info {
		if !(n.Info[k][k] > least) {
			continue
		}
		h, inverse := n.Info[k], 1/math.Sqrt(n.Info[k][k])
		h.Scale(inverse)
		y := n.Gradient[k] * inverse
		n.Info.AddOuter(-1, &h)
		n.Gradient.Add(-y, &h)
		for j := range b.filters {
			innovation, variance := b.filters[j].observePlace(&h, y)
			e.add(j, innovation, variance)
		}
	}
	b.reweigh(e.likelihoods())
}

// observeSuspect takes in a row of unit variance that may be an outlier.
func (b *bank) observeSuspect(h *linalg.Vec, y float64, loss bias.Loss) {
	var likelihoods [len(manoeuvres)]float64
	for j := range b.filters {
		likelihoods[j] = b.filters[j].observeSuspect(h, y, loss)
	}
	b.reweigh(likelihoods)
}

// observeVelocity takes in a velocity, along the axes that are free and have a σ.
// One that not even the most agile filter can explain is left out.
func (b *bank) observeVelocity(v *Velocity, free *linalg.Vec) {
	e := newEvidence()
	agile := &b.filters[len(b.filters)-1]
	for i, s := range v.Sigma.Array() {
		y := v.V.Array()[i]
		miss := y - agile.x[velocity+i]
		if s <= 0 || free[i] == 0 || miss*miss > bias.Rejected*bias.Rejected*(s*s+agile.p[velocity+i][velocity+i]) {
			continue
		}
		for j := range b.filters {
			innovation, variance := b.filters[j].observeVelocity(i, y, s*s)
			e.add(j, innovation, variance)
		}
	}
	b.reweigh(e.likelihoods())
}

// reweigh applies Bayes' rule: μⱼ ∝ μⱼ · likelihoodⱼ.
func (b *bank) reweigh(likelihoods [len(manoeuvres)]float64) {
	var total float64
	for j, likelihood := range likelihoods {
		b.weights[j] *= likelihood
		total += b.weights[j]
	}
	for j := range b.weights {
		b.weights[j] = max(b.weights[j]/total, linalg.Tiny) // so that none underflows
	}
}
