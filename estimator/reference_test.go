package estimator

import (
	"math"
	"testing"
	"time"

	"fix99/geo"
	"fix99/pseudorange"
)

func TestPositionsAreReferredToTheMarkerAndTheDatum(t *testing.T) {
	delft := geo.Vec{X: 3924687.2159, Y: 301133.2568, Z: 5001911.1479}
	etrf := geo.Vec{X: 3924687.5836, Y: 301132.9089, Z: 5001910.8635} // by PROJ, from ITRF2020
	below := func(metres float64) geo.Vec { return delft.Sub(pseudorange.Earth.At(delft).Up.Scale(metres)) }
	const antenna, marker = pseudorange.Antenna, pseudorange.Marker
	for name, c := range map[string]struct {
		config    Config
		frame     string
		taken     float64
		want      geo.Vec
		wantFrame string
		point     pseudorange.Point
	}{
		"as measured":          {Config{}, "WGS84", 0, delft, "WGS84", antenna},
		"antenna height":       {Config{AntennaHeight: new(1.5)}, "WGS84", 0, below(1.5), "WGS84", marker},
		"over the header's":    {Config{AntennaHeight: new(1.5)}, "IGS20", 0.2, below(1.3), "IGS20", marker},
		"broadcast orbits":     {Config{Datum: geo.ETRF2000}, "WGS 84 (ITRF)", 0, etrf, "ETRF2000 (epoch 2012.50)", antenna},
		"products":             {Config{Datum: geo.ETRF2000}, "IGb20", 0, etrf, "ETRF2000 (epoch 2012.50)", antenna},
		"older products":       {Config{Datum: geo.ETRF2000}, "IGS00", 0, geo.Vec{X: 3924687.5763, Y: 301132.9075, Z: 5001910.8836}, "ETRF2000 (epoch 2012.50)", antenna},
		"an RTK fix":           {Config{Datum: geo.ETRF2000}, "RTK base's", 0, delft, "RTK base's", antenna},
		"on another continent": {Config{Datum: geo.GDA2020}, "WGS84", 0, delft, "WGS84", antenna},
	} {
		when := pseudorange.TimeOf(time.Date(2012, time.July, 2, 0, 0, 0, 0, time.UTC))
		s := Snapshot{
			Kind: pseudorange.Satellites, Frame: pseudorange.Earth, Datum: c.frame, Start: when, Time: when, Dated: true,
			Geoid: 43, HasGeoid: true, Estimate: &Estimate{Position: delft, Runs: []geo.Vec{delft}},
		}
		c.config.refer(&s, c.taken)
		e := s.Estimate
		if miss := e.Position.Sub(c.want).Norm(); miss > 0.0005 || e.Runs[0] != e.Position || s.Datum != c.wantFrame || s.Point != c.point {
			t.Errorf("%s: the %s in %q is %.4f m out", name, s.Point, s.Datum, miss)
		}
		if refused := c.config.Datum != "" && c.frame == c.wantFrame; refused != (len(s.Warnings) == 1) {
			t.Errorf("%s: warnings %v", name, s.Warnings)
		}
		rise := geo.FromECEF(e.Position).Height - s.Geoid - (geo.FromECEF(delft).Height - 43)
		if c.config.AntennaHeight == nil && math.Abs(rise) > 1e-6 {
			t.Errorf("%s: the height above sea level changed by %v m", name, rise)
		}
	}
}

func TestReferenceSettingsAreChecked(t *testing.T) {
	for _, c := range []Config{
		{AntennaHeight: new(1800.0)}, {AntennaHeight: new(math.NaN())}, {Datum: "OSGB36"}, {Datum: geo.NAD83, Height: new(3.0)},
	} {
		if _, err := New(c); err == nil {
			t.Errorf("%+v was taken", c)
		}
	}
}
