package gnss_test

import (
	"fmt"
	"math"

	"fix99/geo"
	"fix99/pseudorange/gnss"
)

func Example() {
	now := gnss.GPS.WeekTime(2300, 0)
	antenna := geo.Geodetic{Lat: 10, Lon: 20}.ECEF()

	// A decoder supplies both of these. Here they are made up.
	var nav gnss.Navigation
	observed := gnss.Observations{Time: now}
	for i, angles := range [][2]float64{{0.3, 0.1}, {-0.4, 0}, {1.1, 0}, {0, 1}, {0.7, -0.7}} {
		e := gnss.Ephemeris{
			Satellite: gnss.Satellite{System: gnss.GPS, Number: uint8(i + 1)}, Toe: now, Toc: now,
			SqrtA: 5153.6, I0: 55 * math.Pi / 180, Omega0: angles[0], M0: angles[1],
		}
		if err := nav.Add(&e); err != nil {
			fmt.Println(err)
		}
		position, _ := e.At(now)
		observed.Signals = append(observed.Signals, gnss.Observation{
			Satellite: e.Satellite, Signal: gnss.Signal{Band: '1', Mode: 'C'}, Code: position.Sub(antenna).Norm(),
		})
	}
	observed.Signals = append(observed.Signals, gnss.Observation{Satellite: gnss.Satellite{System: gnss.GLONASS, Number: 7}})

	// The epoch is ready for estimator.Localizer.Add.
	epoch, omitted := gnss.NewCorrector(&nav, gnss.Options{}).Correct(&observed)
	fmt.Println(epoch.Time.UTC(), len(epoch.Measurements), "measurements")
	fmt.Println(omitted)
	// Output:
	// 2024-02-03 23:59:42 +0000 UTC 5 measurements
	// [{R07 not supported}]
}
