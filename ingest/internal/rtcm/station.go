package rtcm

import (
	"fmt"
	"slices"
	"time"

	"fix99/ingest/internal/receiver"
	"fix99/pseudorange/gnss"
)

// maxStations is the most reference stations in one stream.
const maxStations = 64

// lateness is how far behind its station's epoch a message is taken to be a
// straggler. One that is further back starts another log.
const lateness = time.Minute

// station joins one reference station's messages into epochs.
//
// An epoch ends when the next begins. The bit that says "more follows" is only
// heeded once the stream is idle, since stations that send both 1004 and MSM
// clear it in mid-epoch.
type station struct {
	id        int
	epoch     gnss.Observations
	levels    []level // of the message that gave each signal
	closed    bool    // the epoch has been given out
	more      bool
	described gnss.Station
	timing    timing
	locks     [msm7 + 1]receiver.Locks // each kind of message rounds in its own way
}

// station returns the station with an id, or nil if there are too many.
func (d *Decoder) station(id int) *station {
	for _, s := range d.stations {
		if s.id == id {
			return s
		}
	}
	if len(d.stations) == maxStations {
		return nil
	}
	s := &station{id: id, closed: true}
	d.stations = append(d.stations, s)
	return s
}

func (s *station) expect(more bool) {
	if s != nil {
		s.more = more
	}
}

// join adds a dated part to its epoch.
func (d *Decoder) join(p *part) {
	s := d.station(p.station)
	if s == nil {
		d.stream.Skip(0, "too many stations", fmt.Sprintf("station %d is beyond the limit of %d in a stream", p.station, maxStations))
		return
	}
	if !d.align(s, p) {
		return
	}
	switch behind := s.epoch.Time.Sub(p.time); {
	case behind == 0 && s.closed, behind > 0 && behind < lateness:
		d.stream.Skip(0, "late RTCM message", fmt.Sprintf("%s ranges for %s came after their epoch had ended", p.system, p.time))
		return
	case behind != 0:
		d.flush(s)
		s.timing.present = s.timing.present[:0]
		s.epoch, s.levels, s.closed = gnss.Observations{Time: p.time, Signals: s.epoch.Signals[:0]}, s.levels[:0], false
	}
	s.more = p.more
	s.timing.joined(p.system)
	earlier := len(s.epoch.Signals)
	for _, c := range p.cells {
		s.locks[p.level].Mark(&c.Observation, p.time, c.lock)
		i := slices.IndexFunc(s.epoch.Signals[:earlier], func(o gnss.Observation) bool {
			return o.Satellite == c.Satellite && o.Signal == c.Signal
		})
		if i < 0 {
			s.epoch.Signals, s.levels = append(s.epoch.Signals, c.Observation), append(s.levels, p.level)
		} else if p.level > s.levels[i] {
			s.epoch.Signals[i], s.levels[i] = c.Observation, p.level
		}
	}
}

func (d *Decoder) flush(s *station) {
	if !s.closed {
		s.closed, s.epoch.Station = true, s.described
		d.observe(s.id, &s.epoch)
	}
}
