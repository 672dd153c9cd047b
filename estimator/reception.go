package estimator

import (
	"math"

	"fix99/estimator/internal/linalg"
	"fix99/pseudorange"
)

// Reception describes the latest epoch of a GNSS receiver. It is zero for other sources.
type Reception struct {
	Quality        pseudorange.Quality
	SatellitesUsed int     // or 0 if that is not known
	HDOP           float64 // the horizontal dilution of precision, or 0
	Corrections    pseudorange.Corrections
}

func receptionOf(e *pseudorange.Epoch) Reception {
	return Reception{e.Quality, e.SatellitesUsed, e.HDOP, e.Corrections}
}

// solutions holds the qualities that are of carrier phase.
var solutions = map[pseudorange.Quality]Solution{pseudorange.Float: Float, pseudorange.Fixed: Fixed}

// fromSky describes a solution from the codes of a sky's satellites. For their directions G,
// with a column of ones for the clock, HDOP² is the sum of east and north on the diagonal of (GᵀG)⁻¹.
func (r *Reception) fromSky(sky []pseudorange.Satellite) {
	var normal linalg.Mat
	r.Quality, r.SatellitesUsed = pseudorange.Single, 0
	for i := range sky {
		if s := &sky[i]; s.Used {
			sinAz, cosAz := math.Sincos(s.Azimuth * math.Pi / 180)
			sinEl, cosEl := math.Sincos(s.Elevation * math.Pi / 180)
			normal.AddOuter(1, &linalg.Vec{sinAz * cosEl, cosAz * cosEl, sinEl, 1})
			r.SatellitesUsed++
		}
	}
	if r.SatellitesUsed >= len(normal) {
		q := normal.Inverse(&linalg.Vec{1, 1, 1, 1})
		r.HDOP = math.Sqrt(q[0][0] + q[1][1])
	}
}
