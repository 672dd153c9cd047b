package pseudorange_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"fix99/geo"
	"fix99/pseudorange"
)

func TestBancroftFindsTheSource(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 400 {
		biased, level := trial&1 != 0, trial&2 != 0
		size := []float64{1, 1e3, 2e7}[trial%3]
		draw := func() geo.Vec {
			return geo.Vec{X: random.Float64(), Y: random.Float64(), Z: random.Float64()}.Scale(size)
		}
		source, b := draw(), 0.0
		if level {
			source.Z = 0
		}
		if biased {
			b = (random.Float64() - 0.5) * size
		}
		ms := make([]pseudorange.Measurement, 4+trial%5)
		for i := range ms {
			ms[i].Position = draw()
			ms[i].Range = ms[i].Position.Sub(source).Norm() + b
		}
		roots := pseudorange.Bancroft(ms, biased, level)
		if miss := min(roots[0].Sub(source).Norm(), roots[1].Sub(source).Norm()); !(miss < 1e-8*size) {
			t.Errorf("trial %d: roots %v, want %v", trial, roots, source)
		}
	}
}

// Sensors in one plane leave two roots, each the other's mirror image.
func ExampleBancroft() {
	roots := pseudorange.Bancroft([]pseudorange.Measurement{
		{Position: geo.Vec{Z: 3}, Range: 3},
		{Position: geo.Vec{X: 7, Y: 5, Z: 3}, Range: 7},
		{Position: geo.Vec{X: 5, Y: -2, Z: 3}, Range: 6},
	}, false, false)
	for _, r := range roots {
		fmt.Printf("%.1f %.1f %.1f\n", r.X, r.Y, r.Z)
	}
	// Output:
	// 1.0 2.0 5.0
	// 1.0 2.0 1.0
}
