package ingest

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"slices"
	"time"

	"golang.org/x/sync/semaphore"

	"fix99/replay"
)

// link is an input that delivers at its own pace: a pipe, a port or a socket.
type link struct {
	name string
	kind kind
	// run feeds events until ctx is done or a pipe ends. An error fails the run.
	run func(context.Context, *feed) error
	// release, which may be nil, frees what opening the link took.
	release func()
}

// arrival is what a link's goroutine tells the decoding one.
type arrival struct {
	replay.Event
	from *feed // whose room the data takes
	err  error
	// recording is set when a pipe turns out to hold one.
	recording *bufio.Reader
}

// feed is one link's way into the queue.
type feed struct {
	*Reader
	index uint16
	queue chan<- arrival
	room  *semaphore.Weighted
}

const (
	// queueLength holds over a second of datagrams at 50,000 a second.
	queueLength = 1 << 16
	// liveRoom and pipeRoom are the bytes of one link that may wait to be decoded.
	// Beyond that a sender is made to wait, or its datagrams are dropped.
	liveRoom, pipeRoom = 16 << 20, 256 << 10
)

func (f *feed) put(ctx context.Context, a arrival) {
	select {
	case f.queue <- a:
	case <-ctx.Done():
	}
}

// tell queues an event whose data is text.
func (f *feed) tell(ctx context.Context, kind replay.Kind, text string) {
	f.put(ctx, arrival{Event: replay.Event{Kind: kind, Input: f.index, At: f.now(), Data: []byte(text)}})
}

func (f *feed) bytes(origin string, p []byte) arrival {
	return arrival{Event: replay.Event{Kind: replay.Bytes, Input: f.index, At: f.now(), Origin: origin, Data: slices.Clone(p)}, from: f}
}

// copy queues all that r gives, and returns whether there was any, and its error.
func (f *feed) copy(ctx context.Context, r io.Reader) (heard bool, err error) {
	p := make([]byte, maxChunk)
	for err == nil {
		var n int
		if n, err = r.Read(p); n == 0 {
			continue
		}
		if err := f.room.Acquire(ctx, int64(n)); err != nil {
			return heard, err
		}
		f.put(ctx, f.bytes("", p[:n]))
		heard = true
	}
	return heard, err
}

// readLinks runs each link on a goroutine, and decodes their events in the
// order of their arrival.
func (r *Reader) readLinks(ctx context.Context) error {
	if len(r.links) == 0 || ctx.Err() != nil {
		return nil
	}
	length := queueLength
	if r.mode != Live {
		length = 64
	}
	queue := make(chan arrival, length)
	running, stop := context.WithCancel(ctx)
	defer stop()
	for i, l := range r.links {
		f := &feed{r, uint16(len(r.files) + i), queue, semaphore.NewWeighted(liveRoom)}
		if l.kind == pipeKind {
			f.room = semaphore.NewWeighted(pipeRoom)
		}
		go func() {
			if err := l.run(running, f); err != nil && running.Err() == nil {
				f.put(running, arrival{err: fmt.Errorf("%s: %w", l.name, err)})
			}
		}()
	}
	go r.tick(running, &feed{Reader: r, queue: queue})

	for open := len(r.links); open > 0; {
		select {
		case <-ctx.Done():
			return r.drain(queue)
		case a := <-queue:
			if a.recording != nil {
				return r.playPipe(ctx, a.recording)
			}
			if err := r.arrive(&a, len(queue) == 0); err != nil {
				return err
			}
			if a.Kind == replay.End {
				open--
			}
		}
	}
	return nil
}

// tick queues ticks among the data, so that a delay in decoding changes nothing.
// Pipes alone are timed only while nothing waits, since they wait for us.
func (r *Reader) tick(ctx context.Context, f *feed) {
	ticker := time.NewTicker(TickEvery)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			if r.mode == Live || len(f.queue) == 0 {
				f.tell(ctx, replay.Tick, "")
			}
		}
	}
}

func (r *Reader) arrive(a *arrival, last bool) error {
	if a.err != nil || a.recording != nil {
		return a.err
	}
	if a.from != nil {
		a.from.room.Release(int64(len(a.Data)))
		if r.mode != Live {
			a.At = r.now()
		}
	}
	return r.take(&a.Event, last || a.Kind == replay.Tick || r.mode != Live)
}

// drain decodes what had arrived when the run was stopped.
func (r *Reader) drain(queue <-chan arrival) error {
	for range len(queue) {
		a := <-queue
		if err := r.arrive(&a, false); err != nil {
			return err
		}
	}
	return nil
}
