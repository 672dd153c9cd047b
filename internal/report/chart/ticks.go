package chart

import (
	"math"
	"strconv"
	"time"

	"gonum.org/v1/plot"
)

// roundTicks puts at most about so many ticks at multiples of 1, 2 or 5 times a power of ten.
type roundTicks float64

func (most roundTicks) Ticks(low, high float64) []plot.Tick {
	step := roundUp((high - low) / float64(most))
	return ticksEvery(step, low, high, func(v float64) string { return strconv.FormatFloat(v, 'f', decimalsOf(step), 64) })
}

// decimalsOf returns how many it takes to write a round step.
func decimalsOf(step float64) int { return max(-int(math.Floor(math.Log10(step)+1e-9)), 0) }

// roundUp returns the least of 1, 2 and 5 times a power of ten that is at least v.
func roundUp(v float64) float64 {
	decade := math.Pow(10, math.Floor(math.Log10(v)))
	for _, m := range []float64{1, 2, 5} {
		if m*decade >= v {
			return m * decade
		}
	}
	return 10 * decade
}

func ticksEvery(step, low, high float64, label func(float64) string) (ticks []plot.Tick) {
	first := math.Ceil(low / step)
	for i := 0.0; i <= math.Floor(high/step)-first; i++ {
		v := (first+i)*step + 0 // + 0 turns −0 into 0
		ticks = append(ticks, plot.Tick{Value: v, Label: label(v)})
	}
	return ticks
}

// logTicks marks each power of ten, and 2 and 5 times it where there is room.
func logTicks(low, high float64) (ticks []plot.Tick) {
	const crowded = 1e4 // the ratio of high to low
	for exponent := int(math.Floor(math.Log10(low))); math.Pow10(exponent) <= high; exponent++ {
		for _, m := range []float64{1, 2, 5} {
			if v := m * math.Pow10(exponent); v >= low && v <= high && (m == 1 || high/low < crowded) {
				ticks = append(ticks, plot.Tick{Value: v, Label: strconv.FormatFloat(v, 'f', max(-exponent, 0), 64)})
			}
		}
	}
	return ticks
}

// timeAxis runs in seconds from an origin.
type timeAxis struct {
	origin time.Time // the midnight before the first epoch; zero without a calendar
	first  time.Time // that is shown
	span   time.Duration
}

const (
	timeTicks = 12 // at most
	day       = 24 * time.Hour
)

// unit returns that of an axis without a calendar, and its symbol.
func (a timeAxis) unit() (time.Duration, string) {
	switch {
	case a.span > 3*time.Hour:
		return time.Hour, "h"
	case a.span > 15*time.Minute:
		return time.Minute, "min"
	}
	return time.Second, "s"
}

func (a timeAxis) label() string {
	if a.origin.IsZero() {
		_, symbol := a.unit()
		return "elapsed (" + symbol + ")"
	}
	return "UTC, from " + a.first.Format(time.DateTime)
}

func (a timeAxis) Ticks(low, high float64) []plot.Tick {
	if a.origin.IsZero() {
		unit, _ := a.unit()
		ticks := roundTicks(timeTicks).Ticks(low/unit.Seconds(), high/unit.Seconds())
		for i := range ticks {
			ticks[i].Value *= unit.Seconds()
		}
		return ticks
	}
	step, layout := clockStep((high - low) / timeTicks)
	return ticksEvery(step, low, high, func(v float64) string {
		return a.origin.Add(time.Duration(v * 1e9)).Round(time.Millisecond).Format(layout)
	})
}

// clockStep returns a step of at least so many seconds that is round on a clock, and how to write its times.
func clockStep(least float64) (step float64, layout string) {
	if least <= 0.5 {
		return max(roundUp(least), 0.001), "15:04:05.999"
	}
	for _, step := range []float64{1, 2, 5, 10, 15, 30} {
		if step >= least {
			return step, time.TimeOnly
		}
	}
	for _, minutes := range []float64{1, 2, 5, 10, 15, 30, 60, 120, 180} {
		if 60*minutes >= least {
			return 60 * minutes, "15:04"
		}
	}
	if half := day.Seconds() / 2; least <= half {
		return half, "Jan 2 15:04"
	}
	return roundUp(max(least/day.Seconds(), 1)) * day.Seconds(), "Jan 2"
}
