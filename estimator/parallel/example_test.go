package parallel_test

import (
	"fmt"
	"math"
	"math/rand/v2"

	"fix99/estimator/parallel"
)

// median is averaged SGD on the loss |x − datum|.
type median struct{ x, mean, n float64 }

func (m *median) Update(datum float64) {
	m.n++
	m.x += math.Copysign(math.Pow(m.n, -0.505), datum-m.x)
	m.mean += (m.x - m.mean) / m.n
}

func (m *median) Estimate() []float64 { return []float64{m.mean} }

// Six runs give an interval for the median of a stream, which here is ln 2.
func Example() {
	runs := parallel.New(6, func(int) parallel.Algorithm[float64] { return new(median) })
	random := rand.New(rand.NewPCG(1, 2))
	for range 60_000 {
		runs.Update(random.ExpFloat64())
	}

	var spread parallel.Spread
	runs.Spread(&spread)
	interval := spread.Coordinate(0, 0.99)
	fmt.Printf("%.2f ± %.2f, holds ln 2: %v\n", interval.Center, interval.HalfWidth, interval.Covers(math.Ln2))
	// Output: 0.70 ± 0.01, holds ln 2: true
}

// A caller that deals the data itself adds each run's estimate and share.
func ExampleSpread_Functional() {
	var spread parallel.Spread
	for _, estimate := range [][]float64{{4.1, 1.0}, {3.8, 1.1}, {4.3, 0.9}, {4.0, 1.2}} {
		spread.Add(estimate, 1000)
	}
	difference := spread.Functional([]float64{1, -1}, 0.95)
	fmt.Printf("%.2f ± %.2f\n", difference.Center, difference.HalfWidth)
	// Output: 3.00 ± 0.50
}
