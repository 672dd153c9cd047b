package gpsd

import (
	"math"
	"strings"
	"testing"

	"fix99/geo"
	"fix99/ingest/internal/wire/wiretest"
)

func tpv(second, rest string) string {
	return `{"class":"TPV","mode":3,"time":"2025-06-01T10:00:` + second + `Z","lat":48,"lon":11` + rest + "}\n"
}

const sky = `{"class":"SKY","hdop":1.5,"satellites":[{"gnssid":2,"svid":7,"az":10,"el":40,"ss":45,"used":true}]}` + "\n"

func TestAFixIsItsFullestReport(t *testing.T) {
	text := `{"class":"VERSION","release":"3.22"}` + "\n" + tpv("00", "") + sky +
		tpv("00", `,"altHAE":547,"altMSL":500,"speed":10,"track":90`) + "2025-06-01 10:00:01: " + tpv("01", `,"status":5`)
	got := wiretest.Read(t, Format, text)
	if len(got.Epochs) != 1 || got.Causes["fix that is not measured"] != 1 {
		t.Fatalf("got %+v", got)
	}
	e := got.Epochs[0]
	if e.Near.Sub(geo.Geodetic{Lat: 48, Lon: 11, Height: 547}.ECEF()).Norm() > 1e-6 || e.Geoid != 47 ||
		e.Velocity.X != 10 || e.Sky[0].Name != "E07" || e.Time.UTC().Unix() != 1748772000 {
		t.Errorf("got %+v", e)
	}
}

func TestErrors(t *testing.T) {
	gst := `{"class":"GST","time":"2025-06-01T10:00:00Z","lat":1,"lon":2.4,"alt":3}` + "\n"
	for name, c := range map[string]struct {
		text   string
		east   float64
		unsure bool
	}{
		"eph made from the HDOP": {sky + tpv("00", `,"altHAE":547,"eph":28.5`), 2.7, false},
		"the receiver's eph":     {sky + tpv("00", `,"altHAE":547,"eph":3.394`), 2.6, false},
		"GST":                    {tpv("00", `,"alt":500,"geoidSep":47,"eph":50`) + gst, 2.6, false},
		"RTK":                    {sky + tpv("00", `,"altHAE":547,"status":3`), 0.0375, false},
		"RTK, eph made up":       {tpv("00", `,"altHAE":547,"status":3,"eph":11.78`), 0.05, false},
		"UBX and then NMEA":      {tpv("00", `,"eph":3.394`) + tpv("00", `,"altHAE":547,"eph":11.78`), 2.6, false},
		"an old gpsd's alt":      {tpv("00", `,"alt":500`), 3.6, true},
		"one altitude as both":   {tpv("00", `,"altHAE":500,"altMSL":500,"geoidSep":0`), 3.6, true},
	} {
		e := wiretest.Read(t, Format, c.text).Epochs[0]
		if got := e.Measurements[0].Sigma; math.Abs(got/c.east-1) > 0.001 || (e.Errors.Floor.Z > 20) != c.unsure {
			t.Errorf("%s: sigma %v, floor %v", name, got, e.Errors.Floor)
		}
	}
}

func TestDevicesAreSources(t *testing.T) {
	got := wiretest.Read(t, Format, tpv("00", `,"device":"/dev/a"`)+tpv("00", `,"device":"tcp://me:secret@b"`)).Epochs
	if len(got) != 2 || got[0].Source != "" || got[1].Source != "b" {
		t.Errorf("got %+v", got)
	}
}

func TestNoFixIsNamed(t *testing.T) {
	if got := wiretest.Read(t, Format, `{"class":"TPV","mode":1}`); !strings.Contains(got.Err.Error(), "never had a fix") {
		t.Error(got.Err)
	}
}

func FuzzDecode(f *testing.F) {
	wiretest.Fuzz(f, Format, sky+tpv("00", `,"altHAE":547,"altMSL":500,"eph":3,"epv":4,"speed":10,"track":90`)+tpv("01", `,"device":"b"`))
}
