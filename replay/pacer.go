package replay

import "time"

// Pacer maps the time of recorded data onto the wall clock. It does not sleep,
// so that its caller can wait for other things too. The zero value plays flat out.
type Pacer struct {
	speed float64
	begun bool
	data  time.Duration // the latest data time
	due   time.Time     // when that was due
}

// SetSpeed sets the seconds of data to a second of play, or 0 for no waiting,
// and starts afresh: the next data is due at once. Call it after a pause or a
// seek too.
func (p *Pacer) SetSpeed(speed float64) { *p = Pacer{speed: speed} }

// maxLag is how far behind a slow consumer may fall and still be hurried.
const maxLag = time.Second

// Due returns when data stamped t is due, given the time now. t may count from
// any start. Data older than earlier data is due at once.
func (p *Pacer) Due(t time.Duration, now time.Time) time.Time {
	switch {
	case p.speed <= 0:
		return now
	case !p.begun || now.Sub(p.due) > maxLag || p.data-t > maxLag:
		p.begun, p.data, p.due = true, t, now
	case t > p.data:
		const forever = float64(1 << 62)
		p.data, p.due = t, p.due.Add(time.Duration(min(float64(t-p.data)/p.speed, forever)))
	}
	return p.due
}
