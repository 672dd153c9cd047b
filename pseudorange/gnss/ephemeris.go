package gnss

import "time"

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
}

// URA returns the nominal accuracy in metres for an index of GPS, QZSS or
// BeiDou (IS-GPS-200 20.3.3.3.1.3), or -1 if there is no prediction.
func URA(index int) float64 {
	nominal := [...]float64{2, 2.8, 4, 5.7, 8, 11.3, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096}
	if index < 0 || index >= len(nominal) {
		return -1
	}
	return nominal[index]
}

// SISA returns the accuracy in metres for an index of Galileo (Galileo 5.1.12),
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
