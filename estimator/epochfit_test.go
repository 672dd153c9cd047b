package estimator_test

import (
	"testing"

	"fix99/estimator"
	"fix99/geo"
	"fix99/pseudorange"
)

func TestOneEpochIsFittedWithoutItsEcho(t *testing.T) {
	source := geo.Vec{X: 12, Y: 7, Z: 1.5}
	e := pseudorange.Epoch{Clock: pseudorange.ClockPerEpoch, Height: source.Z, HasHeight: true, Errors: pseudorange.ErrorModel{SensorBias: 0.1}}
	for _, p := range []geo.Vec{{}, {X: 30, Z: 3}, {X: 30, Y: 20}, {Y: 20, Z: 3}, {X: 15, Y: -5}, {X: 15, Y: 25}, {X: -5, Y: 10}} {
		e.Measurements = append(e.Measurements, pseudorange.Measurement{Position: p, Range: 1000 + p.Sub(source).Norm()})
	}
	e.Measurements[2].Range += 9
	at, weights := estimator.FitEpoch(&e, geo.Vec{X: 15, Y: 10})
	if at.Sub(source).Norm() > 1e-3 || weights[2] != 0 || weights[0] != 1 {
		t.Errorf("it is at %v, with the weights %v", at, weights)
	}
}
