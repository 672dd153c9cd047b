package decode

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"fix99/ingest/internal/message"
	"fix99/ingest/internal/wire"
)

// State is the condition of an input, in the word that the user sees.
type State string

// The conditions.
const (
	Waiting State = "waiting"
	Reading State = "reading"
	Silent  State = "silent"
	Down    State = "down"
	Ended   State = "ended"
)

// Count is how often something was left out for one cause.
type Count struct {
	Cause string
	N     int64
}

// ledger keeps account of one input, and tells the user what is amiss with it.
type ledger struct {
	out      *output
	name     string
	delivery wire.Delivery
	base     bool // it is of the base station

	state    State
	detail   string
	format   string
	aid      bool  // its format only serves other inputs
	complete bool  // it was read to its end
	reason   error // why a stream was of no use

	bytes, measurements       int64
	skipped, dropped, ignored int64
	causes                    []Count
	puzzling                  int // streams of unknown format
	noticed                   map[string]bool
	latency                   latency
}

const (
	// maxShown is how many bad rows are shown for each cause.
	maxShown = 5
	// maxCauses and maxNotices bound what an input can make us keep.
	maxCauses, maxNotices = 64, 256
)

// Skip is part of [wire.Sink].
func (l *ledger) Skip(line int, cause, detail string) {
	if l.out.err != nil {
		return
	}
	switch before := l.countSkipped(cause, 1); {
	case before < maxShown-1:
		l.out.notify(l.name, line, detail)
	case before == maxShown-1:
		l.out.notify(l.name, line, detail+" (more of this kind are only counted)")
	}
}

// Ignore is part of [wire.Sink].
func (l *ledger) Ignore(cause string, n int) {
	if n > 0 && l.out.err == nil {
		l.ignored += int64(n)
		l.count(cause, int64(n))
	}
}

// Notice is part of [wire.Sink].
func (l *ledger) Notice(text string) {
	if l.news(text) {
		l.out.notify(l.name, 0, text)
	}
}

// Inform is [wire.Informer].
func (l *ledger) Inform(text string) {
	if l.news(text) {
		l.out.inform(l.name, text)
	}
}

// news reports whether text is yet to be told, and takes it as told.
func (l *ledger) news(text string) bool {
	if l.noticed[text] || len(l.noticed) == maxNotices {
		return false
	}
	if l.noticed == nil {
		l.noticed = map[string]bool{}
	}
	l.noticed[text] = true
	return true
}

// count adds n to a cause, and returns the count before.
func (l *ledger) count(cause string, n int64) int64 {
	i := slices.IndexFunc(l.causes, func(c Count) bool { return c.Cause == cause })
	if i < 0 && len(l.causes) == maxCauses {
		return maxShown
	}
	if i < 0 {
		i, l.causes = len(l.causes), append(l.causes, Count{Cause: cause})
	}
	l.causes[i].N += n
	return l.causes[i].N - n
}

func (l *ledger) countSkipped(cause string, n int64) int64 {
	l.skipped += n
	l.out.skipped += n
	return l.count(cause, n)
}

// drop takes the data of a [replay.Dropped] event.
func (l *ledger) drop(data string) {
	number, cause, _ := strings.Cut(message.Printable(data), " ")
	n, _ := strconv.ParseInt(number, 10, 64)
	l.dropped += n
	l.out.dropped += n
	if before := l.count(cause, n); before == 0 {
		l.out.notify(l.name, 0, l.delivery.Unit()+"s are being dropped: "+cause)
	}
}

// fail ends the run for a fault of this input, at a line or at 0.
func (l *ledger) fail(line int, text string) {
	l.out.fail(errors.New(message.At(l.name, line, message.Printable(text))))
}

// why says why the input gave no measurement.
func (l *ledger) why() string {
	switch {
	case l.reason != nil:
		return l.reason.Error()
	case l.dropped > 0 && l.bytes == 0:
		return "every " + l.delivery.Unit() + " was dropped: " + l.causes[0].Cause
	case l.format != "":
		return "it holds no measurement"
	case l.complete:
		return "it is empty"
	}
	return "nothing arrived"
}
