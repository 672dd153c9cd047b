package geo_test

import (
	"math"
	"testing"
	"time"

	"fix99/geo"
)

var midyear2012 = time.Date(2012, time.July, 2, 0, 0, 0, 0, time.UTC)

// The expected values are from cs2cs of PROJ 9.1.1, at 2012.5.
func TestDatumFrom(t *testing.T) {
	delft := geo.Vec{X: 3924687.2159, Y: 301133.2568, Z: 5001911.1479}
	for _, c := range []struct {
		frame      geo.ITRF
		datum      geo.Datum
		from, want geo.Vec
		epoch      float64
	}{
		{2020, geo.ETRF2000, delft, geo.Vec{X: 3924687.5836, Y: 301132.9089, Z: 5001910.8635}, 2012.5},
		{2008, geo.ETRF2000, delft, geo.Vec{X: 3924687.5848, Y: 301132.9078, Z: 5001910.8623}, 2012.5},
		{2005, geo.ETRF2000, delft, geo.Vec{X: 3924687.5794, Y: 301132.9084, Z: 5001910.8623}, 2012.5},
		{2000, geo.ETRF2000, delft, geo.Vec{X: 3924687.5763, Y: 301132.9075, Z: 5001910.8836}, 2012.5},
		{0, geo.NAD83, geo.Vec{X: -1283634, Y: -4726428, Z: 4074798}, geo.Vec{X: -1283633.1957, Y: -4726429.3107, Z: 4074798.0868}, 2012.5},
		{
			2014, geo.GDA2020, geo.Vec{X: -4467103.1474, Y: 2683039.4775, Z: -3666948.8211},
			geo.Vec{X: -4467103.4230, Y: 2683039.4819, Z: -3666948.4822}, 2020,
		},
	} {
		if miss := c.datum.From(c.frame, c.from, midyear2012).Sub(c.want).Norm(); miss > 0.0005 {
			t.Errorf("ITRF%d to %s is %.4f m out", c.frame, c.datum, miss)
		}
		if epoch := c.datum.Epoch(midyear2012); math.Abs(epoch-c.epoch) > 1e-9 {
			t.Errorf("%s has the epoch %v, want %v", c.datum, epoch, c.epoch)
		}
		for _, d := range []geo.Datum{geo.ETRF2000, geo.NAD83, geo.GDA2020, "other"} {
			if covers := d.Covers(geo.FromECEF(c.from)); covers != (d == c.datum) {
				t.Errorf("%s covers a place in %s: %v", d, c.datum, covers)
			}
		}
	}
}
