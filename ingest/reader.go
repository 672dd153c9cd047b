package ingest

import (
	"context"
	"errors"
	"io"
	"net/netip"
	"time"

	"fix99/pseudorange"
)

// Options sets up a [Reader]. The zero value is the default in every field.
// When a recording is read, those that shape decoding default to the values
// with which it was made.
type Options struct {
	Anchors       string            // a table of sensors' positions
	WaveSpeed     float64           // turns times into ranges, in m/s; that of light
	Clock         pseudorange.Clock // the user's choice, which groups rows that have no time
	Systems       string            // satellite systems as RINEX letters, such as "GE"; all
	ElevationMask *float64          // degrees

	// Allow lists the networks whose datagrams are accepted; all.
	Allow []netip.Prefix
	// Stdin is the input "-"; os.Stdin.
	Stdin io.Reader

	// Record names a new file in which to record the inputs. With Resume the
	// file may exist: it is then played first, and appended to.
	Record string
	Resume bool
	// Flags are kept in the recording for [RecordedFlags].
	Flags []string
}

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
}

// TickEvery is the time between ticks.
const TickEvery = 100 * time.Millisecond

// Tick is a reading of the clock by which data arrives.
type Tick struct {
	Now time.Time // never decreases
	// Down is true while no live input is connected.
	Down bool
	// Replayed is true of a tick that comes from a recording.
	Replayed bool
}

// Notice is a message about an input. Its text has no control characters.
type Notice struct {
	Input string
	Line  int // 0 if it concerns no line
	Text  string
}

// String gives the notice as "input:line: text".
func (n Notice) String() string { return n.Text }

// Mode says what sets the pace of a run.
type Mode uint8

// The modes.
const (
	Files    Mode = iota // plain files: pace them by their epochs' times
	Recorded             // a recording of live inputs: pace it by its ticks
	Piped                // a pipe, which can be paced like files but not read twice
	Live                 // at least one live input
)

// ErrUsage is wrapped by errors that lie in how an input or option is written.
var ErrUsage = errors.New("wrong input")

// Reader reads a set of inputs once. To seek in [Files] or [Recorded], open
// them again: the same calls follow. A Reader is not safe for concurrent use,
// but a handler may call its methods.
type Reader struct{}

// Open checks and opens the inputs. Each is a file, "-", a serial device, or a
// serial://, udp://, tcp://, gpsd:// or ntrip:// address.
func Open(inputs []string, o Options) (*Reader, error) { return &Reader{}, nil }

// Run reads until the inputs end or ctx is done, delivers the epochs still
// open, and returns nil. Otherwise it returns a handler's error, a failure, or
// the reason why the inputs gave no measurement.
func (r *Reader) Run(ctx context.Context, h Handler) error { return nil }

// Close releases the inputs and completes the recording.
func (r *Reader) Close() error { return nil }

// Mode says what sets the pace.
func (r *Reader) Mode() Mode { return Files }

// Status describes the inputs now. The result is the caller's own.
func (r *Reader) Status() Status { return Status{} }

// RecordedFlags returns the [Options.Flags] with which a recording was begun,
// or nil if the file is no recording.
func RecordedFlags(path string) []string { return nil }
