// Package wire is the contract between package decode and the decoders of its
// formats.
//
// A decoder is a pure function of the calls that it receives. It does no I/O,
// reads no clock, starts no goroutine and logs nothing, so a recording of those
// calls reproduces its output exactly. Its output must not depend on where a
// byte stream is cut into chunks, and its memory is bounded whatever it is sent.
package wire

import (
	"cmp"
	"slices"
	"time"

	"fix99/geo"
	"fix99/pseudorange"
)

// Format is one kind of content.
type Format struct {
	Name string
	// Sniff reports whether a stream that begins with head has this format. It
	// is asked again as head grows, up to [MaxHead], and should say yes
	// as soon as it can: a live link is slow. head may begin with junk or half
	// a message, and end anywhere. Gzip, UTF-16 and a byte-order mark are gone.
	Sniff func(head []byte, s *Stream) bool
	// Hint, which may be nil, says what is amiss with a head that no format
	// claimed but that resembles this one. Otherwise it returns "".
	Hint func(head []byte, s *Stream) string
	// New returns a decoder, which is then written the stream from its first byte.
	New func(*Stream) Decoder
	// Aid marks files that only serve others, such as ephemerides. They are
	// read first, and are not expected to give epochs.
	Aid bool
}

// Limits, all far above real use.
const (
	MaxHead = 64 << 10 // bytes in which a format must show itself
	MaxLine = 64 << 10 // bytes in a line
	MaxName = 256      // bytes in the name of a sensor or source
)

// Decoder turns the bytes of one [Stream] into calls on its [Sink].
type Decoder interface {
	// Write decodes the next bytes, which it must not keep or change. An error
	// says that the stream cannot be read at all. It fails the run if the
	// stream is a file; a live stream is detected afresh.
	Write(p []byte) error
	// Idle says that the stream has been silent for a while: [Linger] if it is
	// live, longer for a pipe. Whatever waits only for more bytes is due.
	Idle()
	// Gap says that bytes were lost: half a message will not be completed.
	Gap()
	// End emits what is left. Its error says why the stream was of no use, and
	// is shown only if the stream gave no measurement.
	End() error
}

// Namer is a [Decoder] that can name its content better than its format does.
// It is asked after each Write, and may return "".
type Namer interface{ Name() string }

// Linger is the longest that live data waits for the rest of its epoch.
const Linger = 500 * time.Millisecond

// Stream is one sequence of bytes: a file, a connection, or one sender's
// datagrams. To filter what another decoder emits, give it a copy of the Stream
// with another Sink.
type Stream struct {
	Sink
	*Run
	// Input is the name of the file or link.
	Input string
	// Source is the name for a source that the data does not name. It is empty
	// unless several receivers could otherwise be taken for one.
	Source string
	// Topic is the MQTT topic that the stream is of, or empty.
	Topic string
	// Live is true of a link, and false of a file or a pipe.
	Live bool
	// Base says that the stream is of the base station, and gives no source of its own.
	Base bool
	// Datagrams says that each Write is one datagram, whose last line may lack
	// its line end.
	Datagrams bool
	// Queue may be nil where output never waits.
	Queue
}

// Queue holds a file's output while it is merged with that of other files.
// Files are read ahead for this, so a decoder whose work depends on that of the
// files before it must put the work in the queue, not its result.
type Queue interface {
	// Holding reports whether the stream's output is being queued now.
	Holding() bool
	// InTurn queues work, which runs after all of any file that is earlier than
	// t. What it emits is passed on at once. Its error is taken like that of
	// [Decoder.End].
	InTurn(t pseudorange.Time, work func() error)
	// Identify runs work, now or in its turn, with the name of the source for an
	// epoch of a receiver that the data does not name. Epochs of the kind
	// [pseudorange.Fixes] get theirs without asking.
	Identify(seen Sighting, work func(source string))
}

// Queued reports whether there is a [Queue] and it is holding.
func (s *Stream) Queued() bool { return s.Queue != nil && s.Holding() }

