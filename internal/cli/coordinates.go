package cli

import (
	"strings"

	"fix99/geo"
	"fix99/internal/geoid"
	"fix99/internal/report"
)

// addCoordinateFlags declares the flags that choose the forms of a position on the Earth.
func (f *runFlags) addCoordinateFlags() {
	c := &f.config
	f.add("datum", "NAME", "", "give positions in this frame: ETRS89 (as ETRF2000), NAD83 or GDA2020", func(text string) error {
		c.Estimator.Datum = geo.Datum(strings.TrimSuffix(strings.ToUpper(text), "(2011)"))
		if c.Estimator.Datum == "ETRS89" { // a system, of which this is the usual realisation
			c.Estimator.Datum = geo.ETRF2000
		}
		return nil // package estimator checks it
	})
	f.complete("datum", "ETRS89", string(geo.ETRF2000), string(geo.NAD83), string(geo.GDA2020))
	f.add("grid", "NAME", "", "add map coordinates: utm, or one zone of it such as 32N", func(text string) (err error) {
		c.Coordinates.Grid, err = report.ParseGrid(text)
		return err
	})
	f.complete("grid", "utm")
	f.add("geoid", "FILE", "", "take sea level from this .gtx grid, or from egm96 (default: the receiver's, else EGM96)", func(text string) (err error) {
		if strings.EqualFold(text, geoid.EGM96.Name) {
			c.Coordinates.Geoid, f.geoidFile = geoid.EGM96, ""
			return nil
		}
		f.geoidFile = text
		c.Coordinates.Geoid, err = geoid.Open(text)
		return err
	})
}
