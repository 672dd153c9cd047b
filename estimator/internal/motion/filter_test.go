package motion

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"

	"fix99/estimator/internal/bias"
	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/solve"
	"fix99/geo"
)

// gaussian is a filter in gonum's terms.
type gaussian struct {
	x *mat.VecDense
	p *mat.Dense
}

func gaussianOf(f *filter) gaussian {
	g := gaussian{mat.NewVecDense(states, nil), mat.NewDense(states, states, nil)}
	for i := range f.p {
		g.x.SetVec(i, f.x[i])
		g.p.SetRow(i, f.p[i][:])
	}
	return g
}

func (g gaussian) mustEqual(t *testing.T, f *filter) {
	t.Helper()
	if got := gaussianOf(f); !mat.EqualApprox(got.x, g.x, 1e-9) || !mat.EqualApprox(got.p, g.p, 1e-9) {
		t.Errorf("got\n%.4f\n%.4f\nwant\n%.4f\n%.4f", mat.Formatted(got.x.T()), mat.Formatted(got.p), mat.Formatted(g.x.T()), mat.Formatted(g.p))
	}
}

// kalman returns the textbook update by y = H·x + ε with the covariance R, and the likelihood of y.
func (g gaussian) kalman(h *mat.Dense, y []float64, r mat.Matrix) (gaussian, float64) {
	var s, inverse, gain, removed, p mat.Dense
	s.Product(h, g.p, h.T())
	s.Add(&s, r)
	if err := inverse.Inverse(&s); err != nil {
		panic(err)
	}
	gain.Product(g.p, h.T(), &inverse)
	var predicted, innovation, x mat.VecDense
	predicted.MulVec(h, g.x)
	innovation.SubVec(mat.NewVecDense(len(y), y), &predicted)
	x.MulVec(&gain, &innovation)
	x.AddVec(&x, g.x)
	removed.Product(&gain, h, g.p)
	p.Sub(g.p, &removed)
	normal, _ := distmv.NewNormal(predicted.RawVector().Data, mat.NewSymDense(len(y), s.RawMatrix().Data), nil)
	return gaussian{&x, &p}, normal.Prob(y)
}

// mixture returns the Gaussian with a mixture's moments: E[x], and E[P + xxᵀ] − E[x]E[x]ᵀ.
func mixture(parts []gaussian, weights []float64) gaussian {
	g := gaussianOf(new(filter))
	for j, part := range parts {
		var second mat.Dense
		second.RankOne(part.p, 1, part.x, part.x)
		second.Scale(weights[j], &second)
		g.p.Add(g.p, &second)
		g.x.AddScaledVec(g.x, weights[j], part.x)
	}
	g.p.RankOne(g.p, -1, g.x, g.x)
	return g
}

func randomFilter(random *rand.Rand) (f filter) {
	for i := range f.x {
		f.x[i] = random.NormFloat64()
	}
	for range 2 * states {
		var v state
		for i := range v {
			v[i] = random.NormFloat64() / 3
		}
		for i := range f.p {
			f.p[i].add(v[i], &v)
		}
	}
	return f
}

func randomBank(random *rand.Rand) (b bank) {
	for j := range b.filters {
		b.filters[j], b.weights[j] = randomFilter(random), float64(j+1)/15
	}
	return b
}

func rowOf(h *linalg.Vec) []float64 { return append(h[:], 0, 0, 0) }

var one = mat.NewDiagDense(1, []float64{1})

func TestPredictionIsThatOfWhiteAcceleration(t *testing.T) {
	const dt = 0.7
	f, q := randomFilter(rand.New(rand.NewPCG(1, 1))), [...]float64{2, 3, 0.5}
	transition, noise := mat.NewDense(states, states, nil), mat.NewDense(states, states, nil)
	for i := range states {
		transition.Set(i, i, 1)
	}
	for i, density := range q {
		transition.Set(i, velocity+i, dt)
		noise.Set(i, i, density*dt*dt*dt/3)
		noise.Set(i, velocity+i, density*dt*dt/2)
		noise.Set(velocity+i, i, density*dt*dt/2)
		noise.Set(velocity+i, velocity+i, density*dt)
	}
	before, want := gaussianOf(&f), gaussianOf(new(filter))
	want.x.MulVec(transition, before.x)
	want.p.Product(transition, before.p, transition.T())
	want.p.Add(want.p, noise)
	f.predict(dt, &q)
	want.mustEqual(t, &f)
}

// mustUpdate holds a step of the bank to each filter's own Kalman update, and to Bayes' rule.
func mustUpdate(t *testing.T, b bank, h *mat.Dense, y []float64, r mat.Matrix, step func(*bank)) {
	t.Helper()
	after := b
	step(&after)
	var total float64
	for j := range b.filters {
		want, likelihood := gaussianOf(&b.filters[j]).kalman(h, y, r)
		want.mustEqual(t, &after.filters[j])
		b.weights[j] *= likelihood
		total += b.weights[j]
	}
	for j, w := range b.weights {
		if math.Abs(after.weights[j]-w/total) > 1e-9 {
			t.Errorf("filter %d has the weight %v, want %v", j, after.weights[j], w/total)
		}
	}
}

