package estimator

import (
	"testing"

	"fix99/estimator/internal/bias"
	"fix99/geo"
	"fix99/pseudorange"
)

func TestAmongObstaclesTheRangesChooseBetweenTheTwoFilters(t *testing.T) {
	l, err := New(Config{})
	if err != nil {
		t.Fatal(err)
	}
	truth, wrong := geo.Vec{X: 3, Y: 4}, geo.Vec{X: 5, Y: 4}
	e := pseudorange.Epoch{Frame: pseudorange.Plane, Errors: pseudorange.ErrorModel{SensorBias: pseudorange.AnchorBias}}
	for _, at := range []geo.Vec{{}, {X: 10}, {X: 10, Y: 8}, {Y: 8}} {
		e.Measurements = append(e.Measurements, pseudorange.Measurement{Position: at, Range: truth.Sub(at).Norm()})
	}
	if _, err := l.Add(&e); err != nil {
		t.Fatal(err)
	}
	if odds := l.odds(truth, wrong); odds != 1 {
		t.Errorf("odds of %v in line of sight", odds)
	}
	l.scene.model.Loss = bias.MostBlocked
	if right, against := l.odds(truth, wrong), l.odds(wrong, truth); right < 5 || against > 0.1 {
		t.Errorf("odds of %v for the true place, and %v for the other", right, against)
	}
}
