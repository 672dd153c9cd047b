package interval

import (
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"fix99/geo"
)

func TestAnIntervalHoldsTheLevelsShareOfItsAlternatives(t *testing.T) {
	const level, offset, sigma = 0.99, 5, 0.5
	for _, probability := range []float64{0.001, 0.01, 0.5} {
		e := Estimate{Axes: [3]Interval{{HalfWidth: 1, Noise: 1}, {HalfWidth: 3, Noise: 3}}}
		e.Hold([]Alternative{{probability, geo.Vec{X: offset}, geo.Vec{X: sigma * sigma, Y: sigma * sigma}}}, level)

		want := 1.0
		if outside := RiskShare * (1 - level) / probability; outside < 1 {
			want = distuv.Normal{Mu: offset, Sigma: sigma}.Quantile(1 - outside)
		}
		if got := e.Axes[0].HalfWidth; got < want || got > 1.05*want || e.Axes[1].HalfWidth != 3 {
			t.Errorf("with a probability of %v: %v, want %v along x alone", probability, e.Axes, want)
		}
	}
}
