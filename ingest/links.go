package ingest

import (
	"context"
	"time"

	"fix99/ingest/internal/decode"
	"fix99/ingest/internal/transport"
	"fix99/replay"
)

// readLinks decodes the links' events in the order of their arrival. Files
// that go with a link, as a rover's does with a base, are read in step with it.
func (r *Reader) readLinks(ctx context.Context, files *fileReader) error {
	links := r.inputs.links
	if len(links) == 0 || ctx.Err() != nil {
		return nil
	}
	running, stop := context.WithCancel(ctx)
	defer stop()
	queue := transport.Listen(running, links, len(r.inputs.files), r.clock.now)
	alarm := time.NewTimer(time.Hour)
	defer alarm.Stop()
	for open := len(links); open > 0 && !r.engine.Served(); {
		select {
		case <-ctx.Done():
			return r.drain(queue)
		case <-r.whenDue(alarm, len(queue)):
			if err := r.takeDue(len(queue)); err != nil {
				return err
			}
		case a := <-queue:
			if a.Diverted != nil {
				return r.playPipe(ctx, transport.FileOf(links[0].Name, a.Diverted))
			}
			if err := r.follow(ctx, &a, len(queue) == 0, files); err != nil {
				return err
			}
			if a.Kind == replay.End {
				open--
			}
		}
	}
	return nil
}

// follow takes an arrival, and keeps the files and the caller in step with it.
func (r *Reader) follow(ctx context.Context, a *transport.Arrival, last bool, files *fileReader) error {
	if err := r.arrive(a, last); err != nil {
		return err
	}
	err := files.run(ctx)
	r.caller.moveTo(r.engine.Caller())
	return err
}

// whenDue sets the alarm for the next epoch that waits. It returns nil if none
// does, or if arrivals are queued, since each of those moves the time on too.
func (r *Reader) whenDue(alarm *time.Timer, queued int) <-chan time.Time {
	due, ok := r.engine.Due()
	if !ok || queued > 0 {
		return nil
	}
	alarm.Reset(time.Duration(due - r.clock.now()))
	return alarm.C
}

// takeDue records that an epoch has waited long enough, unless its rows may be among those queued.
func (r *Reader) takeDue(queued int) error {
	if queued > 0 {
		return nil
	}
	return r.takeNow(&replay.Event{Kind: replay.Tick, Data: []byte(decode.DueTick)})
}

// arrive takes an arrival. last says that no other is waiting.
func (r *Reader) arrive(a *transport.Arrival, last bool) error {
	if a.Err != nil || a.Diverted != nil {
		return a.Err
	}
	a.Free()
	if a.Kind == replay.Bytes && r.mode != Live {
		return r.takeNow(&a.Event) // a pipe's bytes have waited for us
	}
	return r.take(&a.Event, last || a.Kind == replay.Tick || r.mode != Live)
}

// drain decodes what had arrived when the run was stopped.
func (r *Reader) drain(queue <-chan transport.Arrival) error {
	for range len(queue) {
		a := <-queue
		if err := r.arrive(&a, false); err != nil {
			return err
		}
	}
	return nil
}

// playPipe plays a recording that comes through a pipe.
func (r *Reader) playPipe(ctx context.Context, f *transport.File) error {
	rec, err := readRecording(f)
	if err != nil {
		return err
	}
	r.engine.Forget()
	return rec.play(ctx, r.engine, true)
}
