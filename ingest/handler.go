package ingest

import (
	"time"

	"fix99/ingest/internal/decode"
	"fix99/ingest/internal/message"
	"fix99/ingest/internal/transport"
	"fix99/pseudorange"
)

// Handler receives what a [Reader] reads, in order, on the goroutine that
// called [Reader.Run]. Any field may be nil. An error ends the run at once.
type Handler struct {
	// Epoch must copy what it keeps. It may block, as it does to pace a file.
	Epoch func(*pseudorange.Epoch) error
	// Tick comes every [TickEvery] from live inputs and from a pipe that is
	// waiting, and never from plain files. A recording repeats its ticks, so
	// whatever is timed by them, such as staleness, replays exactly.
	Tick func(Tick) error
	// Notice gets messages for the user.
	Notice func(Notice)
	// Session comes before the epochs and ticks of each session.
	Session func(Session) error
}

// Session is the part of a run that one process read. A recording has one more
// for each time that it was resumed.
type Session struct {
	Began time.Time
	Flags []string // its [Options.Flags]
	// Resumed says that it is an earlier run's, which is played before this run's own.
	Resumed bool
	// AfterEnd says that the session before read all its inputs to their end. Open
	// is the number of epochs that it has left open, in case those files have grown.
	AfterEnd bool
	Open     int
	// Seamless says that it reads on in the same files, under the same flags.
	Seamless bool
}

// TickEvery is the time between ticks.
const TickEvery = transport.TickEvery

// Tick is a reading of the clock by which data arrives.
type Tick struct {
	Now time.Time // never decreases
	// Down is true while no live input is connected.
	Down bool
}

// Notice is a message about an input. Its text has no control characters.
type Notice struct {
	Input    string
	Line     int // 0 if it concerns no line
	Text     string
	Severity Severity
}

// Severity says whether a [Notice] needs the user's attention.
type Severity string

// The severities.
const (
	Problem Severity = ""     // something is lost, doubtful or to be put right
	Info    Severity = "info" // all is well, as in "listening on"
)

// String gives the notice as "input:line: text".
func (n Notice) String() string { return message.At(n.Input, n.Line, n.Text) }

func (h Handler) forEngine(resuming *bool) decode.Handler {
	inner := decode.Handler{Epoch: h.Epoch}
	if h.Session != nil {
		inner.Session = func(b decode.Beginning) error {
			return h.Session(Session{Began: b.Time, Flags: b.Flags, Resumed: *resuming, AfterEnd: b.AfterEnd, Open: b.Open, Seamless: b.Seamless})
		}
	}
	if h.Tick != nil {
		inner.Tick = func(now time.Time, down bool) error { return h.Tick(Tick{Now: now, Down: down}) }
	}
	if h.Notice != nil {
		inner.Notice = func(input string, line int, text string) { h.Notice(Notice{Input: input, Line: line, Text: text}) }
		inner.Info = func(input, text string) { h.Notice(Notice{Input: input, Text: text, Severity: Info}) }
	}
	return inner
}
