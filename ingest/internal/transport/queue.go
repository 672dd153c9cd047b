package transport

import (
	"context"
	"fmt"
	"io"
	"slices"
	"time"

	"golang.org/x/sync/semaphore"

	"fix99/ingest/internal/wire"
	"fix99/replay"
)

// TickEvery is the time between ticks.
const TickEvery = 100 * time.Millisecond

const (
	// liveQueue holds over a second of datagrams at 50,000 a second. Pipes wait
	// for us, so they need no more than pipeQueue.
	liveQueue, pipeQueue = 1 << 16, 64
	// liveRoom and pipeRoom are the bytes of one link that may wait to be decoded.
	// Beyond that a sender is made to wait, or its datagrams are dropped.
	liveRoom, pipeRoom = 16 << 20, 256 << 10
	// MaxChunk is the most bytes in one read.
	MaxChunk = 64 << 10
)

// Arrival is an event from a link, unless Err or Diverted is set.
type Arrival struct {
	replay.Event
	// Err ends the run.
	Err error
	// Diverted is the content of a pipe that is handed over whole: see [Pipe.Link].
	Diverted io.Reader

	room *semaphore.Weighted // that Data takes
}

// Free lets the link queue as many bytes again. The receiver calls it once.
func (a *Arrival) Free() {
	if a.room != nil {
		a.room.Release(int64(len(a.Data)))
	}
}

// Listen runs the links until ctx is done, and returns their events and the
// ticks in the order of arrival. Events number the links from first on, and bear
// the time of now, which any goroutine may call.
func Listen(ctx context.Context, links []*Link, first int, now func() int64) <-chan Arrival {
	live := slices.ContainsFunc(links, func(l *Link) bool { return l.Delivery.Live() })
	length := pipeQueue
	if live {
		length = liveQueue
	}
	queue := make(chan Arrival, length)
	for i, l := range links {
		room := int64(liveRoom)
		if l.Delivery == wire.FromPipe {
			room = pipeRoom
		}
		f := &feed{input: uint16(first + i), now: now, queue: queue, room: semaphore.NewWeighted(room)}
		go func() {
			if err := l.run(ctx, f); err != nil && ctx.Err() == nil {
				f.put(ctx, Arrival{Err: fmt.Errorf("%s: %w", l.Name, err)})
			}
		}()
	}
	go tick(ctx, &feed{now: now, queue: queue}, live)
	return queue
}

// tick queues ticks among the data, so that a delay in decoding changes nothing.
// Pipes alone are timed only while nothing waits, since they wait for us.
func tick(ctx context.Context, f *feed, live bool) {
	ticker := time.NewTicker(TickEvery)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			if live || len(f.queue) == 0 {
				f.tell(ctx, replay.Tick, "")
			}
		}
	}
}

// feed is one link's way into the queue.
type feed struct {
	input uint16
	now   func() int64
	queue chan<- Arrival
	room  *semaphore.Weighted
}

func (f *feed) put(ctx context.Context, a Arrival) {
	select {
	case f.queue <- a:
	case <-ctx.Done():
	}
}

// tell queues an event whose data is text.
func (f *feed) tell(ctx context.Context, kind replay.Kind, text string) {
	f.put(ctx, Arrival{Event: replay.Event{Kind: kind, Input: f.input, At: f.now(), Data: []byte(text)}})
}

func (f *feed) arrival(origin string, p []byte) Arrival {
	return Arrival{Event: replay.Event{Kind: replay.Bytes, Input: f.input, At: f.now(), Origin: origin, Data: slices.Clone(p)}, room: f.room}
}

// send queues bytes from a sender, and waits for room. The origin is empty
// where a link has only one.
func (f *feed) send(ctx context.Context, origin string, p []byte) error {
	if len(p) == 0 {
		return nil
	}
	if err := f.room.Acquire(ctx, int64(len(p))); err != nil {
		return err
	}
	f.put(ctx, f.arrival(origin, p))
	return nil
}

// offer queues a datagram if there is room. A sixteenth of the queue is kept
// for ticks and counts.
func (f *feed) offer(origin string, p []byte) bool {
	if len(f.queue) > cap(f.queue)*15/16 || !f.room.TryAcquire(int64(len(p))) {
		return false
	}
	select {
	case f.queue <- f.arrival(origin, p):
		return true
	default:
		f.room.Release(int64(len(p)))
		return false
	}
}

// copy sends all that r gives, and returns whether there was any, and its error.
func (f *feed) copy(ctx context.Context, origin string, r io.Reader) (heard bool, err error) {
	p := make([]byte, MaxChunk)
	for err == nil {
		var n int
		n, err = r.Read(p)
		if n == 0 {
			continue
		}
		if err := f.send(ctx, origin, p[:n]); err != nil {
			return heard, err
		}
		heard = true
	}
	return heard, err
}
