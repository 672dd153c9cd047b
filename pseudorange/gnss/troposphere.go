package gnss

import (
	"math"

	"fix99/geo"
)

// The interface specifications leave the troposphere to the user. This is the
// model of RTCA DO-229, appendix A: Saastamoinen's zenith delays for the usual
// weather of a latitude and season.

// weather is pressure and water vapour pressure in hPa, temperature in K, and
// the lapse rates of temperature in K/m and of water vapour.
type weather [5]float64

// climate holds the yearly mean and the seasonal swing at 15°, 30°, … 75°.
var climate = [...]struct{ mean, swing weather }{
	{weather{1013.25, 26.31, 299.65, 6.30e-3, 2.77}, weather{}},
	{weather{1017.25, 21.79, 294.15, 6.05e-3, 3.15}, weather{-3.75, 8.85, 7.00, 0.25e-3, 0.33}},
	{weather{1015.75, 11.66, 283.15, 5.58e-3, 2.57}, weather{-2.25, 7.24, 11.00, 0.32e-3, 0.46}},
	{weather{1011.75, 6.78, 272.15, 5.39e-3, 1.81}, weather{-1.75, 5.36, 15.00, 0.81e-3, 0.74}},
	{weather{1013.00, 4.11, 263.65, 4.53e-3, 1.55}, weather{-0.50, 3.39, 14.50, 0.62e-3, 0.30}},
}

// season places a latitude a share of the way from one row of climate to the next.
// winter is 1 on the coldest day, and −1 on the warmest.
func season(lat float64, t Time) (row int, share, winter float64) {
	coldest := 28.0 // day of the year
	if lat < 0 {
		coldest = 211
	}
	winter = math.Cos(2 * math.Pi * (float64(t.Calendar().YearDay()) - coldest) / 365.25)
	at := min(max(math.Abs(lat)/15-1, 0), float64(len(climate)-1))
	row = min(int(at), len(climate)-2)
	return row, at - float64(row), winter
}

// usualWeather returns that at sea level.
func usualWeather(lat float64, t Time) (w weather) {
	row, share, winter := season(lat, t)
	low, high := &climate[row], &climate[row+1]
	for i := range w {
		w[i] = (1-share)*(low.mean[i]-low.swing[i]*winter) + share*(high.mean[i]-high.swing[i]*winter)
	}
	return w
}

// zenithDelays returns the troposphere's dry and wet delay overhead, in metres.
func zenithDelays(at geo.Geodetic, t Time) (dry, wet float64) {
	const (
		k1, k2      = 77.604, 382000 // refractivity, in K/hPa and K²/hPa
		gas         = 287.054        // of dry air, in J/(kg·K)
		gravity     = 9.80665
		meanGravity = 9.784 // at the centroid of the air column
		lowest      = -1000 // m
	)
	w := usualWeather(at.Lat, t)
	pressure, vapour, temperature, beta, lambda := w[0], w[1], w[2], w[3], w[4]
	cooling := max(1-beta*max(at.Height, lowest)/temperature, 0)
	power := gravity / (gas * beta)
	dry = 1e-6 * k1 * gas * pressure / meanGravity * math.Pow(cooling, power)
	wet = 1e-6 * k2 * gas / (meanGravity*(lambda+1) - beta*gas) * vapour / temperature * math.Pow(cooling, (lambda+1)*power-1)
	return dry, wet
}

// airMass returns how many times the zenith delay a slant path has.
func airMass(sinElevation float64) float64 {
	return 1.001 / math.Sqrt(0.002001+sinElevation*sinElevation)
}
