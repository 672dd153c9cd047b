package pipeline

import (
	"time"

	"fix99/internal/history"
)

// Controls steer a run from any goroutine. None of them waits for the run.
type Controls struct{ p *Pipeline }

// Controls returns the run's controls.
func (p *Pipeline) Controls() Controls { return Controls{p} }

// change alters the player under the lock, and wakes the run to see it.
func (c Controls) change(alter func(*player)) {
	c.p.mu.Lock()
	defer c.p.mu.Unlock()
	alter(&c.p.player)
	select {
	case c.p.player.wake <- struct{}{}:
	default:
	}
}

// Pause holds a replay.
func (c Controls) Pause() { c.change(func(pl *player) { pl.paused = true }) }

// Resume lets it go on.
func (c Controls) Resume() {
	c.change(func(pl *player) {
		pl.paused, pl.steps = false, 0
		pl.setSpeed(pl.speed)
	})
}

// Step pauses, and takes in one more epoch.
func (c Controls) Step() {
	c.change(func(pl *player) {
		pl.paused = true
		if !pl.finished {
			pl.steps++
		}
	})
}

// SetSpeed sets the pace in data seconds a second; 0 is flat out.
func (c Controls) SetSpeed(speed float64) {
	c.change(func(pl *player) {
		pl.tempo = nil
		pl.setSpeed(speed)
	})
}

// Seek goes to a time, or to the end if it lies beyond. A pause holds.
func (c Controls) Seek(to time.Duration) { c.change(func(*player) { c.seek(max(to, 0)) }) }

// seek is Seek under the lock.
func (c Controls) seek(to time.Duration) {
	pl := &c.p.player
	switch back := to < pl.played; {
	case back && pl.oneWay:
		c.p.board.log("cannot seek back in a pipe, or while recording", false)
	case back || pl.rewind || !pl.finished:
		pl.position, pl.seeking, pl.rewind, pl.steps, pl.awaited = to, true, pl.rewind || back, 0, 0
		if back {
			c.p.reported = max(c.p.reported, c.p.events)
		}
	}
}

// Restart closes a source's estimate and begins anew.
func (c Controls) Restart(source string) {
	p := c.p
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.config.Smooth {
		p.board.log("a smoothed run cannot be restarted; use --from or --restart-every", false)
		return
	}
	t := p.locator.byName[source]
	if t == nil || p.player.finished {
		p.board.log("nothing to restart: no estimate is open", false)
		return
	}
	p.reported, p.closed = 0, false // from here on, reports differ from an earlier pass's
	p.journal.old = false
	p.locator.restart(t)
	p.outbox.deliverLater()
	t.earlier = t.outcome()
	t.history, t.trail, t.result = new(history.History), history.Trail{}, nil
	p.board.log(label(source)+"restarted", false)
}