func TestNormalEquationsUpdateTheBankAsTheirRowsWould(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 1))
	for _, rows := range []int{1, 3, 9} {
		var n solve.Normal
		h, y, r := mat.NewDense(rows, states, nil), make([]float64, rows), mat.NewDiagDense(rows, nil)
		for i := range y {
			row := linalg.Vec{random.NormFloat64(), random.NormFloat64(), random.NormFloat64(), 1}
			y[i] = random.NormFloat64()
			h.SetRow(i, rowOf(&row))
			r.SetDiag(i, 0.5+random.Float64())
			n.Add(&row, y[i], 1/r.At(i, i))
		}
		mustUpdate(t, randomBank(random), h, y, r, func(b *bank) { b.observe(n) })
	}
}

func TestAVelocityUpdatesTheAxesThatItHas(t *testing.T) {
	h := mat.NewDense(2, states, nil)
	h.Set(0, velocity, 1)
	h.Set(1, velocity+1, 1)
	v := Velocity{V: geo.Vec{X: 1, Y: -0.5, Z: 9}, Sigma: geo.Vec{X: 0.5, Y: 2}}
	mustUpdate(t, randomBank(rand.New(rand.NewPCG(3, 1))), h, []float64{1, -0.5}, mat.NewDiagDense(2, []float64{0.25, 4}),
		func(b *bank) { b.observeVelocity(&v, &linalg.Vec{1, 1, 1}) })
}

func TestASuspectGivesTheMomentsOfClearAndOutlier(t *testing.T) {
	f, h, loss := randomFilter(rand.New(rand.NewPCG(4, 1))), linalg.Vec{0.6, 0, 0.8}, bias.Loss{Long: 1}
	_, innovation, variance := f.innovate(&h, 0)
	y := 1.5*math.Sqrt(variance) - innovation
	before := gaussianOf(&f)
	updated, density := before.kalman(mat.NewDense(1, states, rowOf(&h)), []float64{y}, one)
	density *= math.Sqrt(2 * math.Pi) // relative to a Gaussian's peak, as an outlier's is
	beta := density / (density + loss.Outlier(1.5*math.Sqrt(variance)))
	if beta < 0.2 || beta > 0.8 {
		t.Fatalf("β = %v does not test both cases", beta)
	}
	f.observeSuspect(&h, y, loss)
	mixture([]gaussian{updated, before}, []float64{beta, 1 - beta}).mustEqual(t, &f)
}

// In Blom and Bar-Shalom's terms, filter j starts from all i, weighed by μᵢ·Pᵢⱼ.
func TestFiltersInteractByTheTransitionMatrix(t *testing.T) {
	const dt = 5
	b := randomBank(rand.New(rand.NewPCG(5, 1)))
	after, free := b, &linalg.Vec{1, 1, 1}
	after.predict(dt, free, 0)

	epsilon := 1 - math.Exp(-dt/float64(manoeuvreTime))
	var parts []gaussian
	for i := range b.filters {
		parts = append(parts, gaussianOf(&b.filters[i]))
	}
	for j, m := range manoeuvres {
		weights := mat.NewVecDense(len(parts), nil)
		weights.ScaleVec(epsilon*m.share, mat.NewVecDense(len(parts), b.weights[:]))
		weights.SetVec(j, weights.AtVec(j)+(1-epsilon)*b.weights[j])
		total := mat.Sum(weights)
		weights.ScaleVec(1/total, weights)

		var want filter
		mixed := mixture(parts, weights.RawVector().Data)
		for i := range want.p {
			want.x[i], want.p[i] = mixed.x.AtVec(i), state(mixed.p.RawRowView(i))
		}
		want.predict(dt, &[...]float64{m.density, m.density, verticalShare * m.density})
		gaussianOf(&want).mustEqual(t, &after.filters[j])
		if math.Abs(after.weights[j]-total) > 1e-12 {
			t.Errorf("filter %d has the weight %v, want %v", j, after.weights[j], total)
		}
	}
}

func TestTheBanksEstimateHasTheMixturesMoments(t *testing.T) {
	b := randomBank(rand.New(rand.NewPCG(6, 1)))
	var parts []gaussian
	for j := range b.filters {
		parts = append(parts, gaussianOf(&b.filters[j]))
	}
	want := mixture(parts, b.weights[:])
	want.mustEqual(t, new(b.combined()))
	mean, covariance := b.place()
	for i := range covariance {
		for k, c := range covariance[i] {
			if math.Abs(c-want.p.At(i, k)) > 1e-9 || math.Abs(mean[i]-want.x.AtVec(i)) > 1e-9 {
				t.Fatalf("the place is %v with %v", mean, covariance)
			}
		}
	}
}
