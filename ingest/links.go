package ingest

import (
	"context"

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
	for open := len(links); open > 0 && !r.engine.Served(); {
		select {
		case <-ctx.Done():
			return r.drain(queue)
		case a := <-queue:
			if a.Diverted != nil {
				return r.playPipe(ctx, transport.FileOf(links[0].Name, a.Diverted))
			}
			if err := r.arrive(&a, len(queue) == 0); err != nil {
				return err
			}
			if err := files.run(ctx); err != nil {
				return err
			}
			r.caller.moveTo(r.engine.Caller())
			if a.Kind == replay.End {
				open--
			}
		}
	}
	return nil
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
