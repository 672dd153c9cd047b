package tui

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

// finest is the most decimals shown of a metre.
const finest = 6

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

// decimals returns the decimal place of the second significant digit of a
// half-width, which is as far as the value beside it means anything (JCGM 100,
// 7.2.6). It is negative from 100 up.
func decimals(halfWidth float64, most int) int {
	if !(halfWidth > 0) || !finite(halfWidth) {
		return most
	}
	// 0.0996 rounds to 0.10, and so belongs to the decade above.
	return min(1-int(math.Floor(math.Log10(halfWidth/0.995))), most)
}

// fixed rounds v to a decimal place.
func fixed(v float64, place int) string {
	switch {
	case !finite(v):
		return "–"
	case math.Abs(v) >= 1e15:
		return strconv.FormatFloat(v, 'e', 3, 64)
	case place < 0:
		unit := math.Pow10(-place)
		v = math.Round(v/unit) * unit
	}
	s := strconv.FormatFloat(v, 'f', max(place, 0), 64)
	if strings.Trim(s, "-0.") == "" {
		return strings.TrimPrefix(s, "-")
	}
	return s
}

// signed is fixed with a plus sign on what is positive.
func signed(v float64, place int) string {
	s := fixed(v, place)
	if v > 0 && strings.ContainsAny(s, "123456789") {
		return "+" + s
	}
	return s
}

// metres gives a length to two significant digits.
func metres(v float64) string { return fixed(v, decimals(math.Abs(v), finest)) + " m" }

// plusMinus states a half-width.
func plusMinus(halfWidth float64) string {
	switch {
	case !finite(halfWidth):
		return "unbounded"
	case halfWidth < math.Pow10(-finest):
		return "± <" + metres(math.Pow10(-finest))
	}
	return "± " + metres(halfWidth)
}

// roundLength names a round length in the unit that suits it.
func roundLength(v float64) string {
	unit, size := "km", 1e3
	switch {
	case v < 0.0099:
		unit, size = "mm", 1e-3
	case v < 0.99:
		unit, size = "cm", 1e-2
	case v < 990:
		unit, size = "m", 1
	}
	return strconv.FormatFloat(v/size, 'g', 6, 64) + " " + unit
}

// roundUp returns the least of 1, 2, 5, 10, 20… and their tenths that reaches v.
func roundUp(v float64) float64 {
	decade := math.Pow(10, math.Floor(math.Log10(v)))
	for _, step := range [...]float64{1, 2, 5} {
		if step*decade >= v {
			return step * decade
		}
	}
	return 10 * decade
}

// dms writes an angle in degrees, minutes and seconds, the seconds to a decimal
// place. The hemispheres are the letters for positive and negative.
func dms(degrees float64, place int, hemispheres string) string {
	if !finite(degrees) {
		return "–"
	}
	place = max(place, 0)
	// Rounding comes first, so that 59.9996" carries into the minutes.
	unit := math.Pow10(place)
	ticks := int64(math.Round(math.Abs(degrees) * 3600 * unit))
	minute := int64(60 * unit)
	side := hemispheres[0]
	if degrees < 0 {
		side = hemispheres[1]
	}
	return fmt.Sprintf(`%d°%02d'%0*.*f"%c`, ticks/minute/60, ticks/minute%60,
		2+min(place, 1)+place, place, float64(ticks%minute)/unit, side)
}

// count writes a number with its thousands apart.
func count[N int | int64](n N) string {
	s := strconv.FormatInt(int64(n), 10)
	for i := len(s) - 3; i > 0; i -= 3 {
		s = s[:i] + "," + s[i:]
	}
	return s
}

// perSecond writes a rate.
func perSecond(v float64) string {
	if v >= 100 && v < 1e15 {
		return count(int64(v+0.5)) + "/s"
	}
	if v == 0 {
		return "0/s"
	}
	return fixed(v, decimals(v, 4)) + "/s"
}

func byteSize(n int64) string {
	v, unit := float64(n), 0
	for ; v >= 999.5 && unit < 4; unit++ {
		v /= 1000
	}
	return fmt.Sprintf("%.3g %s", v, [...]string{"B", "kB", "MB", "GB", "TB"}[unit])
}

// stopwatch writes a duration as m:ss, or h:mm:ss from an hour up.
func stopwatch(d time.Duration) string {
	s := int64(max(d, 0) / time.Second)
	if s >= 3600 {
		return fmt.Sprintf("%d:%02d:%02d", s/3600, s/60%60, s%60)
	}
	return fmt.Sprintf("%d:%02d", s/60, s%60)
}

// roundTime returns the longest round time within so many seconds, or one second.
func roundTime(seconds float64) time.Duration {
	round := 1
	for _, s := range [...]int{2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 3 * 3600, 6 * 3600, 24 * 3600, 240 * 3600} {
		if float64(s) <= seconds {
			round = s
		}
	}
	return time.Duration(round) * time.Second
}

func percent(level float64) string { return strconv.FormatFloat(100*level, 'g', 8, 64) + "%" }
