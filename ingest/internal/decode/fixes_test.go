package decode

import (
	"testing"

	"fix99/ingest/internal/wire"
)

// Each of these names a latitude and a longitude before it shows what it is.
func TestListsOfFixesAreToldApartHoweverTheyArrive(t *testing.T) {
	for want, text := range map[string]string{
		"Android GnssLogger": "# Fix,Provider,Latitude,Longitude,Altitude\n#\nFix,gps,48.1,11.1,547\n",
		"gpsd JSON":          `{"class":"GST","lat":1.5,"lon":1.5}` + "\n" + `{"class":"TPV","lat":48.1,"lon":11.1}` + "\n",
		"RTKLIB solution":    "%  GPST latitude(deg) longitude(deg) height(m) Q ns\n",
		"NMEA, UBX, RTCM 3":  "# lat, lon\n$GPGLL,4715.00,N,00830.00,E,120000,A\n",
		"table":              "# lat, lon\n48.1, 11.1\n",
	} {
		got := "none"
		for n := 0; n <= len(text) && got == "none"; n++ {
			if format := formatOf([]byte(text[:n]), &wire.Stream{Run: new(wire.Run)}, false); format != nil {
				got = format.Name
			}
		}
		if got != want {
			t.Errorf("%q is taken for %s", text, got)
		}
	}
}
