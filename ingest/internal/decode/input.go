package decode

import (
	"cmp"
	"container/list"
	"fmt"
	"net/netip"
	"strings"

	"fix99/ingest/internal/message"
	"fix99/ingest/internal/wire"
)

// input is the decoding side of one file or link: a stream for each of its senders.
type input struct {
	*ledger
	lane   *lane
	roster *roster
	run    *wire.Run
	// Of a file: its time, and once it has ended, what is needed to go on if it grows.
	modified int64
	former   *sender
	sequel   *wire.Format
	// named says that the input's name must tell its source from those of other links.
	named bool

	streams   list.List // the one most recently heard comes last
	origins   map[string]*list.Element
	firstHost string

	heard  int64   // when bytes last arrived
	ticked int64   // when the latest tick came
	rate   float64 // measurements a second
	rated  int64   // the measurements when that was last measured
}

// write takes bytes from a sender.
func (in *input) write(now int64, origin string, p []byte) {
	in.bytes += int64(len(p))
	in.state, in.heard = Reading, now
	if in.delivery == wire.FromTopics {
		if isReport(p) {
			in.Ignore("a report of fix99", 1)
			return
		}
		p = oneLine(p)
	}
	at, ok := in.origins[origin]
	if !ok {
		at = in.admit(now, origin)
	}
	in.streams.MoveToBack(at)
	streamAt(at).write(now, p)
}

func streamAt(at *list.Element) *stream {
	s, _ := at.Value.(*stream)
	return s
}

// admit begins the stream of a new sender.
func (in *input) admit(now int64, origin string) *list.Element {
	if in.streams.Len() == in.delivery.MaxSenders() {
		in.remove(in.streams.Front())
	}
	from := &sender{lane: in.lane, roster: in.roster, label: cmp.Or(message.Printable(origin), in.name), began: now}
	from.base = in.sourceOf(origin)
	if in.former != nil {
		from.succeed(in.former)
	}
	s := &stream{ledger: in.ledger, sender: from, linger: in.delivery.Linger(), origin: origin, sequel: in.sequel}
	s.wire = wire.Stream{
		Sink: from, Queue: from, Run: in.run, Input: in.name, Source: from.base,
		Live: in.delivery.Live(), Datagrams: in.delivery.Pieces(), Base: in.base,
	}
	if in.delivery == wire.FromTopics {
		s.wire.Sink, s.wire.Topic = topic{from}, from.base
	}
	if in.origins == nil {
		in.origins = map[string]*list.Element{}
	}
	in.origins[origin] = in.streams.PushBack(s)
	return in.origins[origin]
}

// sourceOf returns the [wire.Stream.Source] of a new sender.
func (in *input) sourceOf(origin string) string {
	_, notAddress := netip.ParseAddrPort(origin)
	if in.delivery == wire.FromTopics || origin != "" && notAddress != nil {
		return message.Printable(origin) // a topic, or a device behind the link
	}
	host := origin[:max(strings.LastIndexByte(origin, ':'), 0)]
	in.firstHost = cmp.Or(in.firstHost, host)
	switch {
	case host != in.firstHost:
		return host
	case in.named:
		return in.name
	}
	return ""
}

func (in *input) remove(at *list.Element) {
	s := streamAt(at)
	in.streams.Remove(at)
	delete(in.origins, s.origin)
	in.reason = cmp.Or(s.end(), in.reason)
	if in.delivery == wire.FromTopics { // whose name alone tells its receiver
		delete(in.roster.receivers, s.sender.base)
	}
	if in.delivery != wire.FromFile || in.name == StdinName {
		return
	}
	in.former = s.sender
	if headed, ok := s.decoder.(wire.Headed); ok {
		in.sequel = cmp.Or(headed.Sequel(), in.sequel)
	}
}

// tick passes over the streams that had done all their waiting by the tick
// before, so that senders which have left cost nothing.
func (in *input) tick(now int64) {
	var first *list.Element
	settled := in.ticked - int64(max(patience, in.delivery.Linger()))
	for at := in.streams.Back(); at != nil && streamAt(at).sender.heard > settled; at = at.Prev() {
		first = at
	}
	for at := first; at != nil; at = at.Next() {
		streamAt(at).tick(now, in.state == Down)
	}
	in.ticked = now
}

// gap tells every stream that bytes were lost.
func (in *input) gap() {
	for at := in.streams.Front(); at != nil; at = at.Next() {
		streamAt(at).gap()
	}
}

func (in *input) up(detail string) {
	if in.state != Reading {
		in.state = Waiting
	}
	in.detail = message.Printable(detail)
	in.out.inform(in.name, detail)
}

// leave ends the stream of a client that has gone. A reason says that it did not hang up in order.
func (in *input) leave(origin, reason string) {
	at := in.origins[origin]
	if at == nil {
		return
	}
	if reason != "" {
		streamAt(at).gap()
	}
	in.remove(at)
}

// down takes the loss of the link or, with an origin, of one of its clients.
func (in *input) down(origin, reason string) {
	if origin != "" {
		in.leave(origin, reason)
		return
	}
	in.gap()
	in.state, in.detail = Down, message.Printable(reason)
	in.out.notify(in.name, 0, reason+"; trying again")
}

// end takes the end of a file or pipe, with a reason if it was cut short.
func (in *input) end(reason string) {
	if reason != "" {
		in.gap()
		in.Skip(0, "cut short", reason)
	}
	in.complete = true
	in.close()
	if in.format == "" && in.reason != nil && in.bytes > 0 {
		in.fail(0, in.reason.Error())
	}
}

// abandon ends an input at whatever point it has reached.
func (in *input) abandon() {
	in.gap()
	in.close()
}

func (in *input) close() {
	for in.streams.Len() > 0 {
		in.remove(in.streams.Front())
	}
	in.lane.settle()
	if in.state == Down && in.bytes == 0 {
		in.reason = fmt.Errorf("nothing arrived: %s", in.detail)
	}
	in.state, in.rate = Ended, 0
}
