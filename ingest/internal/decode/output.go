package decode

import (
	"cmp"
	"time"

	"fix99/ingest/internal/message"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
)

// Handler receives what an [Engine] decodes. Any field may be nil, and an error ends the run.
type Handler struct {
	Epoch func(*pseudorange.Epoch) error
	// Tick gets the time of arrival, and whether no live input is connected.
	Tick   func(now time.Time, down bool) error
	Notice func(input string, line int, text string)
	// Info gets the notices that tell of no problem.
	Info    func(input, text string)
	Session func(Beginning) error
}

// output is the way to the handler, which closes at the first error.
type output struct {
	handler  Handler
	settings *wire.Settings // those in force
	err      error          // the handler's, or a failure: nothing more is decoded

	skipped, dropped int64 // by all inputs
	// read is the share of the input that has been read, negative if that is
	// unknown, and shown the share that has been delivered.
	read, shown float64
}

// deliver passes on an epoch that began when a share of the input had been read.
func (o *output) deliver(epoch *pseudorange.Epoch, read float64) {
	o.shown = max(o.shown, read)
	if o.handler.Epoch != nil && o.err == nil {
		o.settings.Anchors.Annotate(epoch)
		o.err = o.handler.Epoch(epoch)
	}
}

func (o *output) tick(now int64, down bool) {
	o.shown = o.read
	if o.handler.Tick != nil && o.err == nil {
		o.err = o.handler.Tick(time.Unix(0, now).UTC(), down)
	}
}

func (o *output) session(b Beginning) {
	if o.handler.Session != nil && o.err == nil {
		o.err = o.handler.Session(b)
	}
}

func (o *output) notify(input string, line int, text string) {
	if o.handler.Notice != nil && o.err == nil {
		o.handler.Notice(input, line, message.Printable(text))
	}
}

func (o *output) inform(input, text string) {
	if o.handler.Info != nil && o.err == nil {
		o.handler.Info(input, message.Printable(text))
	}
}

func (o *output) fail(err error) { o.err = cmp.Or(o.err, err) }
