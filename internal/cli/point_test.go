package cli

import (
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestPointsAsPeopleWriteThem(t *testing.T) {
	for text, want := range map[string][]float64{
		"1.5, -2,3":                 {1.5, -2, 3},
		`47°15'36"N 8°30'36"W 10ft`: {47.26, -8.51, 3.048},
		"8.5 E, 47.25 S, 400 m":     {-47.25, 8.5, 400},
		`8' 2",120cm,250mm`:         {2.4892, 1.2, 0.25},
		"47.25N,8.5S":               nil, "1,2,3km": nil, "1,2,3E": nil,
	} {
		got, err := parseNumbers(text)
		if (err != nil) != (want == nil) || !floats.EqualApprox(got, want, 1e-12) {
			t.Errorf("%s: got %v and %v, want %v", text, got, err, want)
		}
	}
}
