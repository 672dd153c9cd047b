package tui_test

import (
	"context"
	"errors"
	"log"

	"fix99/estimator"
	"fix99/geo"
	"fix99/pseudorange"
	"fix99/tui"
)

// This shows a finished run until the operator quits. A live one would make each
// frame under the lock that guards its localizer.
func Example() {
	localizer, err := estimator.New(estimator.Config{})
	if err != nil {
		log.Fatal(err)
	}
	var history tui.History
	for second := range 100 {
		if _, err := localizer.Add(&pseudorange.Epoch{
			Time:  pseudorange.Time(second) * 1e9,
			Frame: pseudorange.Plane,
			Measurements: []pseudorange.Measurement{
				{Sensor: "A1", Position: geo.Vec{}, Range: 5},
				{Sensor: "A2", Position: geo.Vec{X: 6}, Range: 5},
				{Sensor: "A3", Position: geo.Vec{Y: 8}, Range: 5},
			},
		}); err != nil {
			log.Fatal(err)
		}
		history.Observe(localizer)
	}
	frame := tui.Frame{
		Snapshot: localizer.Snapshot(),
		Levels:   tui.LevelsOf(localizer),
		History:  history.Samples(),
		Finished: "end of input",
	}
	if err := tui.Run(context.Background(), tui.Options{
		Frame: func(string) tui.Frame { return frame },
		Send:  func(tui.Command) {},
		Save:  func(estimator.Snapshot) (string, error) { return "", errors.ErrUnsupported },
	}); err != nil {
		log.Fatal(err)
	}
}
