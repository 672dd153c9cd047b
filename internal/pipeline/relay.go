package pipeline

import (
	"cmp"

	"fix99/ingest"
	"fix99/internal/report"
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
// two cost about the same, and the first writes the reports, since many burden the second.
// The locator sees the same events as without it.
type relay struct {
	p          *Pipeline
	open       *batch      // being filled
	full, free chan *batch // to the estimating goroutine, and back
	err        error       // the locator's, once a batch has brought it back
}

// batch is epochs with storage of their own.
type batch struct {
	epochs       []carried
	measurements []pseudorange.Measurement
	sky          []pseudorange.Satellite
	progress     float64
	// These come back with it.
	reports []*report.Report
	err     error
}

// newBatch has room to spare, since growing would touch more memory than a
// short run otherwise does.
func newBatch() *batch {
	return &batch{epochs: make([]carried, 0, batchSize), measurements: make([]pseudorange.Measurement, 0, batchSize+batchSize/8)}
}

// carried is an epoch with the inputs' losses up to it. Of its slices only the
// lengths count: their contents are the next in the batch's storage.
type carried struct {
	pseudorange.Epoch
	skipped, dropped int64
}

func newRelay(p *Pipeline) *relay {
	r := &relay{p: p, open: newBatch(), full: make(chan *batch, batches), free: make(chan *batch, batches)}
	for range batches {
		r.free <- newBatch()
	}
	go func() {
		var err error
		for b := range r.full {
			if err == nil {
				err = r.estimate(b)
			}
			b.err = err
			r.free <- b
		}
	}()
	return r
}

// wrap puts the relay in front of a handler. Other events than epochs are rare in
// files, so they wait their turn and then take the direct way.
func (r *relay) wrap(direct ingest.Handler) ingest.Handler {
	return ingest.Handler{
		Epoch: r.add,
		Session: func(s ingest.Session) error {
			if err := r.drain(); err != nil {
				return err
			}
			return direct.Session(s)
		},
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
	b.measurements, b.sky = append(b.measurements, e.Measurements...), append(b.sky, e.Sky...)
	b.epochs = b.epochs[:len(b.epochs)+1]
	c := &b.epochs[len(b.epochs)-1]
	c.Epoch = *e
	c.skipped, c.dropped = r.p.reader.Lost()
	if max(len(b.measurements), len(b.sky), len(b.epochs)) >= batchSize {
		r.send()
	}
	return r.err
}

// send hands over a copy of the open batch. Memory that the other core has read
// is slow to write piecemeal, and quick to overwrite whole.
func (r *relay) send() {
	b, open := <-r.free, r.open
	r.err = cmp.Or(r.err, r.p.outbox.writeTaken(b.reports), b.err)
	b.reports = nil
	b.epochs = append(b.epochs[:0], open.epochs...)
	b.measurements = append(b.measurements[:0], open.measurements...)
	b.sky = append(b.sky[:0], open.sky...)
	b.progress = r.p.reader.Progress()
	r.full <- b
	*open = batch{epochs: open.epochs[:0], measurements: open.measurements[:0], sky: open.sky[:0]}
}

// drain returns when the locator has seen every epoch so far: batches come back
// in order, so one full round brings back the last that held any.
func (r *relay) drain() error {
	for range batches + 1 {
		r.send()
	}
	return r.err
}

// close drains the relay and ends its goroutine.
func (r *relay) close() error {
	defer close(r.full)
	return r.drain()
}

// estimate hands a batch to the locator.
func (r *relay) estimate(b *batch) error {
	if len(b.epochs) == 0 {
		return nil
	}
	p := r.p
	p.mu.Lock()
	defer p.mu.Unlock()
	defer func() { b.reports = p.outbox.take() }()
	e, measurements, sky := new(pseudorange.Epoch), b.measurements, b.sky
	for i := range b.epochs {
		c := &b.epochs[i]
		*e = c.Epoch
		e.Measurements, measurements = measurements[:len(e.Measurements)], measurements[len(e.Measurements):]
		e.Sky, sky = sky[:len(e.Sky)], sky[len(e.Sky):]
		p.locator.skipped, p.locator.dropped = c.skipped, c.dropped
		if err := p.locator.add(e); err != nil {
			return err
		}
	}
	if b.progress >= 0 {
		p.config.Progress(b.progress)
	}
	return nil
}
