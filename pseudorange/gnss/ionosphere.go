package gnss

import (
	"math"

	"fix99/geo"
)

// Klobuchar holds a system's broadcast ionosphere terms, in seconds and
// semicircles as they are sent.
type Klobuchar struct {
	System      System // GPS, QZSS or BeiDou
	Time        Time   // about when they were sent
	Alpha, Beta [4]float64
}

// averageIonosphere stands in where no terms were broadcast. Its afternoon
// peak is 5 m over the equator and 3 m at 45°, as in a middling solar year.
var averageIonosphere = Klobuchar{System: GPS, Alpha: [4]float64{1.2e-8, 0, -1e-7}, Beta: [4]float64{1e5}}

// solarActivity scales averageIonosphere to the Sun's cycle, which peaked in
// 1990, 2002, 2014 and 2024.
func solarActivity(t Time) float64 {
	const swing, period, peak = 0.4, 11.4, 44.7 // years, the last from 1980
	return 1 + swing*math.Cos(2*math.Pi*(seconds(t, 0)/(365.25*day)-peak)/period)
}

// plausible reports whether the terms are set and fit their eight bits (GPS
// table 20-X).
func (k *Klobuchar) plausible() bool {
	alphaUnit, betaUnit := [4]float64{0x1p-30, 0x1p-27, 0x1p-24, 0x1p-24}, [4]float64{0x1p11, 0x1p14, 0x1p16, 0x1p16}
	for i := range k.Alpha {
		if !(math.Abs(k.Alpha[i]) < 256*alphaUnit[i] && math.Abs(k.Beta[i]) < 256*betaUnit[i]) {
			return false
		}
	}
	return k.System.Supported() && k.System != Galileo && k.Alpha != [4]float64{} && k.Beta != [4]float64{}
}

const (
	nightDelay = 5e-9  // seconds overhead
	peakTime   = 50400 // seconds of local time
	day        = 86400
)

// delay returns the delay on L1 in metres. Angles are radians.
func (k *Klobuchar) delay(at geo.Geodetic, azimuth, elevation float64, t Time) float64 {
	if k.System == BeiDou {
		return k.beiDouDelay(at, azimuth, elevation, t)
	}
	// GPS 20.3.3.5.2.5, figure 20-4, in semicircles.
	sinA, cosA := math.Sincos(azimuth)
	psi := 0.0137/(elevation/math.Pi+0.11) - 0.022
	lat := min(max(at.Lat/180+psi*cosA, -0.416), 0.416)
	lon := at.Lon/180 + psi*sinA/math.Cos(lat*math.Pi)
	magnetic := lat + 0.064*math.Cos((lon-1.617)*math.Pi)

	overhead := nightDelay
	if x := 2 * math.Pi * (localTime(t, lon) - peakTime) / max(cubic(&k.Beta, magnetic), 72000); math.Abs(x) < 1.57 {
		overhead += max(cubic(&k.Alpha, magnetic), 0) * (1 - x*x/2 + x*x*x*x/24)
	}
	if k == &averageIonosphere {
		overhead *= solarActivity(t)
	}
	return light * overhead * obliquity(elevation)
}

// obliquity returns how many times the vertical delay a slant path has (GPS
// figure 20-4).
func obliquity(elevation float64) float64 {
	x := 0.53 - elevation/math.Pi
	return 1 + 16*x*x*x
}

// beiDouDelay is BeiDou's variant (BeiDou 5.2.4.7), which has a spherical shell
// and geographic latitude, and is stated for B1I.
func (k *Klobuchar) beiDouDelay(at geo.Geodetic, azimuth, elevation float64, t Time) float64 {
	const radius, shell = 6378.0, 375.0 // km
	sinZenith := radius / (radius + shell) * math.Cos(elevation)
	sinPsi, cosPsi := math.Sincos(math.Pi/2 - elevation - math.Asin(sinZenith))
	sinLat, cosLat := math.Sincos(at.Lat * degree)
	sinA, cosA := math.Sincos(azimuth)
	lat := math.Asin(min(max(sinLat*cosPsi+cosLat*sinPsi*cosA, -1), 1))
	lon := at.Lon*degree + math.Atan2(sinPsi*sinA, cosLat*cosPsi-sinLat*sinPsi*cosA)

	overhead, x := nightDelay, math.Abs(lat/math.Pi)
	period := min(max(cubic(&k.Beta, x), 72000), 172800)
	if since := localTime(t.Add(-BeiDouLag), lon/math.Pi) - peakTime; math.Abs(since) < period/4 {
		overhead += max(cubic(&k.Alpha, x), 0) * math.Cos(2*math.Pi*since/period)
	}
	return light * overhead / math.Sqrt(1-sinZenith*sinZenith) / dispersion(BeiDou.Frequency('2'))
}

// dispersion returns the ionosphere's delay at a frequency as a multiple of
// that on L1 (GPS 20.3.3.3.3.2).
func dispersion(frequency float64) float64 { return square(GPS.Frequency('1') / frequency) }

// localTime returns the second of the day at a longitude in semicircles.
func localTime(t Time, lon float64) float64 {
	return math.Mod(t.OfWeek().Seconds()+day/2*lon+2*day, day)
}

func cubic(c *[4]float64, x float64) float64 { return c[0] + x*(c[1]+x*(c[2]+x*c[3])) }
