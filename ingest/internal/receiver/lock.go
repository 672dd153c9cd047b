package receiver

import (
	"time"

	"fix99/pseudorange/gnss"
)

// Locks finds cycle slips in the lock times that a receiver reports. Its zero
// value is ready.
type Locks struct{ last map[channel]lock }

type channel struct {
	gnss.Satellite
	gnss.Signal
}

type lock struct {
	at   gnss.Time
	held time.Duration
}

// Mark sets o.Slip, given that at time t the receiver had held the signal for
// at least held. Formats round that down, by up to half.
func (l *Locks) Mark(o *gnss.Observation, t gnss.Time, held time.Duration) {
	key := channel{o.Satellite, o.Signal}
	if o.Phase == 0 {
		delete(l.last, key)
		return
	}
	if l.last == nil {
		l.last = map[channel]lock{}
	}
	before, known := l.last[key]
	o.Slip = !known || held < before.held || 2*held < t.Sub(before.at)
	l.last[key] = lock{t, held}
}