// Run is what the decoders of one run share.
type Run struct {
	Settings
	// Now is when the latest bytes arrived, or for a file when it was last
	// modified. Only on a live stream is it fit to be the time of the data.
	Now pseudorange.Time
	// Based says that one of the inputs is a base station.
	Based bool
	// Prompt says that a live epoch goes as soon as it seems whole, without lingering.
	Prompt bool

	shared map[any]any
}

// Settings are the user's choices. Zero values select the defaults.
type Settings struct {
	Anchors       *Anchors          `json:"anchors,omitempty"`
	WaveSpeed     float64           `json:"wave_speed,omitempty"` // m/s
	Clock         pseudorange.Clock `json:"clock,omitempty"`
	Systems       string            `json:"systems,omitempty"`        // RINEX letters, such as "GE"
	ElevationMask *float64          `json:"elevation_mask,omitempty"` // degrees
	Prefer        Preference        `json:"prefer,omitempty"`
	BasePosition  *geo.Vec          `json:"base_position,omitempty"` // of its marker, in ECEF
	Columns       string            `json:"columns,omitempty"`       // of tables, as NAME=HEADING,…
	Height        *float64          `json:"height,omitempty"`        // the source's, for sensors that have none
	Sigma         Sigma             `json:"sigma,omitzero"`
	Sync          bool              `json:"sync,omitempty"` // the sensors' clocks run free
}

// Or fills the settings that the user left open from those of a recording.
func (s *Settings) Or(recorded Settings) Settings {
	return Settings{
		Anchors:       cmp.Or(s.Anchors, recorded.Anchors),
		WaveSpeed:     cmp.Or(s.WaveSpeed, recorded.WaveSpeed),
		Clock:         cmp.Or(s.Clock, recorded.Clock),
		Systems:       cmp.Or(s.Systems, recorded.Systems),
		ElevationMask: cmp.Or(s.ElevationMask, recorded.ElevationMask),
		Prefer:        cmp.Or(s.Prefer, recorded.Prefer),
		BasePosition:  cmp.Or(s.BasePosition, recorded.BasePosition),
		Columns:       cmp.Or(s.Columns, recorded.Columns),
		Height:        cmp.Or(s.Height, recorded.Height),
		Sigma:         cmp.Or(s.Sigma, recorded.Sigma),
		Sync:          s.Sync || recorded.Sync,
	}
}

// Speed returns the speed of the signal in m/s.
func (s *Settings) Speed() float64 { return cmp.Or(s.WaveSpeed, pseudorange.SpeedOfLight) }

// Shared returns the run's one value of type T, which starts as zero. Through
// it a navigation file's ephemerides reach the decoders of other streams.
func Shared[T any](r *Run) *T {
	key := (*T)(nil)
	v, ok := r.shared[key].(*T)
	if !ok {
		if r.shared == nil {
			r.shared = map[any]any{}
		}
		v = new(T)
		r.shared[key] = v
	}
	return v
}

// Sink takes a decoder's output and keeps no reference to it.
type Sink interface {
	// Epoch delivers a whole epoch.
	Epoch(*pseudorange.Epoch)
	// Row delivers one measurement. Rows of one source and time are joined into
	// an epoch, from whichever streams they come.
	Row(*Row)
	// Skip counts damaged input under cause, a fixed phrase such as "wrong
	// checksum". The first few of each cause are shown, with their line (0 if
	// the format has none) and detail, which should name the remedy.
	Skip(line int, cause, detail string)
	// Ignore counts n sound items that are not measurements under cause, a
	// fixed phrase such as "no fix".
	Ignore(cause string, n int)
	// Notice tells the user something, once however often it is repeated.
	Notice(text string)
}

// CloneEpoch returns a copy of an epoch that a [Sink] may keep.
func CloneEpoch(e *pseudorange.Epoch) pseudorange.Epoch {
	kept := *e
	kept.Measurements, kept.Sky = slices.Clone(e.Measurements), slices.Clone(e.Sky)
	return kept
}
