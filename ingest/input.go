package ingest

import (
	"cmp"
	"container/list"
	"fmt"
	"slices"
	"strings"

	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
)

// input is the decoding side of one file or link, and the sink of its streams.
type input struct {
	*engine
	InputStatus
	kind     kind
	modified int64
	aid      bool // its format only serves other inputs
	complete bool // it was read to its end

	streams   list.List // the one most recently heard comes last
	origins   map[string]*list.Element
	firstHost string
	queue     []item // from next on, waiting for the merger
	next      int
	sorter    sorter

	heard   int64 // when bytes last arrived
	rated   int64 // Measurements when the rate was last measured
	reason  error // why a stream was of no use
	noticed map[string]bool
}

const (
	// maxSenders is how many senders' streams are kept on one input. One that is
	// pushed out starts afresh when it is heard again.
	maxSenders = 1024
	// maxShown is how many bad rows are shown for each cause.
	maxShown = 5
	// maxCauses and maxNotices bound what an input can make us keep.
	maxCauses, maxNotices = 64, 256
)

func (in *input) write(origin string, p []byte) {
	in.Bytes += int64(len(p))
	in.Health, in.heard = Reading, in.now
	at, ok := in.origins[origin]
	if !ok {
		at = in.admit(origin)
	}
	in.streams.MoveToBack(at)
	streamAt(at).write(p)
}

func streamAt(at *list.Element) *stream {
	s, _ := at.Value.(*stream)
	return s
}

func (in *input) admit(origin string) *list.Element {
	host := origin[:max(strings.LastIndexByte(origin, ':'), 0)]
	if in.origins == nil {
		in.origins, in.firstHost = map[string]*list.Element{}, host
	}
	if in.streams.Len() == maxSenders {
		in.remove(in.streams.Front())
	}
	s := &stream{input: in, origin: origin}
	s.wire = wire.Stream{Sink: in, Queue: in, Run: &in.run, Input: in.Name, Live: in.kind.live(), Datagrams: in.kind == datagramKind}
	if host != in.firstHost {
		s.wire.Source = host
	} else if in.links > 1 && in.kind.live() {
		s.wire.Source = in.Name
	}
	in.origins[origin] = in.streams.PushBack(s)
	return in.origins[origin]
}

func (in *input) remove(at *list.Element) {
	s := streamAt(at)
	in.streams.Remove(at)
	delete(in.origins, s.origin)
	in.reason = cmp.Or(s.end(), in.reason)
}

func (in *input) each(f func(*stream)) {
	for at := in.streams.Front(); at != nil; at = at.Next() {
		f(streamAt(at))
	}
}

func (in *input) up(detail string) {
	if in.Health != Reading {
		in.Health = Waiting
	}
	in.Detail = printable(detail)
	in.notify(in.Name, 0, detail)
}

func (in *input) down(reason string) {
	in.each((*stream).gap)
	in.Health, in.Detail = Down, printable(reason)
	in.notify(in.Name, 0, reason+"; trying again")
}

// end takes the end of a file or pipe, with a reason if it was cut short.
func (in *input) end(reason string) {
	if reason != "" {
		in.each((*stream).gap)
		in.Skip(0, "cut short", reason)
	}
	in.complete = true
	in.close()
	if in.Format == "" && in.reason != nil && in.Bytes > 0 {
		in.fail(fmt.Errorf("%s: %s", in.Name, printable(in.reason.Error())))
	}
}

// abandon ends an input at whatever point it has reached.
func (in *input) abandon() {
	in.each((*stream).gap)
	in.close()
}

func (in *input) close() {
	for in.streams.Len() > 0 {
		in.remove(in.streams.Front())
	}
	in.releaseHeld()
	if in.Health == Down && in.Bytes == 0 {
		in.reason = fmt.Errorf("nothing arrived: %s", in.Detail)
	}
	in.Health, in.Rate = Ended, 0
}

// why says why the input gave no measurement.
func (in *input) why() string {
	switch {
	case in.reason != nil:
		return in.reason.Error()
	case in.Dropped > 0 && in.Bytes == 0:
		return "every datagram was dropped: " + in.Causes[0].Cause
	case in.Format != "":
		return "it holds no measurement"
	case in.complete:
		return "it is empty"
	}
	return "nothing arrived"
}

// count adds n to a cause, and returns the count before.
func (in *input) count(cause string, n int64) int64 {
	i := slices.IndexFunc(in.Causes, func(c Count) bool { return c.Cause == cause })
	if i < 0 && len(in.Causes) == maxCauses {
		return maxShown
	}
	if i < 0 {
		i, in.Causes = len(in.Causes), append(in.Causes, Count{Cause: cause})
	}
	in.Causes[i].N += n
	return in.Causes[i].N - n
}

func (in *input) countSkipped(cause string, n int64) int64 {
	in.Skipped += n
	in.skipped += n
	return in.count(cause, n)
}

func (in *input) drop(cause string, n int64) {
	in.Dropped += n
	in.dropped += n
	if cause = printable(cause); in.count(cause, n) == 0 {
		in.notify(in.Name, 0, "datagrams are being dropped: "+cause)
	}
}

// Skip is part of [wire.Sink], as are the methods that follow.
func (in *input) Skip(line int, cause, detail string) {
	if in.err != nil {
		return
	}
	switch before := in.countSkipped(cause, 1); {
	case before < maxShown-1:
		in.notify(in.Name, line, detail)
	case before == maxShown-1:
		in.notify(in.Name, line, detail+" (more of this kind are only counted)")
	}
}

func (in *input) Ignore(cause string, n int) {
	if n > 0 && in.err == nil {
		in.Ignored += int64(n)
		in.count(cause, int64(n))
	}
}

func (in *input) Notice(text string) {
	if in.noticed[text] || len(in.noticed) == maxNotices {
		return
	}
	if in.noticed == nil {
		in.noticed = map[string]bool{}
	}
	in.noticed[text] = true
	in.notify(in.Name, 0, text)
}

func (in *input) Row(r *wire.Row) {
	if in.err != nil {
		return
	}
	in.Measurements++
	if in.Holding() {
		in.queueRow(r)
	} else if !in.hold(r) {
		in.assembler.row(in, r)
	}
}

func (in *input) Epoch(e *pseudorange.Epoch) {
	if in.err != nil {
		return
	}
	in.Measurements += int64(len(e.Measurements))
	if in.Holding() {
		in.queueEpoch(e)
	} else {
		in.assembler.whole(in, e)
	}
}
