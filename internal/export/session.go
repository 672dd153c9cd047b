package export

import (
	"bufio"
	"cmp"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"
	"time"

	"fix99/geo"
	"fix99/pseudorange/gnss"
)

// observationType is a column of a system's records, such as L1C.
type observationType struct {
	signal gnss.Signal
	kind   int // an index into kinds
}

// kinds are the letters of code, phase, Doppler and strength, in the order of [values].
const kinds = "CLDS"

func values(o *gnss.Observation) [len(kinds)]float64 {
	return [...]float64{o.Code, o.Phase, o.Doppler, o.Strength}
}

// session is one receiver's epochs, stored in a file, with what a header says of them.
type session struct {
	file    *os.File
	buffer  *bufio.Writer
	encoder *gob.Encoder

	marker           string
	station          gnss.Station // each field as first stated
	near             geo.Vec
	types            map[gnss.System]map[observationType]bool
	steps            map[time.Duration]int // between epochs
	first, last      gnss.Time
	epochs, repeated int
}

func newSession(file *os.File) *session {
	s := &session{file: file, buffer: bufio.NewWriter(file), types: map[gnss.System]map[observationType]bool{}, steps: map[time.Duration]int{}}
	s.encoder = gob.NewEncoder(s.buffer)
	return s
}

// restart drops all epochs.
func (s *session) restart() error {
	*s = *newSession(s.file)
	_, err := s.file.Seek(0, io.SeekStart)
	return err
}

// writable reports whether RINEX can name an observation, and it has a range.
func writable(o *gnss.Observation) bool {
	return strings.ContainsRune(systemOrder, rune(o.Satellite.System)) && o.Satellite.Number > 0 && o.Satellite.Number < 100 &&
		o.Signal.Band >= '1' && o.Signal.Band <= '9' && o.Signal.Mode >= 'A' && o.Signal.Mode <= 'Z' && (o.Code != 0 || o.Phase != 0)
}

func (s *session) add(o *gnss.Observations) error {
	const mostSteps = 1000
	kept := gnss.Observations{Time: gnss.Time(time.Duration(o.Time).Round(timeStep)), Station: o.Station}
	if s.epochs > 0 && kept.Time <= s.last {
		s.repeated++
		return nil
	}
	for i := range o.Signals {
		if signal := &o.Signals[i]; writable(signal) {
			kept.Signals = append(kept.Signals, *signal)
			s.noteTypes(signal)
		}
	}
	if kept.Signals == nil {
		return nil
	}
	if step := kept.Time.Sub(s.last).Round(time.Millisecond); s.epochs == 0 {
		s.first = kept.Time
	} else if len(s.steps) < mostSteps || s.steps[step] > 0 {
		s.steps[step]++
	}
	s.last = kept.Time
	s.epochs++
	s.station = filled(s.station, o.Station)
	return s.encoder.Encode(&kept)
}

// filled returns a station with another's values where it has none.
func filled(s, other gnss.Station) gnss.Station {
	s.Antenna, s.Offset, s.Marker = cmp.Or(s.Antenna, other.Antenna), cmp.Or(s.Offset, other.Offset), cmp.Or(s.Marker, other.Marker)
	return s
}

func (s *session) noteTypes(o *gnss.Observation) {
	types := s.types[o.Satellite.System]
	if types == nil {
		types = map[observationType]bool{}
		s.types[o.Satellite.System] = types
	}
	for kind, v := range values(o) {
		if v != 0 {
			types[observationType{o.Signal, kind}] = true
		}
	}
}

// systemOrder is that of a file's systems and satellites.
const systemOrder = "GREJCIS"

func (s *session) systems() []gnss.System {
	return slices.DeleteFunc([]gnss.System(systemOrder), func(system gnss.System) bool { return s.types[system] == nil })
}

func (s *session) columns(system gnss.System) []observationType {
	return slices.SortedFunc(maps.Keys(s.types[system]), func(a, b observationType) int {
		return cmp.Or(cmp.Compare(a.signal.String(), b.signal.String()), a.kind-b.kind)
	})
}

// interval returns the commonest time between epochs, or 0.
func (s *session) interval() (usual time.Duration) {
	for _, step := range slices.Sorted(maps.Keys(s.steps)) {
		if s.steps[step] > s.steps[usual] {
			usual = step
		}
	}
	return usual
}

// each passes on the epochs in order.
func (s *session) each(take func(*gnss.Observations)) error {
	flushErr := s.buffer.Flush()
	if _, err := s.file.Seek(0, io.SeekStart); flushErr != nil || err != nil {
		return errors.Join(flushErr, err)
	}
	decoder := gob.NewDecoder(bufio.NewReader(s.file))
	for range s.epochs {
		var o gnss.Observations
		if err := decoder.Decode(&o); err != nil {
			return err
		}
		take(&o)
	}
	return nil
}

// String sums the session up.
func (s *session) String() string {
	var names []string
	for _, system := range s.systems() {
		names = append(names, system.String())
	}
	return fmt.Sprintf("%d epochs from %s to %v, of %s", s.epochs, s.first.Calendar().Format(time.DateTime), s.last, strings.Join(names, ", "))
}
