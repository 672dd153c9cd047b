package tui

import (
	"fix99/estimator"
	"fix99/internal/monitor"
)

// These types are defined apart from the screen, so that a headless run needs
// no terminal library. "go doc -all fix99/internal/monitor" describes their fields.
type (
	// Frame is all that the screen shows at one moment. Whoever makes a frame
	// changes nothing in it afterwards, so a frozen view needs no lock.
	Frame = monitor.Frame
	// Source is one line in the list of sources.
	Source = monitor.Source
	// Input is the health of one file, port or socket.
	Input = monitor.Input
	// Health is the condition of an input.
	Health = monitor.Health
	// Event is one line of the log.
	Event = monitor.Event
	// Replay is the state of a paced file.
	Replay = monitor.Replay
	// Recording is the state of the file to which the input is recorded.
	Recording = monitor.Recording
	// Command is what a key asks of the run.
	Command = monitor.Command
	// Action is the kind of a command.
	Action = monitor.Action

	// Levels holds one estimate at 95, 99 and 99.9%.
	Levels = monitor.Levels
	// Sample is an estimate at one moment of a run.
	Sample = monitor.Sample
	// History keeps evenly spaced samples of a whole run in bounded memory. Call
	// its Observe after each epoch, and its Samples for [Frame.History]. The zero
	// value is ready for use.
	History = monitor.History
)

// The conditions of an input.
const (
	Waiting = monitor.Waiting // open, and nothing understood yet
	Flowing = monitor.Flowing
	Silent  = monitor.Silent // open, but the data have stopped
	Down    = monitor.Down   // failed or disconnected
	Ended   = monitor.Ended  // read to its end
)

// The actions. All but Restart are sent only while a frame has a [Replay].
const (
	Restart  = monitor.Restart  // close the source's estimate and begin anew
	Pause    = monitor.Pause    // hold the replay
	Resume   = monitor.Resume   // let it go on
	Step     = monitor.Step     // pause, and take in one more epoch
	SetSpeed = monitor.SetSpeed // change the pace
	Seek     = monitor.Seek     // go to a time, or to the end if it lies beyond; a pause holds
)

// LevelsOf returns the localizer's present estimate at each level.
func LevelsOf(l *estimator.Localizer) Levels { return monitor.LevelsOf(l) }
