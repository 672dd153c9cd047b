package linalg

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestInverseAndDeterminantAreThoseOfTheFreeAxes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, free := range []Vec{{1, 1, 1, 1}, {1, 1, 1, 0}, {1, 1, 0, 1}, {1, 1, 0, 0}, {0, 1, 0, 0}} {
		var m Mat
		for range 6 {
			m.AddOuter(1, &Vec{random.NormFloat64(), random.NormFloat64(), random.NormFloat64(), 1})
		}
		padded := mat.NewDense(len(m), len(m), nil) // with the identity on the other axes
		for i := range m {
			for j := range m {
				padded.Set(i, j, m[i][j]*free[i]*free[j])
			}
			padded.Set(i, i, padded.At(i, i)+1-free[i])
		}
		var want mat.Dense
		if err := want.Inverse(padded); err != nil {
			t.Fatal(err)
		}
		for i, row := range m.Inverse(&free) {
			own := Vec(want.RawRowView(i))
			if row.Add(-free[i], &own); row.Dot(&row) > 1e-18 {
				t.Errorf("on %v, row %d is off by %v", free, i, row)
			}
		}
		if got, want := m.Determinant(&free), mat.Det(padded); math.Abs(got/want-1) > 1e-12 {
			t.Errorf("on %v the determinant is %v, want %v", free, got, want)
		}
	}
}

func TestADirectionWithoutInformationLeavesTheOthersTheirVariance(t *testing.T) {
	var m Mat
	m.AddOuter(4, &Vec{1})
	m.AddOuter(1, &Vec{0, 1, 1})
	if c := m.Inverse(&Vec{1, 1, 1}); math.Abs(c[0][0]-0.25) > 1e-9 || c[1][1] < 1e10 || c[2][2] < 1e10 {
		t.Error(c)
	}
}
