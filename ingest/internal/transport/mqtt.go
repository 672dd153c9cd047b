package transport

import (
	"context"
	"errors"
	"math"
	"net/url"
	"sync/atomic"

	"fix99/ingest/internal/message"
	"fix99/ingest/internal/wire"
	"fix99/internal/broker"
)

// subscriber reads the topics of an MQTT broker, each as a sender of its own.
type subscriber struct {
	address *broker.Address
	served  bool
	dropped tally
}

func openMQTT(u *url.URL, _ *Options) (*Link, error) {
	address, err := broker.FilterAt(u)
	if err != nil {
		return nil, message.Usagef("%v", err)
	}
	s := &subscriber{address: address}
	return &Link{Delivery: wire.FromTopics, run: func(ctx context.Context, f *feed) error {
		go s.dropped.keepReporting(ctx, f)
		return keepConnected(ctx, f, func(ctx context.Context) (*connection, error) { return s.dial(ctx, f) })
	}}, nil
}

// dial subscribes. A refusal ends the run only before the broker has served:
// later it is as likely to be starting up.
func (s *subscriber) dial(ctx context.Context, f *feed) (*connection, error) {
	var heard atomic.Bool
	conn, err := s.address.Connect(ctx)
	if err == nil {
		err = conn.Subscribe(func(m broker.Message) {
			if s.take(f, m) {
				heard.Store(true)
			}
		})
		if err != nil {
			_ = conn.Close() // it never fails
		}
	}
	if _, refused := errors.AsType[broker.RefusedError](err); refused && !s.served {
		return nil, finalError{err}
	}
	if err != nil {
		return nil, err
	}
	s.served = true
	return &connection{detail: "subscribed", Closer: conn, read: func(context.Context, *feed) (bool, error) {
		<-conn.Done()
		return heard.Load(), disconnected(conn.Err())
	}}, nil
}

// take passes on a message or counts it, and reports whether it was passed on.
func (s *subscriber) take(f *feed, m broker.Message) bool {
	switch {
	case len(m.Payload) == 0: // it clears a retained message
	case m.Retained:
		s.dropped.add("retained, so of unknown age", 1)
	case len(m.Topic) > math.MaxUint8: // as much as a recording holds
		s.dropped.add("topic over 255 bytes", 1)
	case len(m.Payload) > broker.MaxPayload: // well within what a recording holds in one event
		s.dropped.add("payload over 1 MiB", 1)
	case !f.offer(m.Topic, m.Payload):
		s.dropped.add(tooFast, 1)
	default:
		return true
	}
	return false
}
