package pipeline

import (
	"math"
	"slices"
	"time"
)

const (
	// roundGap parts two rounds of epochs. A round may be a burst, as from
	// anchors that are polled in turn.
	roundGap = 500 * time.Millisecond
	// longestWait is as long as a screen can stand still without looking hung.
	longestWait = 2 * time.Second
	// roundsASecond is the pace of sparse data: a round for each picture.
	roundsASecond = 10
	// recentRounds is enough for their median to ignore a few outages.
	recentRounds = 9
)

// tempo finds a speed that suits a file, from the times of its epochs.
type tempo struct {
	began   time.Duration   // the place of the present round
	periods []time.Duration // between the latest rounds
	speed   float64
}

// observe takes in the place of an epoch and returns the speed: real time,
// unless that would leave the screen waiting for most rounds.
func (t *tempo) observe(at time.Duration) float64 {
	if at-t.began < roundGap {
		return max(t.speed, 1)
	}
	t.periods = append(t.periods[max(len(t.periods)+1-recentRounds, 0):], at-t.began)
	t.began, t.speed = at, 1
	sorted := slices.Sorted(slices.Values(t.periods))
	if period := sorted[(len(sorted)-1)/2].Round(time.Second); period > longestWait {
		t.speed = roundsASecond * period.Seconds()
		decade := math.Pow10(int(math.Log10(t.speed)) - 1)
		t.speed = decade * math.Round(t.speed/decade)
	}
	return t.speed
}
