// Package pipeline connects inputs to localizers, and those to reports and the
// screen. It owns the goroutines and the pacing. What is reported depends on
// the inputs' events alone, never on the wall clock, so a replay repeats it.
//
//	Pipeline  takes the reader's sessions, epochs and ticks, directly or through the relay
//	player    lets them in at the pace of play
//	locator   turns them into reports, with a track for each source on its roster
//	journal   keeps back the reports that an earlier run has written
//	outbox    writes the rest
//
// Every epoch passes through locator.add, and every report through locator.publish.
package pipeline

import (
	"io"
	"time"

	"fix99/estimator"
	"fix99/ingest"
	"fix99/internal/report"
	"fix99/internal/truth"
	"fix99/internal/when"
)

// Config sets up a [Pipeline].
type Config struct {
	Inputs     []string
	Ingest     ingest.Options
	Simulation *Simulation // takes the place of Inputs

	// Settings are those that Ingest.Flags stand for. Recorded gives those of a
	// recorded session that has other flags; if it is nil, all sessions are alike.
	Settings
	Recorded func(flags []string) (Settings, error)

	Window   when.Window   // the part of the inputs that is used
	Smooth   bool          // make each report from the whole of the inputs, which are read twice
	Duration time.Duration // after which to stop; 0 for never
	// Speed is in data seconds a second, and 0 is flat out. Without it, files
	// play on a screen at a speed that suits their data, and all else flat out.
	Speed *float64

	// Log is the file to which Report writes, if it does. Continued says that it
	// holds the reports of the run being resumed.
	Log       *report.File
	Continued bool

	// Screen keeps what [Pipeline.View] shows, and keeps the run open for a
	// seek after the input has ended.
	Screen bool
	// Histories is the number of sources of which [Summary.Results] tells.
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

// Settings shape the reports. Each session of a recording has its own.
type Settings struct {
	Estimator   estimator.Config
	Truth       *truth.Table
	Coordinates report.Coordinates
	Watch       Watch

	Every        time.Duration // between reports; 0 for final ones only, or [Auto]
	RestartEvery time.Duration // 0 for never
	ForgetAfter  time.Duration // of silence, which ends a source; 0 for never
}

// Auto as [Settings.Every] reports each second at first. An estimate at rest
// changes ever more slowly, so it is reported ever more seldom.
const Auto time.Duration = -1

// every returns the time between reports of something that has lasted so long.
func (s *Settings) every(age time.Duration) time.Duration {
	switch {
	case s.Every != Auto:
		return s.Every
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
