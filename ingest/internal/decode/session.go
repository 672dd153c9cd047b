package decode

import (
	"slices"

	"fix99/ingest/internal/wire"
)

// Session is the data of a [replay.Begin] event: all that decoding depends on
// besides the later events.
type Session struct {
	Inputs   []Declared    `json:"inputs"`
	Settings wire.Settings `json:"settings"`
	Flags    []string      `json:"flags,omitempty"`
}

// Declared is one input of a [Session].
type Declared struct {
	Name     string        `json:"name"`
	Delivery wire.Delivery `json:"kind"`
	Modified int64         `json:"modified,omitempty"` // of a file, in nanoseconds since 1970
}

// StdinName is the name of standard input.
const StdinName = "stdin"

// Links counts the live inputs.
func (s *Session) Links() (n int) {
	for _, d := range s.Inputs {
		if d.Delivery.Live() {
			n++
		}
	}
	return n
}

func (s *Session) has(name string) bool {
	return slices.ContainsFunc(s.Inputs, func(d Declared) bool { return d.Name == name })
}
