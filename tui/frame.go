package tui

import (
	"time"

	"fix99/estimator"
	"fix99/geo"
	"fix99/pseudorange"
)

// Frame is all that the screen shows at one moment. Whoever makes a frame
// changes nothing in it afterwards, so a frozen view needs no lock.
type Frame struct {
	// Snapshot is that of the chosen source, at the run's own level. Before
	// any source is heard it is the zero value, perhaps with Waiting set.
	Snapshot estimator.Snapshot
	Levels   Levels   // the same moment at the levels that a key selects
	History  []Sample // the chosen source's, from [History.Samples]
	Truth    *geo.Vec // where the source is known to be, in the snapshot's frame, or nil
	// Trail is the way that the source has come, oldest first. If it is empty,
	// the trail is drawn from History.
	Trail []geo.Vec
	// Silence is the time for which a stale source has not been heard, or 0.
	Silence time.Duration

	WaveSpeed *WaveSpeed // of sound, where it is learnt
	Clocks    []Clock    // the sensors' own, where they run free

	// Displacement words how far the chosen source has moved, if that is watched.
	Displacement string
	Zones        []Zone
	// Anchors are those of the whole site. Without them, its plan has the chosen source's sensors.
	Anchors []Anchor

	Sources   []Source // in the order first heard
	Inputs    []Input
	Events    []Event   // the latest hundred or so, oldest first
	Replay    *Replay   // nil where the input cannot be paced
	Recording Recording // zero when nothing is recorded
	// OutputBlocked says that measuring waits for the output to take a report.
	OutputBlocked bool
	// Finished says why no more data will come, as in "end of input". It is
	// empty until then.
	Finished string
}

// Source is one line in the list of sources.
type Source struct {
	Name  string
	State estimator.State
	N     int // measurements received; a receiver's fix counts once
	// HalfWidth is that of the widest position axis, or 0 if not known.
	HalfWidth float64

	// Estimate is at the run's own level, or nil. Sources share a plan only if
	// they have the same Frame and Datum.
	Estimate *estimator.Estimate
	Frame    pseudorange.Frame
	Datum    string
	Age      time.Duration // of the latest measurement in Estimate

	Zones string // those that it is in, and with a ? those that it may be in
	Alarm bool   // it has moved beyond the limit
}

// Input is the health of one file, port or socket.
type Input struct {
	Name   string // as the operator wrote it, less any password
	Format string // empty until detected
	Health Health
	Detail string // the cause and the remedy, when all is not well

	Rate         float64 // measurements a second, lately, by the wall clock
	Bytes        int64
	Measurements int64
	Skipped      int64 // bad rows, sentences or frames
	Dropped      int64 // lost or refused before they were decoded

	Silence time.Duration // since bytes last arrived, or 0 if none have
}

// Health is the condition of an input.
type Health string

// The conditions of an input.
const (
	Waiting  Health = "waiting" // open, and nothing understood yet
	Flowing  Health = "ok"
	Silent   Health = "silent"   // open, but the data have stopped
	Down     Health = "down"     // failed or disconnected
	Unusable Health = "unusable" // data arrive, and cannot give a measurement
	Ended    Health = "ended"    // read to its end
)

// Event is one line of the log.
type Event struct {
	Time    time.Time // by the data, or else by their arrival; zero for a file without dates
	Text    string
	Problem bool
	Place   time.Duration // in a replay, as [Replay.Position]
}

// Replay is the state of a paced file.
type Replay struct {
	Position time.Duration // data time since the start of the input
	Length   time.Duration // of the whole input, or 0 while it is not known
	Progress float64       // from 0 to 1
	Speed    float64       // data seconds a second; 0 is flat out
	Paused   bool
	OneWay   bool      // a pipe, which cannot be read again
	Seeking  bool      // on its way to the target of a [Seek]
	Start    time.Time // the data's time at Position 0; zero if they have no dates
}

// Recording is the state of the file to which the input is recorded.
type Recording struct {
	Path  string
	Bytes int64
	Fault string // why it stopped, or empty
}

// Command is what a key asks of the run.
type Command struct {
	Action Action
	Source string        // for Restart
	Speed  float64       // for SetSpeed; 0 is flat out
	To     time.Duration // for Seek, as [Replay.Position]
}

// Action is the kind of a command.
type Action int

// The actions. All but Restart are sent only while a frame has a [Replay].
const (
	Restart       Action = iota // close the source's estimate and begin anew
	Pause                       // hold the replay
	Resume                      // let it go on
	Step                        // pause, and take in one more epoch
	SetSpeed                    // change the pace
	Seek                        // go to a time, or to the end if it lies beyond; a pause holds
	NextEvent                   // pause at the next event
	PreviousEvent               // pause at the one before
)
