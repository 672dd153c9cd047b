// Package pipeline connects inputs to localizers, and those to reports and the
// screen. It owns the goroutines and the pacing. What is reported depends on
// the inputs' events alone, never on the wall clock, so a replay repeats it.
package pipeline

import (
	"io"
	"time"

	"fix99/estimator"
	"fix99/ingest"
	"fix99/internal/report"
	"fix99/internal/truth"
)

// Config sets up a [Pipeline].
type Config struct {
	Inputs     []string
	Ingest     ingest.Options
	Simulation *Simulation // takes the place of Inputs
	Estimator  estimator.Config
	Truth      *truth.Table

	Every        time.Duration // between reports; 0 for final ones only, or [Auto]
	RestartEvery time.Duration // 0 for never
	Duration     time.Duration // after which to stop; 0 for never
	// Speed is in data seconds a second, and 0 is flat out. Without it, files
	// play on a screen at a speed that suits their data, and all else flat out.
	Speed *float64

	// Continued says that the output holds the reports of the run being resumed.
	Continued bool

	// Screen keeps what [Pipeline.View] shows, and keeps the run open for a
	// seek after the input has ended.
	Screen bool
	// Histories is the number of sources of which [Pipeline.Results] tells.
	Histories int

	// Report gets each report. Flush follows at once, or within milliseconds
	// where a file is read flat out. Notice gets messages for the operator,
	// unless there is a screen. Progress gets the share read of files, now and
	// then. None may be nil. Report and Flush are called one at a time, and may
	// block: measuring then waits, and the screen does not.
	Report   func(*report.Report) error
	Flush    func() error
	Notice   func(text string)
	Progress func(share float64)
}

// Auto as [Config.Every] reports each second at first. An estimate at rest
// changes ever more slowly, so it is reported ever more seldom.
const Auto time.Duration = -1

// every returns the time between reports of something that has lasted so long.
func (c *Config) every(age time.Duration) time.Duration {
	switch {
	case c.Every != Auto:
		return c.Every
	case age < 10*time.Minute:
		return time.Second
	case age < time.Hour:
		return 10 * time.Second
	}
	return time.Minute
}

// Simulation is an input that the program makes itself.
type Simulation struct {
	Name   string
	Length time.Duration
	Open   func() (io.Reader, error) // gives the same bytes each time
}
