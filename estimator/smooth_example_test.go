package estimator_test

import (
	"fmt"
	"log"
	"time"

	"fix99/estimator"
	"fix99/geo"
	"fix99/pseudorange"
)

// The first epoch has one range, which places nothing. With hindsight it has a position.
func ExampleSmoother() {
	anchors, tag := []geo.Vec{{}, {X: 10}, {X: 10, Y: 8}, {Y: 8}}, geo.Vec{X: 3, Y: 4}
	var smoother estimator.Smoother
	for range 2 {
		l, err := estimator.New(estimator.Config{})
		if err != nil {
			log.Fatal(err)
		}
		l.Smooth(&smoother)
		for i := range 100 {
			at := anchors[i%len(anchors)]
			_, err := l.Add(&pseudorange.Epoch{
				Time: pseudorange.Time(i) * pseudorange.Time(25*time.Millisecond), Frame: pseudorange.Plane,
				Measurements: []pseudorange.Measurement{{Position: at, Range: tag.Sub(at).Norm() + float64(i%3)*1e-3}},
			})
			if err != nil {
				log.Fatal(err)
			}
			if s := l.Snapshot(); i == 0 && s.Estimate == nil {
				fmt.Println(s.State)
			} else if i == 0 {
				fmt.Printf("%s at %.1f, %.1f\n", s.State, s.Estimate.Position.X, s.Estimate.Position.Y)
			}
		}
		smoother.Rewind()
	}
	// Output:
	// acquiring
	// static at 3.0, 4.0
}
