package pipeline

import (
	"cmp"
	"context"
	"errors"
	"time"

	"fix99/ingest"
	"fix99/pseudorange"
	"fix99/replay"
	"fix99/tui"
)

// errRewind ends a pass so that the next can seek from the start.
var errRewind = errors.New("rewind")

// player decides when the next event of a file is let in. It never changes
// what the events are.
type player struct {
	pacer  replay.Pacer
	speed  float64
	paused bool
	steps  int // epochs to let in although paused

	played   time.Duration // the place of the latest event let in
	position time.Duration // the same, or the target of the seek that followed
	length   time.Duration // 0 until known
	seeking  bool
	rewind   bool // the seek must start from the beginning
	finished bool

	clocks map[string]*sourceClock
	wake   chan struct{} // a command has changed something
}

// sourceClock maps one source's time onto the player's.
type sourceClock struct {
	latest pseudorange.Time
	place  time.Duration
}

// place returns an epoch's time since the start of play. Each source joins at
// the present place, since sources need not share a clock.
func (p *player) place(e *pseudorange.Epoch) time.Duration {
	c := p.clocks[e.Source]
	if c == nil {
		if p.clocks == nil {
			p.clocks = map[string]*sourceClock{}
		}
		c = &sourceClock{e.Time, p.played}
		p.clocks[e.Source] = c
	}
	if step := e.Time.Sub(c.latest); step > -disorder {
		c.place += step
	}
	c.latest = e.Time
	return max(c.place, p.played)
}

func (p *player) setSpeed(speed float64) {
	p.speed = speed
	p.pacer.SetSpeed(speed)
}

// restart readies the player for a pass from the beginning.
func (p *player) restart() {
	p.played, p.clocks, p.rewind, p.finished = 0, nil, false, false
}

// end notes that a pass is over, perhaps at the end of the inputs.
func (p *player) end(ended bool) {
	if ended {
		p.length = p.played
	}
	if p.finished = true; !p.rewind {
		p.position, p.seeking, p.steps = p.played, false, 0
	}
}

func (p *Pipeline) paced() bool {
	return p.mode != ingest.Live && (p.config.Screen || p.player.speed > 0)
}

// admit waits until the event at the given place is due.
func (p *Pipeline) admit(ctx context.Context, at time.Duration, epoch bool) error {
	pl := &p.player
	for {
		var alarm <-chan time.Time
		switch {
		case pl.rewind && ctx.Err() == nil:
			return errRewind
		case pl.seeking && at <= pl.position:
			pl.played = at
			return nil
		case pl.seeking:
			pl.seeking = false
			pl.setSpeed(pl.speed)
			pl.pacer.Due(pl.position, time.Now())
			continue
		case pl.steps > 0:
			if epoch {
				pl.steps--
			}
			pl.played, pl.position = at, at
			return nil
		case !pl.paused:
			now := time.Now()
			wait := pl.pacer.Due(at, now).Sub(now)
			if wait <= 0 {
				pl.played, pl.position = at, at
				return nil
			}
			alarm = time.After(wait)
		}
		if p.config.Screen {
			p.board.status = p.reader.Status()
		}
		if !p.sleep(ctx, alarm) {
			if p.config.Ingest.Record != "" {
				return nil // what is recorded is also counted
			}
			return errStop
		}
	}
}

// sleep gives up the lock until the alarm or a command. It reports false if
// ctx is done.
func (p *Pipeline) sleep(ctx context.Context, alarm <-chan time.Time) bool {
	p.mu.Unlock()
	defer p.mu.Lock()
	select {
	case <-ctx.Done():
		return false
	case <-alarm:
	case <-p.player.wake:
	}
	return true
}

// awaitRewind holds the result on the screen until a seek back or the end of ctx.
func (p *Pipeline) awaitRewind(ctx context.Context) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	for !p.player.rewind {
		if !p.sleep(ctx, nil) {
			return false
		}
	}
	return true
}

// Send carries out a command from the screen. It does not wait for a seek.
func (p *Pipeline) Send(c tui.Command) {
	p.mu.Lock()
	defer p.mu.Unlock()
	pl := &p.player
	switch c.Action {
	case tui.Restart:
		p.restartSource(c.Source)
	case tui.Pause:
		pl.paused = true
	case tui.Resume:
		pl.paused, pl.steps = false, 0
		pl.setSpeed(pl.speed)
	case tui.Step:
		if pl.paused = true; !pl.finished {
			pl.steps++
		}
	case tui.SetSpeed:
		pl.setSpeed(c.Speed)
	case tui.Seek:
		p.seek(max(c.To, 0))
	}
	select {
	case pl.wake <- struct{}{}:
	default:
	}
}

// oneWay reports whether the inputs cannot be read a second time.
func (p *Pipeline) oneWay() bool {
	return p.config.Ingest.Record != "" || p.mode == ingest.Piped && p.config.Simulation == nil
}

func (p *Pipeline) seek(to time.Duration) {
	pl := &p.player
	back := to < pl.played
	switch {
	case back && p.oneWay():
		p.board.log("cannot seek back in a pipe, or while recording", false)
	case back || pl.rewind || !pl.finished:
		pl.position, pl.seeking, pl.rewind, pl.steps = to, true, pl.rewind || back, 0
		if back {
			p.reported = max(p.reported, p.events)
		}
	}
}

func (p *Pipeline) restartSource(name string) {
	t := p.survey.byName[name]
	if t == nil || p.player.finished {
		p.board.log("nothing to restart: no estimate is open", false)
		return
	}
	p.reported, p.closed = 0, false                    // from here on, reports differ from an earlier pass's
	if cmp.Or(p.survey.restart(t), p.flush()) == nil { // else p.failure ends the run at its next event
		t.history, t.result = new(tui.History), nil
		p.board.log(label(name)+"restarted", false)
	}
}
