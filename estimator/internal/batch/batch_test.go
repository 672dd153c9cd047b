package batch

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"fix99/estimator/internal/linalg"
	"fix99/geo"
)

func TestTheSkylineAgreesWithDenseAlgebra(t *testing.T) {
	random, first := rand.New(rand.NewPCG(1, 2)), []int{0, 0, 1, 3, 2, 4, 4, 0, 7, 1}
	n := len(first)
	s, dense, b := newSkyline(first), mat.NewDense(n, n, nil), make([]float64, n)
	for i := range n {
		b[i] = random.NormFloat64()
		for j := first[i]; j <= i; j++ {
			v := random.Float64()
			if i == j {
				v += 5
			}
			*s.at(i, j) = v
			dense.Set(i, j, v)
			dense.Set(j, i, v)
		}
	}
	var inverse mat.Dense
	if err := inverse.Inverse(dense); err != nil {
		t.Fatal(err)
	}
	var x mat.VecDense
	x.MulVec(&inverse, mat.NewVecDense(n, b))
	s.factor()
	s.solve(b)
	s.invert()
	for i := range n {
		if math.Abs(b[i]-x.AtVec(i)) > 1e-12 {
			t.Errorf("x[%d] is %v, want %v", i, b[i], x.AtVec(i))
		}
		for j := first[i]; j <= i; j++ {
			if math.Abs(*s.at(i, j)-inverse.At(i, j)) > 1e-12 {
				t.Errorf("the inverse at %d, %d is %v, want %v", i, j, *s.at(i, j), inverse.At(i, j))
			}
		}
	}
}

// Four sensors around a place give it the variance σ²/2 along each axis.
func TestAPlaceHasTheTextbookCovariance(t *testing.T) {
	f := New()
	place := f.Add(linalg.Vec{1, 2}, linalg.Vec{1, 1})
	for _, at := range []linalg.Vec{{5}, {-5}, {0, 5}, {0, -5}} {
		f.Ranges = append(f.Ranges, Range{Place: place, Sensor: f.Add(at, linalg.Vec{}), Value: 5})
	}
	f.Noise = Noise{Component: Component{Sigma: 0.1}, Convex: true}
	f.Descend(Rounds)
	f.Invert()
	if c := f.Covariance(place, place); f.Position(place).Norm() > 1e-4 || math.Abs(c[0][0]-0.005) > 1e-6 || math.Abs(c[0][1]) > 1e-6 {
		t.Errorf("the place is at %v with the covariance %v", f.Position(place), c)
	}
}

func TestTheDataChooseTheSizesOfErrors(t *testing.T) {
	const sensors, places, noise, offsets, scale, blocked = 60, 40, 0.05, 0.2, 0.02, 0.2
	random, f := rand.New(rand.NewPCG(3, 4)), New()
	anywhere := func() linalg.Vec { return linalg.Spatial(geo.Vec{X: 30 * random.Float64(), Y: 30 * random.Float64()}) }
	own, shifts := &Component{Sigma: 1}, &Component{Sigma: 1}
	for range places {
		f.Add(anywhere(), linalg.Vec{})
	}
	for range sensors {
		sensor, offset := f.Add(anywhere(), linalg.Vec{}), offsets*random.NormFloat64()
		f.Release(sensor, own, linalg.B)
		f.Release(sensor, shifts, 0, 1)
		for place := 1; place <= places; place++ {
			value := (1+scale)*f.Position(place).Sub(f.Position(sensor)).Norm() + offset + noise*random.NormFloat64()
			if random.Float64() < blocked {
				value += 0.3 + random.Float64()
			}
			f.Ranges = append(f.Ranges, Range{Place: place, Sensor: sensor, Value: value})
		}
	}
	f.ReleaseCommon(Scale, 0, 0)
	f.Noise.Sigma = 1
	f.Solve(Rounds, 1)
	for _, c := range []struct {
		name                 string
		got, want, tolerance float64
	}{
		{"noise", f.Noise.Sigma, noise, 0.005},
		{"σ of offsets", own.Sigma, offsets, 0.04},
		{"σ of shifts", shifts.Sigma, 0, 0.015},
		{"scale", f.Nodes[Common].At[Scale], scale, 0.001},
		{"odds of a blocked path", f.Noise.Loss.Long, blocked / (1 - blocked), 0.05},
	} {
		if math.Abs(c.got-c.want) > c.tolerance {
			t.Errorf("the %s is %.4f, want %.4f", c.name, c.got, c.want)
		}
	}
}

func TestARoundIsAStepAndItsLearning(t *testing.T) {
	sigmas := func(round func(*Fit)) (noise, offsets float64) {
		random, f, own := rand.New(rand.NewPCG(5, 6)), New(), &Component{Sigma: 1}
		place := f.Add(linalg.Vec{}, linalg.Vec{1, 1})
		for k := range 20 {
			y, x := math.Sincos(float64(k))
			sensor, offset := f.Add(linalg.Vec{50 * x, 50 * y}, linalg.Vec{}), 0.2*random.NormFloat64()
			f.Release(sensor, own, linalg.B)
			for range 3 {
				f.Ranges = append(f.Ranges, Range{Place: place, Sensor: sensor, Value: 50 + offset + 0.05*random.NormFloat64()})
			}
		}
		f.Noise.Sigma = 1
		for range Rounds {
			round(f)
		}
		return f.Noise.Sigma, own.Sigma
	}
	noise, offsets := sigmas((*Fit).Round)
	wantNoise, wantOffsets := sigmas(func(f *Fit) { f.Descend(1); f.Learn() })
	if math.Abs(noise/wantNoise-1) > 0.01 || math.Abs(offsets/wantOffsets-1) > 0.01 {
		t.Errorf("σ of %v and %v, want %v and %v", noise, offsets, wantNoise, wantOffsets)
	}
}
