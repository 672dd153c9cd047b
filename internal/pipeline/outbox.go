package pipeline

import (
	"cmp"
	"sync"
	"time"

	"fix99/internal/report"
)

// outbox writes reports without holding the pipeline's lock, so that an output
// that blocks, such as a pipe that nobody reads, leaves the screen alive. Its
// methods are called with that lock held.
type outbox struct {
	config  *Config
	idle    sync.Cond // on the pipeline's lock; signals the end of a write
	queue   []*report.Report
	writing time.Time // when the present write began; zero between writes
	failure error     // the first of the output
}

func (o *outbox) put(r *report.Report) { o.queue = append(o.queue, r) }

// deliver returns when the output has taken every report so far, in order. It
// gives up the lock meanwhile.
func (o *outbox) deliver() error {
	for !o.writing.IsZero() {
		o.idle.Wait()
	}
	if len(o.queue) == 0 {
		return o.failure
	}
	reports := o.take()
	if o.failure != nil {
		return o.failure
	}
	o.writing = time.Now()
	o.idle.L.Unlock()
	err := o.write(reports)
	o.idle.L.Lock()
	o.writing, o.failure = time.Time{}, err
	o.idle.Broadcast()
	return err
}

func (o *outbox) take() (reports []*report.Report) {
	reports, o.queue = o.queue, nil
	return reports
}

// writeTaken writes reports that have been taken. It needs no lock, as only the goroutine
// that would deliver calls it, and only in a run without a screen.
func (o *outbox) writeTaken(reports []*report.Report) error {
	if o.failure == nil && len(reports) > 0 {
		o.failure = o.write(reports)
	}
	return o.failure
}

func (o *outbox) write(reports []*report.Report) error {
	for _, r := range reports {
		if err := o.config.Report(r); err != nil {
			return cmp.Or(err, o.config.Flush())
		}
	}
	return o.config.Flush()
}

// deliverLater delivers on behalf of a caller that must not wait. A failure
// ends the run at its next event.
func (o *outbox) deliverLater() {
	go func() {
		o.idle.L.Lock()
		defer o.idle.L.Unlock()
		_ = o.deliver()
	}()
}

// blockedAfter is how long a write may take before the operator is told.
const blockedAfter = 2 * time.Second

func (o *outbox) blocked() bool {
	return !o.writing.IsZero() && time.Since(o.writing) >= blockedAfter
}
