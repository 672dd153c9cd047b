package nmea

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"fix99/ingest/internal/nmea/sentence"
	"fix99/pseudorange"
)

// system is a constellation, numbered as in GSA.
type system int

const (
	mixed system = iota
	gps
	glonass
	galileo
	beidou
	qzss
	navic
	sbas
)

// systemLetters has RINEX's letter for each.
const systemLetters = "?GRECJIS"

func constellation(talker []byte) system {
	switch string(talker) {
	case "GP":
		return gps
	case "GL":
		return glonass
	case "GA":
		return galileo
	case "GB", "BD", "PQ":
		return beidou
	case "GQ", "QZ":
		return qzss
	case "GI", "IR":
		return navic
	}
	return mixed
}

// numbers is the most satellites in a system, and so bounds the sky.
const numbers = 100

// identify returns numbers × system + number, or 0. Before version 4.1, and by
// many makers since, each system has a range of its own.
func identify(s system, id int) int {
	switch {
	case s <= gps && id <= 32:
		s = gps
	case s <= gps && id <= 64:
		s, id = sbas, id-13
	case s <= glonass && id > 64 && id < 100:
		s, id = glonass, id-64
	case s <= gps && id >= 120 && id <= 158:
		s, id = sbas, id-100
	case id >= 193 && id <= 200 || s == qzss && id > 200:
		s, id = qzss, id-192
	case s <= gps && (id/100 == 1 || id/100 == 3):
		s = galileo
	case s <= gps && (id/100 == 2 || id/100 == 4):
		s = beidou
	case s <= gps:
		return 0
	}
	return int(s)*numbers + id%numbers
}

// solution sums up one epoch's GSA sentences. Zeros are unknown.
type solution struct {
	dimensions, used int
	hdop, vdop       float64
}

// sky keeps the satellites that GSV and GSA have named lately. Those sentences
// have no time, and may come only now and then.
type sky struct {
	solution
	solved, round int // epochs: that of the solution, and this one
	solvedAt, now time.Duration
	clock         pseudorange.Time

	list  []pseudorange.Satellite // in the order of identify
	notes []note                  // beside list
	slots [len(systemLetters) * numbers]struct {
		index  int // 1 + its place in list, or 0
		solved int // 1 + the latest round that used it
	}

	gsa sentence.Solution
	gsv []sentence.Satellite
}

type note struct {
	key, round int
	at         time.Duration
}

// turn begins a new epoch, and forgets what is old.
func (s *sky) turn(at stamp) {
	s.round++
	if at.step == 0 {
		s.now += time.Second
	} else {
		// A long pause between epochs must not erase what came just before this one.
		s.now, s.clock = s.now+min(at.count.Sub(s.clock).Abs(), memory), at.count
	}
	if s.now-s.solvedAt > memory {
		s.solution = solution{}
	}
	for i, n := range slices.Backward(s.notes) {
		if s.now-n.at > 2*memory {
			s.slots[n.key].index = 0
			s.list, s.notes = slices.Delete(s.list, i, i+1), slices.Delete(s.notes, i, i+1)
			s.reindex()
		}
	}
}

func (s *sky) reindex() {
	for i, n := range s.notes {
		s.slots[n.key].index = i + 1
	}
}

func (s *sky) readGSA(from *sentence.Sentence) error {
	g := &s.gsa
	if err := from.GSA(g); err != nil {
		return err
	}
	if s.solved != s.round {
		s.solution, s.solved, s.solvedAt = solution{}, s.round, s.now
	}
	if g.Dimensions > s.dimensions {
		s.dimensions, s.hdop, s.vdop = g.Dimensions, g.HDOP, g.VDOP
	}
	system := system(g.System)
	if system == mixed || system > navic {
		system = constellation(from.Talker())
	}
	for _, id := range g.Used {
		if slot := &s.slots[identify(system, id)]; slot.solved != s.round+1 {
			slot.solved = s.round + 1
			s.used++
		}
	}
	return nil
}

func (s *sky) readGSV(from *sentence.Sentence) (err error) {
	if s.gsv, err = from.GSV(s.gsv[:0]); err != nil {
		return err
	}
	system := constellation(from.Talker())
	for _, seen := range s.gsv {
		key := identify(system, seen.ID)
		if key == 0 {
			continue
		}
		i := s.find(key)
		sat, n := &s.list[i], &s.notes[i]
		if n.round != s.round {
			sat.Strength = 0
		}
		n.round, n.at = s.round, s.now
		// A satellite comes once for each signal, not always with its direction.
		if seen.Strength > sat.Strength {
			sat.Strength = seen.Strength
		}
		if math.Abs(seen.Elevation) <= 90 && math.Abs(seen.Azimuth) <= 360 && (seen.Elevation != 0 || seen.Azimuth != 0) {
			sat.Elevation, sat.Azimuth = seen.Elevation, seen.Azimuth
		}
	}
	return nil
}

// find returns a satellite's place in the list, to which it adds a new one.
func (s *sky) find(key int) int {
	if s.slots[key].index == 0 {
		i, _ := slices.BinarySearchFunc(s.notes, key, func(n note, key int) int { return cmp.Compare(n.key, key) })
		name := fmt.Sprintf("%c%02d", systemLetters[key/numbers], key%numbers)
		s.list = slices.Insert(s.list, i, pseudorange.Satellite{Name: name, Azimuth: math.NaN(), Elevation: math.NaN()})
		s.notes = slices.Insert(s.notes, i, note{key: key})
		s.reindex()
	}
	return s.slots[key].index - 1
}

// view returns the satellites, which the next sentence may change.
func (s *sky) view() []pseudorange.Satellite {
	for i, n := range s.notes {
		s.list[i].Used = s.used > 0 && s.slots[n.key].solved == s.solved+1
	}
	return s.list
}
