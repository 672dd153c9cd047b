package gnss

import (
	"fmt"
	"math"
	"time"
)

// Ephemeris is a satellite's broadcast orbit and clock: from GPS or QZSS LNAV,
// Galileo I/NAV or F/NAV, or BeiDou D1 or D2. Units are metres, seconds and
// radians, never semicircles. The names are those of IS-GPS-200, table 20-III.
type Ephemeris struct {
	Satellite Satellite
	// FNAV marks Galileo's F/NAV, whose clock is for E1 with E5a. That of I/NAV
	// is for E1 with E5b.
	FNAV bool
	// Health is as in RINEX, and 0 if all is well. Galileo has three bits for
	// each of E1-B, E5a and E5b, from bit 0: data validity, then signal health.
	Health int
	// Accuracy is the URA or SISA in metres. It is negative if there is none.
	Accuracy float64
	// Fit is the curve-fit interval, or 0 for the system's usual one.
	Fit time.Duration
	// Sent is when the ephemeris was first heard, or 0.
	Sent Time
	// IODE and IODC are the issues of data, or BeiDou's ages of data. Galileo has only the first.
	IODE, IODC int

	Toc           Time
	Af0, Af1, Af2 float64
	// GroupDelay is T_GD for GPS and QZSS; BGD(E1,E5a) and BGD(E1,E5b) for
	// Galileo; and T_GD1 and T_GD2 for BeiDou.
	GroupDelay [2]float64

	Toe                          Time
	SqrtA, E                     float64
	M0, DeltaN                   float64
	Omega                        float64 // argument of perigee, ω
	Omega0, OmegaDot             float64 // of the ascending node, Ω
	I0, IDot                     float64
	Cuc, Cus, Crc, Crs, Cic, Cis float64

	tabulated *Orbits // where it is a stand-in; see [Navigation.FallBackOn]
}

// terms lists the ephemeris's numbers, in the order of termLimits.
func (e *Ephemeris) terms() []float64 {
	return []float64{
		e.Af0, e.Af1, e.Af2, e.GroupDelay[0], e.GroupDelay[1], e.M0, e.DeltaN, e.Omega, e.Omega0, e.OmegaDot,
		e.I0, e.IDot, e.Cuc, e.Cus, e.Crc, e.Crs, e.Cic, e.Cis, e.Accuracy, float64(e.Health), seconds(e.Toc, e.Toe),
	}
}

// termLimits bounds the terms, a little beyond what any system's message can
// carry (GPS tables 20-I and 20-III, Galileo 5.1, BeiDou 5.2.4).
var termLimits = []struct {
	name string
	size float64
}{
	{"af0", 0.07}, {"af1", 2e-8}, {"af2", 1e-14}, {"group delay", 2e-7}, {"group delay", 2e-7},
	{"M0", 7}, {"Delta n", 2e-8}, {"omega", 7}, {"OMEGA0", 7}, {"OMEGA DOT", 4e-6}, {"i0", 4}, {"IDOT", 4e-9},
	{"Cuc", 7e-5}, {"Cus", 7e-5}, {"Crc", 2100}, {"Crs", 2100}, {"Cic", 7e-5}, {"Cis", 7e-5},
	{"accuracy", math.MaxFloat64}, {"health", 1 << 16}, {"toc less toe", 302400},
}

// check says why an ephemeris cannot be that of a navigation satellite.
func (e *Ephemeris) check() error {
	switch {
	case e.Satellite.slot() < 0:
		return fmt.Errorf("%q is no satellite of GPS, Galileo, BeiDou or QZSS", e.Satellite)
	case !(e.SqrtA > 4500 && e.SqrtA < 7000 && e.E >= 0 && e.E < 0.5):
		return fmt.Errorf("%v: sqrt(A) %g with eccentricity %g is no navigation satellite's orbit", e.Satellite, e.SqrtA, e.E)
	}
	for i, v := range e.terms() {
		if limit := termLimits[i]; !(math.Abs(v) <= limit.size) {
			return fmt.Errorf("%v: %s %g is out of range", e.Satellite, limit.name, v)
		}
	}
	return nil
}

// healthy reports whether the satellite vouches for its signals (GPS
// 20.3.3.3.1.4, Galileo 5.1.9, BeiDou 5.2.4.6).
func (e *Ephemeris) healthy() bool {
	// A QZSS satellite sends L1 C/A or L1 C/B, and flags the other (QZSS 4.1.2.3).
	const noCB, noCA = 1, 16
	spare := e.Satellite.System == QZSS && (e.Health == noCB || e.Health == noCA)
	return (e.Health == 0 || spare) && e.Accuracy >= 0 && e.Accuracy <= 4096
}

// longestHalfFit bounds the use of the longer fits, which are poor ones.
const longestHalfFit = 4 * time.Hour

// validity returns for how long before and after Toe an ephemeris may be used.
// GPS and QZSS fit an interval about Toe (GPS 20.3.4.4), and Galileo one that
// begins there. BeiDou states none, and renews its own each hour.
func (s System) validity(fit time.Duration) (before, after time.Duration) {
	const grace = time.Minute // for a Toe moved off the hour, and the signal's flight
	half := 2 * time.Hour
	switch s {
	case Galileo:
		return 30 * time.Minute, 4 * time.Hour
	case QZSS:
		half = time.Hour
	}
	half = min(max(half, fit/2), longestHalfFit) + grace
	return half, half
}

// supersedes reports whether e is to be preferred at time t to another with
// about the same Toe. The later upload is the better prediction, but a change
// of health holds only from when it was sent.
func (e *Ephemeris) supersedes(other *Ephemeris, t Time) bool {
	switch {
	case e.Sent == other.Sent || e.Sent == 0 || other.Sent == 0:
		return other.healthy() && !e.healthy()
	case e.healthy() != other.healthy() && max(e.Sent, other.Sent) > t:
		return e.Sent < other.Sent
	default:
		return e.Sent > other.Sent
	}
}

// URA returns the nominal accuracy in metres for an index of GPS, QZSS or
// BeiDou (GPS 20.3.3.3.1.3), or -1 if there is no prediction.
func URA(index int) float64 {
	nominal := [...]float64{2, 2.8, 4, 5.7, 8, 11.3, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096}
	if index < 0 || index >= len(nominal) {
		return -1
	}
	return nominal[index]
}

// SISA returns the accuracy in metres for an index of Galileo (5.1.12),
// or -1 if there is no prediction.
func SISA(index int) float64 {
	switch n := float64(index); {
	case index < 0 || index > 125:
		return -1
	case index < 50:
		return 0.01 * n
	case index < 75:
		return 0.5 + 0.02*(n-50)
	case index < 100:
		return 1 + 0.04*(n-75)
	default:
		return 2 + 0.16*(n-100)
	}
}
