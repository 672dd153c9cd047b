package geo

import (
	"math"
	"time"
)

// Datum is a reference frame that is tied to a tectonic plate, as national
// coordinates are. Satellite orbits are in the ITRF, in which every plate moves
// by centimetres a year.
type Datum string

// The datums.
const (
	ETRF2000 Datum = "ETRF2000" // Europe
	NAD83    Datum = "NAD83"    // North America, in the realisation of 2011
	GDA2020  Datum = "GDA2020"  // Australia
)

// ITRF is a realisation of the International Terrestrial Reference Frame, by its
// year. They differ by millimetres, and that of 2000 by up to a few centimetres.
// Any year but 2000, 2005, 2008 and 2014 stands for 2020.
type ITRF int

// helmert is a small similarity transformation that changes steadily:
//
//	x′ = x + T + D·x + R × x,   each of T, D and R being value + rate·(t − epoch)
type helmert struct {
	epoch       float64 // a year
	value, rate similarity
}

// similarity is T in millimetres, D in parts per 10⁹ and R in milliarcseconds.
type similarity struct {
	shift    Vec
	scale    float64
	rotation Vec
}

// fromITRF2014 leads to the other realisations, by the IERS's parameters.
var fromITRF2014 = map[ITRF]helmert{
	2000: {2010, similarity{shift: Vec{0.7, 1.2, -26.1}, scale: 2.12}, similarity{shift: Vec{0.1, 0.1, -1.9}, scale: 0.11}},
	2005: {2010, similarity{shift: Vec{2.6, 1.0, -2.3}, scale: 0.92}, similarity{shift: Vec{0.3, 0, -0.1}, scale: 0.03}},
	2008: {2010, similarity{shift: Vec{1.6, 1.9, 2.4}, scale: -0.02}, similarity{shift: Vec{0, 0, -0.1}, scale: 0.03}},
	2014: {},
	2020: {2015, similarity{shift: Vec{1.4, 0.9, -1.4}, scale: 0.42}, similarity{shift: Vec{0, 0.1, -0.2}}},
}

// datums holds each one's transformation from ITRF2014, as in the EPSG dataset,
// and a box around its plate's stable part. EPSG turns the axes for NAD83 and
// GDA2020, not the point, so their rotations have the other sign there.
var datums = map[Datum]struct {
	helmert
	south, north, west, east float64 // degrees
}{
	ETRF2000: {helmert{2010,
		similarity{Vec{54.7, 52.2, -74.1}, 2.12, Vec{1.701, 10.290, -16.632}},
		similarity{Vec{0.1, 0.1, -1.9}, 0.11, Vec{0.081, 0.490, -0.792}},
	}, 32, 85, -17, 41},
	NAD83: {helmert{2010,
		similarity{Vec{1005.3, -1909.2, -541.6}, 0.37, Vec{-26.7814, 0.4203, -10.9321}},
		similarity{Vec{0.8, -0.6, -1.4}, -0.07, Vec{-0.0667, 0.7574, 0.0513}},
	}, 14, 87, 167, 313},
	GDA2020: {helmert{epoch: 2020, rate: similarity{rotation: Vec{-1.50379, -1.18346, -1.20716}}}, -61, -8, 93, 174},
}

// displace returns x′ − x in a year.
func (h *helmert) displace(x Vec, year float64) Vec {
	return h.value.displace(x).Add(h.rate.displace(x).Scale(year - h.epoch))
}

func (s *similarity) displace(x Vec) Vec {
	const milliarcsecond = degree / 3.6e6
	r := s.rotation.Scale(milliarcsecond)
	turn := Vec{r.Y*x.Z - r.Z*x.Y, r.Z*x.X - r.X*x.Z, r.X*x.Y - r.Y*x.X}
	return s.shift.Scale(1e-3).Add(x.Scale(s.scale * 1e-9)).Add(turn)
}

// From returns in the datum a point that had the ECEF coordinates p at time t.
// The result holds at [Datum.Epoch]. An unknown datum gives ITRF2014.
func (d Datum) From(frame ITRF, p Vec, t time.Time) Vec {
	back, known := fromITRF2014[frame]
	if !known {
		back = fromITRF2014[2020]
	}
	year, onward := decimalYear(t), datums[d]
	p = p.Sub(back.displace(p, year))
	return p.Add(onward.displace(p, year))
}

// Epoch returns the year in which coordinates from time t hold. GDA2020's
// transformation carries a point to 2020 with its plate. The others leave it at
// t, and a national network's own epoch may need its model of local movement.
func (d Datum) Epoch(t time.Time) float64 {
	if d == GDA2020 {
		return datums[d].epoch
	}
	return decimalYear(t)
}

// Covers reports whether a place is in the part of the world that the datum serves.
func (d Datum) Covers(g Geodetic) bool {
	box, known := datums[d]
	return known && g.Lat >= box.south && g.Lat <= box.north && math.Mod(g.Lon-box.west+720, 360) <= box.east-box.west
}

func decimalYear(t time.Time) float64 {
	start := time.Date(t.UTC().Year(), time.January, 1, 0, 0, 0, 0, time.UTC)
	return float64(start.Year()) + t.Sub(start).Seconds()/start.AddDate(1, 0, 0).Sub(start).Seconds()
}
