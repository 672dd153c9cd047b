package ingest_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"strings"

	"fix99/ingest"
	"fix99/pseudorange"
)

func Example() {
	table := strings.NewReader(`Time;Anchor;X;Y;Distance (cm)
0,0;A1;0;0;305
0,0;A2;6;0;461
0,1;A1;0;0;n/a
0,1;A2;6;0;459
`)
	// A file's name, "/dev/ttyUSB0" or "udp://:5005" would do as well as "-".
	r, err := ingest.Open([]string{"-"}, ingest.Options{Stdin: table})
	if err != nil {
		log.Fatal(err)
	}
	err = r.Run(context.Background(), ingest.Handler{
		Notice: func(n ingest.Notice) { fmt.Println(n) },
		Epoch: func(e *pseudorange.Epoch) error {
			for _, m := range e.Measurements {
				fmt.Println(e.Time.Sub(0), m.Sensor, m.Range)
			}
			return nil
		},
	})
	if err = errors.Join(err, r.Close()); err != nil {
		log.Fatal(err)
	}
	// Output:
	// stdin:4: Distance (cm) "n/a" is not a number
	// 0s A1 3.05
	// 0s A2 4.61
	// 100ms A2 4.59
}
