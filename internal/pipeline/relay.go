package pipeline

import (
	"cmp"

	"fix99/ingest"
	"fix99/pseudorange"
)

const (
	// batchSize is enough measurements to make a hand-over cheap, and few enough
	// to stay in a core's cache.
	batchSize = 1024
	// batches lets either side run ahead of the other for a moment.
	batches = 3
)

// relay lets a file be decoded on one goroutine and estimated on another. The
// two cost about the same. The survey sees the same events as without it.
type relay struct {
	p          *Pipeline
	open       *batch      // being filled
	full, free chan *batch // to the estimating goroutine, and back
	err        error       // the survey's, once a batch has brought it back
}

// batch is epochs with storage of their own.
type batch struct {
	epochs       []carried
	measurements []pseudorange.Measurement
	sky          []pseudorange.Satellite
	progress     float64
	err          error
}

// newBatch has room to spare, since growing would touch more memory than a
// short run otherwise does.
func newBatch() *batch {
	return &batch{epochs: make([]carried, 0, batchSize), measurements: make([]pseudorange.Measurement, 0, batchSize+batchSize/8)}
}

// carried is an epoch with the inputs' losses up to it.
type carried struct {
	pseudorange.Epoch
	skipped, dropped int64
}

func newRelay(p *Pipeline) *relay {
	r := &relay{p: p, open: newBatch(), full: make(chan *batch, batches), free: make(chan *batch, batches)}
	for range batches - 1 {
		r.free <- newBatch()
	}
	go func() {
		var err error
		for b := range r.full {
			if err == nil {
				err = r.estimate(b)
			}
			*b = batch{epochs: b.epochs[:0], measurements: b.measurements[:0], sky: b.sky[:0], err: err}
			r.free <- b
		}
	}()
	return r
}

// wrap puts the relay in front of a handler. Ticks and notices are rare in
// files, so they wait their turn and then take the direct way.
func (r *relay) wrap(direct ingest.Handler) ingest.Handler {
	return ingest.Handler{
		Epoch: r.add,
		Tick: func(t ingest.Tick) error {
			if err := r.drain(); err != nil {
				return err
			}
			return direct.Tick(t)
		},
		Notice: func(n ingest.Notice) {
			if r.drain() == nil {
				direct.Notice(n)
			}
		},
	}
}

func (r *relay) add(e *pseudorange.Epoch) error {
	b := r.open
	m, s := len(b.measurements), len(b.sky)
	b.measurements, b.sky = append(b.measurements, e.Measurements...), append(b.sky, e.Sky...)
	b.epochs = append(b.epochs, carried{Epoch: *e})
	c := &b.epochs[len(b.epochs)-1]
	c.Measurements, c.Sky = b.measurements[m:], b.sky[s:]
	c.skipped, c.dropped = r.p.reader.Lost()
	if max(len(b.measurements), len(b.sky), len(b.epochs)) >= batchSize {
		r.send()
	}
	return r.err
}

// send hands over the open batch and takes a free one.
func (r *relay) send() {
	r.open.progress = r.p.reader.Status().Progress
	r.full <- r.open
	r.open = <-r.free
	if r.open.err != nil {
		r.err = r.open.err
	}
}

// drain returns when the survey has seen every epoch so far: batches come back
// in order, so one full round brings back the last that held any.
func (r *relay) drain() error {
	for range batches {
		r.send()
	}
	return r.err
}

// close drains the relay and ends its goroutine.
func (r *relay) close() error {
	defer close(r.full)
	return r.drain()
}

// estimate hands a batch to the survey.
func (r *relay) estimate(b *batch) error {
	if len(b.epochs) == 0 {
		return nil
	}
	p := r.p
	p.mu.Lock()
	defer p.mu.Unlock()
	for i := range b.epochs {
		c := &b.epochs[i]
		p.survey.skipped, p.survey.dropped = c.skipped, c.dropped
		if err := p.survey.add(&c.Epoch); err != nil {
			return cmp.Or(p.outbox.deliver(), err)
		}
	}
	if b.progress >= 0 {
		p.config.Progress(b.progress)
	}
	return p.outbox.deliver()
}
