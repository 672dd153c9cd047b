package estimator_test

import (
	"fmt"
	"log"

	"fix99/estimator"
	"fix99/geo"
	"fix99/pseudorange"
)

func ExampleCalibrate() {
	// Four anchors read long, each by its own amount.
	measure := func(from geo.Vec) *pseudorange.Epoch {
		e := &pseudorange.Epoch{Frame: pseudorange.Plane}
		for i, anchor := range []geo.Vec{{}, {X: 8}, {X: 8, Y: 6}, {Y: 6}} {
			long := 0.3 + 0.1*float64(i)
			e.Measurements = append(e.Measurements, pseudorange.Measurement{Position: anchor, Range: anchor.Sub(from).Norm() + long})
		}
		return e
	}

	var visits []*estimator.Visit
	for name, at := range []geo.Vec{{X: 1, Y: 5}, {X: 4, Y: 3}, {X: 7, Y: 1}} {
		visit := estimator.NewVisit(fmt.Sprint(name), at, "")
		if err := visit.Add(measure(at)); err != nil {
			log.Fatal(err)
		}
		visits = append(visits, visit)
	}
	calibration, err := estimator.Calibrate(nil, visits...)
	if err != nil {
		log.Fatal(err)
	}

	localizer, err := estimator.New(estimator.Config{Calibration: calibration})
	if err != nil {
		log.Fatal(err)
	}
	if _, err := localizer.Add(measure(geo.Vec{X: 2, Y: 2})); err != nil {
		log.Fatal(err)
	}
	position := localizer.Snapshot().Estimate.Position
	fmt.Printf("%.2f, %.2f\n", position.X, position.Y)
	// Output: 2.00, 2.00
}
