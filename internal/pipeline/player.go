package pipeline

import (
	"context"
	"errors"
	"sync"
	"time"

	"fix99/pseudorange"
	"fix99/replay"
)

// errRewind ends a pass so that the next can seek from the start.
var errRewind = errors.New("rewind")

// player decides when the next event of a file is let in. It never changes
// what the events are.
type player struct {
	paced  bool // events wait their turn; if not, none of the rest applies
	oneWay bool // the inputs cannot be read a second time

	pacer  replay.Pacer
	speed  float64
	tempo  *tempo // chooses the speed; nil once the operator has
	paused bool
	steps  int // epochs to let in although paused

	played   time.Duration // the place of the latest event let in
	position time.Duration // the same, or the target of the seek that followed
	length   time.Duration // 0 until known
	preamble float64       // the share of the input read before the first epoch, as of navigation files
	seeking  bool
	rewind   bool // the seek must start from the beginning
	finished bool
	awaited  int // the seek ends once so many events have been logged; 0 for none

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
		if p.clocks == nil || len(p.clocks) == 2*maxSources { // most have left; the others join again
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

// pace fits the speed to the data, up to an epoch at the given place, and passes
// over a gap before it that would be long in playing.
func (p *player) pace(at time.Duration) {
	if p.tempo == nil {
		return
	}
	speed := p.tempo.observe(at)
	if speed != p.speed || (at-p.played).Seconds()/speed > longestWait.Seconds() {
		p.setSpeed(speed)
	}
}

// restart readies the player for a pass from the beginning.
func (p *player) restart() {
	p.played, p.clocks, p.rewind, p.finished = 0, nil, false, false
	if p.tempo != nil {
		p.tempo.began = 0
	}
}

// end notes that a pass is over, perhaps at the end of the inputs.
func (p *player) end(ended bool) {
	if ended {
		p.length = p.played
	}
	p.finished = true
	if !p.rewind {
		p.position, p.seeking, p.steps, p.awaited = p.played, false, 0, 0
	}
}

// Replay is the state of a paced file, field for field as the screen takes it.
type Replay struct {
	Position, Length        time.Duration
	Progress, Speed         float64
	Paused, OneWay, Seeking bool
	Start                   time.Time
}

// state returns what the screen shows of the player, given the share of the input read.
func (p *player) state(read float64) *Replay {
	r := &Replay{
		Position: p.position, Length: p.length,
		Speed: p.speed, Paused: p.paused, Seeking: p.seeking, OneWay: p.oneWay,
	}
	if read > p.preamble {
		r.Progress = (read - p.preamble) / (1 - p.preamble)
	}
	if p.seeking && !p.rewind {
		r.Position = p.played
	}
	if p.length > 0 {
		r.Progress = min(float64(r.Position)/float64(p.length), 1)
	}
	return r
}

// offer lets in the event at the given place if it is due. If not, the alarm
// tells when it will be, and is nil during a pause.
func (p *player) offer(at time.Duration, epoch bool) (admitted bool, alarm <-chan time.Time) {
	if p.seeking {
		if at <= p.position {
			p.played = at
			return true, nil
		}
		p.seeking = false
		p.setSpeed(p.speed)
		p.pacer.Due(p.position, time.Now())
	}
	switch {
	case p.steps > 0:
		if epoch {
			p.steps--
		}
	case p.paused:
		return false, nil
	default:
		now := time.Now()
		if wait := p.pacer.Due(at, now).Sub(now); wait > 0 {
			return false, time.After(wait)
		}
	}
	p.played, p.position = at, at
	return true, nil
}

// admit waits until the event at the given place is due.
func (p *Pipeline) admit(ctx context.Context, at time.Duration, epoch bool) error {
	for {
		if p.player.rewind && ctx.Err() == nil {
			return errRewind
		}
		admitted, alarm := p.player.offer(at, epoch)
		if admitted {
			return nil
		}
		if p.config.Screen {
			p.board.status = p.reader.Status()
		}
		if !p.player.sleep(ctx, &p.mu, alarm) {
			if p.config.Ingest.Record != "" {
				return nil // what is recorded is also counted
			}
			return errStop
		}
	}
}

// sleep gives up the lock until the alarm or a command. It reports false if
// ctx is done.
func (p *player) sleep(ctx context.Context, lock sync.Locker, alarm <-chan time.Time) bool {
	lock.Unlock()
	defer lock.Lock()
	select {
	case <-ctx.Done():
		return false
	case <-alarm:
	case <-p.wake:
	}
	return true
}

// awaitRewind holds the result on the screen until a seek back or the end of ctx.
func (p *player) awaitRewind(ctx context.Context, lock sync.Locker) bool {
	lock.Lock()
	defer lock.Unlock()
	for !p.rewind {
		if !p.sleep(ctx, lock, nil) {
			return false
		}
	}
	return true
}
