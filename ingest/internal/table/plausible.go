package table

import (
	"errors"
	"fmt"
	"time"

	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
)

// A bare number is taken for seconds. Steps of whole numbers that are all very long
// say that it counts milliseconds or microseconds since a device was switched on.
const (
	judgedSteps  = 5
	doubtfulStep = 50 * time.Second      // milliseconds at up to 20 Hz
	absurdStep   = 100_000 * time.Second // microseconds at up to 10 Hz
)

// firstSteps follows the first steps of a time that states no unit.
type firstSteps struct {
	steps    int
	shortest time.Duration
}

// review looks for what is implausible in the time t of a cell, before the clock takes it.
func (k *clock) review(c *column, cell []byte, t pseudorange.Time) {
	const year = 365 * 24 * time.Hour
	unset := func(t pseudorange.Time) bool { return time.Duration(t).Abs() < year }
	switch d := &k.first; {
	case !k.settled && k.dated && unset(t):
		k.notice(fmt.Sprintf("%s %s is in 1970, as from a clock that is not set, so the dates of reports are wrong", c.heading, quote(wire.Text(cell))))
	case !k.settled:
	case !k.live && unset(k.time) && t >= firstUnix*1e9:
		k.dated, d.steps = true, judgedSteps
		k.notice(fmt.Sprintf("%s leaps from 1970 to %s, as when a clock is set; remove the rows before that, or choose another column with --columns time=HEADING",
			c.heading, quote(wire.Text(cell))))
	case d.steps == judgedSteps || t <= k.time:
	case k.dated || c.unit.dimension != unstated || !allDigits(cell) || t.Sub(k.time) < doubtfulStep:
		d.steps = judgedSteps
	default:
		if d.steps == 0 || t.Sub(k.time) < d.shortest {
			d.shortest = t.Sub(k.time)
		}
		if d.steps++; d.steps == judgedSteps {
			k.askForUnit(c, d.shortest)
		}
	}
}

func (k *clock) askForUnit(c *column, step time.Duration) {
	text := fmt.Sprintf("read as seconds, column %s puts %v or more between rows; give its unit, as in --columns time_ms=%[3]s, time_us=%[3]s or time_s=%[3]s",
		quote(c.heading), step, c.heading)
	if step >= absurdStep && !k.live {
		k.failure = errors.New(text)
	} else {
		k.notice(text)
	}
}
