package estimator_test

import (
	"fmt"
	"log"

	"fix99/estimator"
	"fix99/geo"
	"fix99/pseudorange"
)

func Example() {
	localizer, err := estimator.New(estimator.Config{})
	if err != nil {
		log.Fatal(err)
	}
	for _, ranges := range [][4]float64{{5.02, 8.04, 6.73, 9.20}, {4.97, 8.09, 6.69, 9.25}, {5.01, 8.05, 6.70, 9.22}} {
		_, err := localizer.Add(&pseudorange.Epoch{
			Frame:  pseudorange.Plane,
			Errors: pseudorange.ErrorModel{SensorBias: pseudorange.AnchorBias},
			Measurements: []pseudorange.Measurement{
				{Position: geo.Vec{}, Range: ranges[0]},
				{Position: geo.Vec{X: 10}, Range: ranges[1]},
				{Position: geo.Vec{Y: 10}, Range: ranges[2]},
				{Position: geo.Vec{X: 10, Y: 10}, Range: ranges[3]},
			},
		})
		if err != nil {
			log.Fatal(err)
		}
	}
	e := localizer.Snapshot().Estimate
	fmt.Printf("x = %.2f ± %.2f m\n", e.Position.X, e.Axes[0].HalfWidth)
	fmt.Printf("y = %.2f ± %.2f m\n", e.Position.Y, e.Axes[1].HalfWidth)
	// Output:
	// x = 3.00 ± 0.36 m
	// y = 4.00 ± 0.34 m
}
