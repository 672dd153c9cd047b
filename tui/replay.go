package tui

import (
	"slices"
	"strconv"
	"time"
)

// speeds are the paces that the keys go through. Flat out, 0, follows the last.
var speeds = []float64{0.1, 0.25, 0.5, 1, 2, 5, 10, 30, 100, 300, 1000, 3000}

func faster(speed float64) float64 {
	if i := slices.IndexFunc(speeds, func(s float64) bool { return s > speed }); i >= 0 && speed != 0 {
		return speeds[i]
	}
	return 0
}

func slower(speed float64) float64 {
	for _, s := range slices.Backward(speeds) {
		if s < speed || speed == 0 {
			return s
		}
	}
	return speed
}

// seekStep returns a round time near a twentieth of the input. Early in a file
// its length is a poor guess, so the step is also long enough to pass an epoch.
func seekStep(r *Replay, history []Sample) time.Duration {
	if r.Length > 0 {
		return roundTime(r.Length.Seconds() / 20)
	}
	step := 10 * time.Second
	if r.Progress > 0 && r.Position > 0 {
		step = roundTime(r.Position.Seconds() / r.Progress / 20)
	}
	switch n := len(history); {
	case n > 1:
		return max(step, min(history[n-1].Time.Sub(history[n-2].Time), time.Minute))
	case n == 1 && r.Position > time.Second: // the second epoch is long in coming
		return max(step, time.Minute)
	}
	return step
}

// drawReplay draws the progress bar, one row high.
func (m *model) drawReplay(c canvas) {
	r := m.frame.Replay
	pace := "flat out"
	if r.Speed > 0 {
		pace = strconv.FormatFloat(r.Speed, 'g', 6, 64) + "×"
	}
	state, space := good.text("▶ "+pace), "pause"
	switch {
	case r.Seeking:
		state = caution.text("▶▶ seeking")
	case m.frame.Finished != "":
		state = bold.text("■ finished")
	case r.Paused:
		state, space = (caution|bold).text("‖ paused").and(faint, " "+pace), "play "
	}
	place := plain.text(stopwatch(r.Position))
	if r.Length > 0 {
		place = place.and(faint, " of "+stopwatch(r.Length))
	} else {
		place = place.and(faint, " · "+fixed(100*r.Progress, 0)+"%")
	}
	if !r.Start.IsZero() {
		place = place.and(faint, " · "+r.Start.Add(r.Position).Format(time.TimeOnly)+" UTC")
	}
	hints := []line{hint("space", space), hint("< >", "speed"), hint("← →", "seek"), hint("End", "result"), hint(".", "step")}
	if m.frame.Finished != "" {
		hints = nil
		if !r.OneWay {
			hints = []line{hint("←", "back"), hint("Home", "play again")}
		}
	}
	const leastBar = 12
	right := join("  ", place, c.fit(c.w-c.width(state)-c.width(place)-leastBar-4, "  ", hints...))
	bar := meter(accent, r.Progress, c.w-c.width(state)-c.width(right)-2)
	c.write(0, 0, join(" ", state, bar, right))
}
