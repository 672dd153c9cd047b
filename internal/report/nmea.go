package report

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"strconv"

	"fix99/estimator"
	"fix99/geo"
	"fix99/pseudorange"
)

// qualities holds GGA's indicator for each kind of solution.
var qualities = map[estimator.Solution]int{"": 1, estimator.Fixed: 4, estimator.Float: 5}

// writeNMEA writes GGA and GST, after a ZDA where there is a date to give and
// the course of a source that moves.
func writeNMEA(out *bytes.Buffer, r *Report) error {
	at := r.Time.UTC()
	clock := at.Format("150405.00")
	if r.Estimate != nil {
		if err := needEarth(r, "NMEA"); err != nil {
			return err
		}
	}
	// GGA cannot say "old", and a reader would steer by the position.
	if r.Estimate == nil || r.State == estimator.Stale || !r.Estimate.Axes[0].Bounded() || !r.Estimate.Axes[1].Bounded() {
		sentence(out, "GPGGA,,,,,,0,00,,,M,,M,,")
		return nil
	}
	if r.Dated {
		sentence(out, "GPZDA,"+clock+at.Format(",02,01,2006")+",00,00")
	}
	g := geo.FromECEF(r.Estimate.Position)
	if r.Estimate.Velocity != nil {
		writeCourse(out, r, clock, g)
	}
	altitude, geoid := "", 0.0
	if level := r.SeaLevel(); level != nil {
		geoid = level.Separation
	} else if r.HasGeoid {
		geoid = r.Geoid
	}
	if r.Estimate.Axes[2].Bounded() {
		altitude = decimals(g.Height-geoid, 3)
	}
	separation := decimals(geoid, 3)
	if altitude == "" && !r.HasGeoid {
		separation = ""
	}
	quality, reception := qualities[r.Solution], newReception(r)
	if r.Quality == pseudorange.Differential {
		quality = 2
	}
	sentence(out, fmt.Sprintf("GPGGA,%s,%s,%s,%d,%02d,%s,%s,M,%s,M,%s,", clock, angle(g.Lat, 2, "NS"), angle(g.Lon, 3, "EW"),
		quality, r.inUse(), stated(reception.HDOP), altitude, separation, stated(reception.CorrectionAge)))
	sentence(out, "GPGST,"+clock+","+errorStatistics(r))
	return nil
}

// writeCourse writes VTG, after an RMC where there is a date: gpsd 3.22 takes
// speed and track from RMC alone.
func writeCourse(out *bytes.Buffer, r *Report, clock string, g geo.Geodetic) {
	const knot, kilometreAnHour = 1852.0 / 3600, 1000.0 / 3600 // m/s
	speed, heading := course(r.Estimate.Velocity)
	track := decimals(math.Mod(math.Round(heading*100), 36000)/100, 2)
	if r.Dated {
		sentence(out, fmt.Sprintf("GPRMC,%s,A,%s,%s,%.3f,%s,%s,,,A",
			clock, angle(g.Lat, 2, "NS"), angle(g.Lon, 3, "EW"), speed/knot, track, r.Time.UTC().Format("020106")))
	}
	sentence(out, fmt.Sprintf("GPVTG,%s,T,,M,%.3f,N,%.3f,K,A", track, speed/knot, speed/kilometreAnHour))
}

// errorStatistics returns GST's fields after the time. Its standard deviations
// are those of the normal errors that would have the report's intervals.
func errorStatistics(r *Report) string {
	z := math.Sqrt2 * math.Erfinv(r.Confidence)
	axes := r.Estimate.Axes
	east, north, up := axes[0].HalfWidth/z, axes[1].HalfWidth/z, axes[2].HalfWidth/z

	// The region's outline is evenly spaced in angle, so it shows the correlation.
	var ee, nn, en float64
	for _, p := range r.Estimate.Region(0, 1)[1:] {
		ee, nn, en = ee+p[0]*p[0], nn+p[1]*p[1], en+p[0]*p[1]
	}
	var covariance float64
	if ee > 0 && nn > 0 {
		covariance = en / math.Sqrt(ee*nn) * east * north
	}
	mean, half := (north*north+east*east)/2, (north*north-east*east)/2
	spread := math.Hypot(half, covariance)
	bearing := math.Mod(math.Atan2(covariance, half)*90/math.Pi+180, 180)
	return fmt.Sprintf(",%s,%s,%s,%s,%s,%s", sigma(math.Sqrt(mean+spread)), sigma(math.Sqrt(max(mean-spread, 0))),
		decimals(bearing, 1), sigma(north), sigma(east), sigma(up))
}

// inUse counts the satellites, or else the sensors, that have weight. A reader
// judges the fix by this count, so it is at least what a receiver would need:
// gpsd takes fewer than 4 for a fix without a height, and fewer than 3 for none.
func (r *Report) inUse() int {
	var satellites, sensors int
	for _, s := range r.Sky {
		if s.Used && r.Kind != pseudorange.Satellites { // a receiver may count only those of GPS
			satellites++
		}
	}
	for i := range r.Sensors {
		if !r.Sensors[i].SetAside {
			sensors++
		}
	}
	least := 3 // which is also the most "sensors" that a fix has: east, north and up
	if r.Estimate.Axes[2].Bounded() {
		least = 4
	}
	return min(max(cmp.Or(max(satellites, r.SatellitesUsed), sensors), least), 99)
}

// sigma rounds up to a millimetre, since a reader takes 0 for "unknown".
func sigma(v float64) string {
	if !finite(v) {
		return ""
	}
	return decimals(max(v, 0.001), 3)
}

// angle writes degrees and minutes, rounded as a whole so that the minutes
// never read 60.
func angle(degrees float64, digits int, signs string) string {
	const minute = 10_000_000
	sign := signs[0]
	if degrees < 0 {
		sign = signs[1]
	}
	n := int64(math.Round(math.Abs(degrees) * 60 * minute))
	return fmt.Sprintf("%0*d%02d.%07d,%c", digits, n/(60*minute), n/minute%60, n%minute, sign)
}

func decimals(v float64, n int) string { return strconv.FormatFloat(v, 'f', n, 64) }

func sentence(out *bytes.Buffer, body string) {
	var sum byte
	for i := range len(body) {
		sum ^= body[i]
	}
	fmt.Fprintf(out, "$%s*%02X\r\n", body, sum)
}
