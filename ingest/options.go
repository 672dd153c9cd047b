package ingest

import (
	"io"
	"net/netip"
	"slices"

	"fix99/geo"
	"fix99/ingest/internal/message"
	"fix99/ingest/internal/table"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
	"fix99/pseudorange/gnss"
)

// Options sets up a [Reader]. The zero value is the default in every field.
// When a recording is read, those that shape decoding default to the values
// with which each session was made. A resumed run's hold for its own session.
type Options struct {
	Anchors       string            // a table of sensors' positions
	WaveSpeed     float64           // turns times into ranges, in m/s; that of light
	Clock         pseudorange.Clock // the user's choice, which groups rows that have no time
	Systems       string            // satellite systems as RINEX letters, such as "GE"; all
	ElevationMask *float64          // degrees
	// Prefer is "ranges" or "fixes", for a stream that has both a receiver's fixes
	// and raw ranges; whichever is better.
	Prefer string
	// Columns gives a table's columns headings that are understood, by their own or
	// by their numbers from 1: "range_mm=estimate,sensor=2". Headings hold for the
	// Anchors file too, and an entry such as "anchors.x=2" for that alone.
	Columns string
	// Height is the source's, if known. Sensors that have only a latitude and a
	// longitude are taken to be level with it.
	Height *float64
	// Sigma is the standard deviation of ranges and arrivals that state none, written
	// as a cell of a table's sigma column: "0.1", "5cm" or "2ns".
	Sigma string
	// Sync says that the sensors' clocks run free. Each time of arrival is then an
	// epoch of its own, with a [pseudorange.Arrival].
	Sync bool
	// SeekAnchors says that sensors need no position, as they are to be found. Rows of
	// the Anchors file may leave theirs empty; see [Reader.Anchors].
	SeekAnchors bool

	// Base lists the inputs of one base station, against which the carrier phase
	// of the others is taken. BasePosition is its marker in ECEF; the one it states.
	Base         []string
	BasePosition *geo.Vec

	// Allow lists the networks whose datagrams are accepted; all.
	Allow []netip.Prefix
	// Stdin is the input "-"; os.Stdin. Any other reader than an *os.File is
	// read like a file, so it should not block.
	Stdin io.Reader

	// Record names a new file in which to record the inputs. With Resume the
	// file may exist: it is then played first, and appended to.
	Record string
	Resume bool
	// Flags are kept in the recording for [RecordedFlags].
	Flags []string
}

// ErrUsage is wrapped by errors that lie in how an input or option is written.
var ErrUsage = message.ErrUsage

// settings checks the options that shape decoding, and reads the anchors.
func (o *Options) settings() (wire.Settings, error) {
	s := wire.Settings{WaveSpeed: o.WaveSpeed, Clock: o.Clock, Systems: o.Systems, ElevationMask: o.ElevationMask, Prefer: wire.Preference(o.Prefer)}
	s.BasePosition, s.Columns, s.Height, s.Sync = o.BasePosition, o.Columns, o.Height, o.Sync
	if err := checkBasePosition(o.BasePosition); err != nil {
		return s, err
	}
	_, err := gnss.ParseSystems(o.Systems)
	switch {
	case err != nil:
		err = message.Usagef("--systems: %v", err)
	case !(o.WaveSpeed >= 0 && o.WaveSpeed <= 2*pseudorange.SpeedOfLight):
		err = message.Usagef("wave speed %v is not a speed in metres a second; sound in air has about 343", o.WaveSpeed)
	case o.ElevationMask != nil && !(*o.ElevationMask >= 0 && *o.ElevationMask < 90):
		err = message.Usagef("elevation mask %v is not from 0 to below 90 degrees", *o.ElevationMask)
	case s.Prefer != "" && s.Prefer != wire.PreferRanges && s.Prefer != wire.PreferFixes:
		err = message.Usagef("--prefer is ranges or fixes, not %q", o.Prefer)
	case o.Resume && o.Record == "":
		err = message.Usagef("--resume needs --record FILE")
	case o.Anchors != "":
		s.Anchors, err = o.readAnchors()
	case o.SeekAnchors && o.Height != nil:
		s.Anchors = &wire.Anchors{Frame: pseudorange.Space, Seeking: true}
	case o.SeekAnchors:
		s.Anchors = &wire.Anchors{Frame: pseudorange.Plane, Seeking: true}
	}
	if err != nil {
		return s, err
	}
	if s.Sigma, err = table.ParseSigma(o.Sigma); err != nil {
		return s, message.Usagef("--sigma: %v", err)
	}
	if err := table.CheckColumns(o.Columns, s.Anchors); err != nil {
		return s, message.Usagef("--columns: %v", err)
	}
	return s, nil
}

// Anchors returns the frame and the rows of the anchors file, under [Options.SeekAnchors].
// Without a file the frame is a plane, unless [Options.Height] is given.
func (r *Reader) Anchors() (pseudorange.Frame, []pseudorange.Anchor) {
	if a := r.session.Settings.Anchors; a != nil {
		return a.Frame, slices.Clone(a.Listed)
	}
	return pseudorange.Plane, nil
}

// maxAnchorsFile is in MiB.
const maxAnchorsFile = 4

func (o *Options) readAnchors() (*wire.Anchors, error) {
	f := openList(o.Anchors, "the anchors file", maxAnchorsFile)
	defer f.Park()
	return table.ReadAnchors(f.Name, f.text(), o.Columns, o.Height, o.SeekAnchors)
}
