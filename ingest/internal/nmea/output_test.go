package nmea

import "testing"

func TestSeparationOfZero(t *testing.T) {
	for name, c := range map[string]struct {
		separations []string
		believed    bool
	}{
		"always":            {[]string{"0.0", "0"}, false},
		"after a real one":  {[]string{"47.0", "0.0"}, false},
		"before a real one": {[]string{"0.0", "47.0"}, true},
		"passing through":   {[]string{"0.1", "0.0", "0.0"}, true},
	} {
		r := open()
		for i, separation := range c.separations {
			r.write(line("GPGGA," + clock(i) + "," + here + ",4,12,0.8,452.0,M," + separation + ",M,,"))
		}
		last := r.end().fixes[len(c.separations)-1]
		if last.HasGeoid != c.believed || holdsEither(last.Errors.Floor.Z) == c.believed {
			t.Errorf("%s: HasGeoid is %v, and the floor of up %.2f m", name, last.HasGeoid, last.Errors.Floor.Z)
		}
	}
}

func TestStatusOfRMC(t *testing.T) {
	with := func(status, mode string) string {
		return line("GNRMC,100000.00," + status + "," + here + ",0.0,,010625,,," + mode + ",S")
	}
	for name, log := range map[string]string{
		"D alone":            with("D", "R"),
		"D without a mode":   with("D", ""),
		"D after GGA":        gga("100000.00") + with("D", "D"),
		"unknown before GGA": with("X", "") + gga("100000.00"),
		"V with RTK":         gga("100000.00") + with("V", "R"),
	} {
		if got := decode(log).times(); got != "250601T100000" {
			t.Errorf("%s: the fixes are at %q", name, got)
		}
	}
	if r := decode(with("D", "E")); len(r.fixes) > 0 {
		t.Error("a dead-reckoned position is taken for a fix")
	}
}
