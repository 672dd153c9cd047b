package decode

import (
	"time"

	"fix99/ingest/internal/wire"
)

// Session is the data of a [replay.Begin] event: all that decoding depends on
// besides the later events.
type Session struct {
	Inputs   []Declared    `json:"inputs"`
	Settings wire.Settings `json:"settings"`
	Flags    []string      `json:"flags,omitempty"`
	// Prompt is [wire.Run.Prompt]. A session that was recorded without it plays as it ran.
	Prompt bool `json:"prompt,omitempty"`
}

// Beginning tells a handler of a session. Package ingest documents the fields.
type Beginning struct {
	Time     time.Time
	Flags    []string
	AfterEnd bool
	Open     int
	Seamless bool
}

// Declared is one input of a [Session]. A file that an earlier one had goes on where it stopped.
type Declared struct {
	Name     string        `json:"name"`
	Delivery wire.Delivery `json:"kind"`
	Modified int64         `json:"modified,omitempty"` // of a file, in nanoseconds since 1970
	// Base says that the input is of the base station.
	Base bool `json:"base,omitempty"`
}

// StdinName is the name of standard input.
const StdinName = "stdin"

// Links counts the live inputs.
func (s *Session) Links() int { return s.links(false) + s.links(true) }

func (s *Session) links(ofBase bool) (n int) {
	for _, d := range s.Inputs {
		if d.Delivery.Live() && d.Base == ofBase {
			n++
		}
	}
	return n
}

// names returns the set of its inputs.
func (s *Session) names() map[string]bool {
	names := make(map[string]bool, len(s.Inputs))
	for _, d := range s.Inputs {
		names[d.Name] = true
	}
	return names
}

// open counts the epochs that have yet to leave.
func (a *assembler) open() (n int) {
	for d := a.oldest; d != nil; d = d.later {
		if !d.sent && d.released < len(d.measurements) {
			n++
		}
	}
	return n
}
