package receiver

import (
	"testing"
	"time"

	"fix99/pseudorange/gnss"
)

// The IGS took up long names on 27 November 2022.
func TestProductNames(t *testing.T) {
	lastShort := gnss.Calendar(time.Date(2022, time.November, 26, 23, 0, 0, 0, time.UTC))
	for got, want := range map[string]string{
		productName(lastShort, false):                "igs22376.sp3",
		productName(lastShort.Add(time.Hour), false): "IGS0OPSFIN_20223310000_01D_15M_ORB.SP3.gz",
		productName(lastShort.Add(time.Hour), true):  "IGS0OPSFIN_20223310000_01D_30S_CLK.CLK.gz",
		antennaFile("IGb14"):                         "igs14.atx",
		antennaFile("IGc20"):                         "igs20.atx",
	} {
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
