package tui

import (
	"context"
	"errors"

	"fix99/estimator"
)

// Options connects the screen to a run. The screen calls its functions one at
// a time.
type Options struct {
	// Frame returns the present state, showing the named source, or the first
	// one if there is none of that name. The screen asks some ten times a second,
	// so a slow terminal only makes it ask less often.
	Frame func(source string) Frame
	// Send carries out a command. It must not wait for a seek to arrive.
	Send func(Command)
	// Save writes the report that is on show, and returns the file's name.
	Save func(estimator.Snapshot) (string, error)

	ASCII bool // draw with ASCII characters alone
}

// Run shows the screen on standard output until the operator quits or ctx is
// done, and leaves the terminal as it found it. Keys come from the terminal
// even when standard input is a pipe. Signals are left to the caller.
func Run(ctx context.Context, o Options) error { return errors.ErrUnsupported }
