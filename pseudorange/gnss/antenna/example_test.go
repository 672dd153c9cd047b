package antenna_test

import (
	"fmt"

	"fix99/geo"
	"fix99/pseudorange/gnss"
	"fix99/pseudorange/gnss/antenna"
)

func Example() {
	var catalog antenna.Catalog
	catalog.Add(&antenna.Calibration{
		Type:     "DISH            NONE",
		Patterns: []antenna.Pattern{{System: gnss.GPS, Band: '1', Offset: geo.Vec{Z: 0.09}}},
	})
	dish, exact := catalog.Receiver("DISH SNOW")
	fmt.Println(dish.Pattern(gnss.Galileo, '1').Delay(geo.Vec{Z: 1}), exact)
	// Output: -0.09 false
}
