package report

import (
	"fmt"
	"math"
	"strconv"

	"fix99/geo"
)

// reception is how a GNSS receiver's latest epoch was solved.
type reception struct {
	Satellites    int     `json:"satellites,omitempty"`
	HDOP          *number `json:"hdop,omitempty"`
	CorrectionAge *number `json:"correction_age,omitempty"`
	Baseline      *number `json:"baseline,omitempty"`
	Base          *point  `json:"base,omitempty"`
}

func newReception(r *Report) reception {
	rec, c := reception{Satellites: r.SatellitesUsed}, &r.Corrections
	if r.HDOP > 0 {
		rec.HDOP = nullable(math.Round(100*r.HDOP) / 100)
	}
	if c.Known {
		rec.CorrectionAge = nullable(seconds(c.Age))
	}
	if c.Base != (geo.Vec{}) {
		rec.Baseline, rec.Base = nullable(r.baseline()), newPoint(r, c.Base)
	}
	return rec
}

// baseline returns the distance from the base's marker to the estimate.
func (r *Report) baseline() float64 { return r.Estimate.Position.Sub(r.Corrections.Base).Norm() }

func (r *Report) describeBase(note func(name, text string)) {
	if c := &r.Corrections; c.Base != (geo.Vec{}) {
		note("base", fmt.Sprintf("%.*f m away, at %s; corrections %.1f s old; %d satellites",
			justified(r.Estimate.Axes[0].HalfWidth), r.baseline(), r.place(c.Base), c.Age.Seconds(), r.SatellitesUsed))
	}
}

func (c *csvRow) reception(rec *reception) {
	if rec.Satellites > 0 {
		c.texts(strconv.Itoa(rec.Satellites))
	} else {
		c.texts("")
	}
	c.numbers(rec.HDOP, rec.CorrectionAge, rec.Baseline)
	c.point(rec.Base)
}

// stated writes a number of an NMEA sentence that may be absent.
func stated(v *number) string {
	if v == nil {
		return ""
	}
	return decimals(float64(*v), 1)
}
