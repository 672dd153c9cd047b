package broker

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"sync"
	"sync/atomic"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"
)

const (
	// maxWaiting reports wait for the broker: those of every source of the largest
	// run, in some 25 MB.
	maxWaiting = 1 << 15
	// maxUnconfirmed reports are on their way at once, which carries 5,000 a second
	// over a round trip of 50 ms.
	maxUnconfirmed = 256
	// The wait before another connection doubles from the first to the second.
	minBackOff, maxBackOff = 100 * time.Millisecond, 2 * time.Second
)

// Publisher sends each source's reports to a topic of its own, at QoS 1 if the broker
// allows it. It never makes its caller wait: when the broker is slow or away, the oldest are dropped.
// They are not retained, since an old position would pass for the present one.
type Publisher struct {
	address *Address
	notice  func(string)

	waiting chan message
	given   int64 // by the caller
	full    sync.Once
	// confirmed counts the reports that the broker has acknowledged.
	confirmed atomic.Int64

	stop  context.CancelFunc
	ended chan struct{}
	// These belong to the sending goroutine until it has ended.
	served bool  // the broker has accepted a login
	err    error // why the latest connection failed
	qos    byte
	// first is the report that each connection begins with until it is confirmed, and
	// rebuffs counts those that ended on it.
	first    *message
	rebuffs  int
	rebuffed bool // there has ever been one
}

type message struct {
	source  string
	payload []byte
}

// NewPublisher starts to connect. From any goroutine, notice gets messages for the
// operator. If the broker refuses before it has ever served, refused is called,
// and [Publisher.Close] has the reason.
func NewPublisher(a *Address, notice func(string), refused func()) *Publisher {
	ctx, stop := context.WithCancel(context.Background())
	p := &Publisher{address: a, notice: notice, qos: 1, waiting: make(chan message, maxWaiting), stop: stop, ended: make(chan struct{})}
	go func() {
		defer close(p.ended)
		if !p.keepConnected(ctx) {
			refused()
		}
	}()
	return p
}

// Publish queues a report, and keeps the payload. Calls must not overlap.
func (p *Publisher) Publish(source string, payload []byte) {
	p.given++
	if len(p.waiting) == cap(p.waiting) {
		select {
		case <-p.waiting:
			p.full.Do(func() { p.notice("the broker is not keeping up, so the oldest reports are dropped and counted") })
		default:
		}
	}
	p.waiting <- message{source, payload}
}

// Close gives the broker so much time to take what waits. It returns the number
// of reports that the broker never confirmed, and an error if it was never reached
// or refused them all.
func (p *Publisher) Close(patience time.Duration) (dropped int64, err error) {
	close(p.waiting)
	if p.given == 0 {
		patience = 0
	}
	defer time.AfterFunc(patience, p.stop).Stop()
	<-p.ended
	p.stop()
	_, refused := errors.AsType[RefusedError](p.err)
	if !p.served && (refused || p.given > 0) || p.rebuffed && p.confirmed.Load() == 0 {
		err = fmt.Errorf("nothing was published: %w", p.err)
	}
	return p.given - p.confirmed.Load(), err
}

// keepConnected sends until all is sent or ctx is done. It reports false for a refusal.
func (p *Publisher) keepConnected(ctx context.Context) bool {
	var said string // why the connection is down
	p.err = errors.New("the broker did not answer")
	for wait := minBackOff; ; wait = min(2*wait, maxBackOff) {
		c, err := p.address.Connect(ctx)
		if err == nil {
			if said != "" {
				p.notice("connected")
			}
			p.served, said = true, ""
			before := p.confirmed.Load()
			err = p.send(c)
			if p.confirmed.Load() > before {
				wait = minBackOff
			}
		}
		if err == nil || ctx.Err() != nil {
			return true
		}
		p.err = cause(err)
		if _, refused := errors.AsType[RefusedError](err); refused && !p.served {
			return false
		}
		if reason := p.err.Error(); reason != said {
			said = reason
			p.notice(reason + "; trying again")
		}
		select {
		case <-time.After(wait):
		case <-ctx.Done():
			return true
		}
	}
}

// cause strips an error of the operation and address, which a message already has.
func cause(err error) error {
	if errors.Is(err, io.EOF) {
		return errors.New("the broker closed the connection")
	}
	if e, ok := errors.AsType[*net.OpError](err); ok {
		return e.Err
	}
	return err
}

// send publishes on one connection, and closes it. It returns nil once the queue is closed
// and all is confirmed. Of what is unconfirmed when it ends, only the first is sent again.
func (p *Publisher) send(c *Conn) error {
	defer func() { _ = c.Close() }()
	if more, err := p.sendFirst(c); !more {
		return err
	}
	unconfirmed, qos := make(chan paho.Token, maxUnconfirmed), p.qos
	// Paho may block in Publish beyond the end of a connection, so that has a goroutine of its own.
	go func() {
		defer close(unconfirmed)
		for m, ok := p.next(c); ok; m, ok = p.next(c) {
			select {
			case unconfirmed <- c.publish(p.address.topicOf(m.source), qos, m.payload):
			case <-c.Done():
			}
		}
	}()
	for {
		select {
		case <-c.Done():
			return c.Err()
		case request, more := <-unconfirmed:
			if !more {
				return c.Err()
			}
			if err := c.await(request); err != nil {
				return err
			}
			p.confirmed.Add(1)
		}
	}
}

// sendFirst sends one report alone, and reports whether more may follow. MQTT 3.1.1
// lets a broker refuse a QoS only by hanging up, so after two rebuffs the other is
// tried, and after two more the next report.
func (p *Publisher) sendFirst(c *Conn) (more bool, err error) {
	const tries = 2
	if p.first == nil {
		m, ok := p.next(c)
		if !ok {
			return false, c.Err()
		}
		p.first = &m
	}
	qos := p.qos
	if p.rebuffs >= tries {
		qos = 1 - qos
	}
	if err := c.await(c.publish(p.address.topicOf(p.first.source), qos, p.first.payload)); err != nil {
		if !errors.Is(err, errNoAnswer) && !errors.Is(c.Err(), context.Canceled) {
			p.rebuffs++
			p.rebuffed = true
		}
		if p.rebuffs == 2*tries {
			p.first, p.rebuffs = nil, 0
		}
		return false, err
	}
	if qos < p.qos {
		p.notice("the broker hangs up on QoS 1, so reports go at QoS 0")
	}
	p.qos, p.first, p.rebuffs = qos, nil, 0
	p.confirmed.Add(1)
	return true, nil
}

// next returns the next report, unless the connection or the queue has ended.
func (p *Publisher) next(c *Conn) (m message, ok bool) {
	if c.Err() == nil {
		select {
		case m, ok = <-p.waiting:
		case <-c.Done():
		}
	}
	return m, ok
}
