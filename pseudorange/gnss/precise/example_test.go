package precise_test

import (
	"fmt"
	"time"

	"fix99/geo"
	"fix99/pseudorange/gnss"
	"fix99/pseudorange/gnss/precise"
)

func ExampleProducts() {
	satellite := gnss.Satellite{System: gnss.GPS, Number: 7}
	midnight := gnss.Calendar(time.Date(2024, time.May, 3, 0, 0, 0, 0, time.UTC))
	positions, clocks := precise.Table[geo.Vec]{}, precise.Table[float64]{}
	for i := range 12 {
		t := midnight.Add(time.Duration(i) * 15 * time.Minute)
		positions[satellite] = append(positions[satellite], precise.Sample[geo.Vec]{Time: t, Value: geo.Vec{Z: 26560e3}})
		clocks[satellite] = append(clocks[satellite], precise.Sample[float64]{Time: t, Value: 3e-9 * float64(i)})
	}
	var products precise.Products
	if err := products.AddOrbits("IGS20", positions, clocks); err != nil {
		fmt.Println(err)
	}
	position, clock, ok := products.At(satellite, midnight.Add(20*time.Minute))
	fmt.Printf("%.0f km, %.1f ns, %v\n", position.Z/1e3, clock*1e9, ok)
	// Output: 26560 km, 4.0 ns, true
}
