package nmea

import (
	"testing"

	"fix99/geo"
)

func TestVelocity(t *testing.T) {
	const at = "120000"
	moving := func(knots, course string) string {
		return line("GPRMC," + at + ",A," + here + "," + knots + "," + course + ",010125,,,A")
	}
	for name, c := range map[string]struct {
		text  string
		want  geo.Vec
		sigma float64
	}{
		"RMC":            {gga(at) + moving("19.438", "30"), geo.Vec{X: 5, Y: 8.66}, 0.08},
		"VTG":            {gga(at) + line("GPVTG,270,T,,M,19.438,N,36,K,A"), geo.Vec{X: -10}, 0.08},
		"VTG in km/h":    {gga(at) + line("GPVTG,180,T,,M,,N,36,K"), geo.Vec{Y: -10}, 0.08},
		"VTG estimated":  {gga(at) + line("GPVTG,270,T,,M,19.438,N,36,K,E"), geo.Vec{}, 0},
		"weak signals":   {gga(at) + moving("19.438", "0") + line("GPGSV,1,1,01,07,40,083,30"), geo.Vec{Y: 10}, 0.318},
		"no course":      {gga(at) + moving("19.438", ""), geo.Vec{}, 10.004},
		"a held course":  {gga(at) + moving("1", "90"), geo.Vec{X: 0.514}, 0.521},
		"only ever zero": {gga(at) + moving("0.00", "0.00"), geo.Vec{}, 0},
		"nonsense":       {gga(at) + moving("-3", "90"), geo.Vec{}, 0},
	} {
		e := decode(c.text).only(t)
		near(t, name, e.Velocity, c.want, 0.002)
		near(t, name+": sigma", e.VelocitySigma, geo.Vec{X: c.sigma, Y: c.sigma}, 0.002)
	}
}
