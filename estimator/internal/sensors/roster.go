// Package sensors keeps what is known of one source's sensors: who they are,
// how far each is trusted, and their latest samples.
package sensors

import (
	"fmt"
	"math"
	"time"

	"fix99/estimator/internal/solve"
	"fix99/geo"
	"fix99/pseudorange"
)

// Max is how many sensors are told apart.
const Max = 1024

// Sensor is what is known of one sensor. Lengths are metres.
type Sensor struct {
	Name     string
	Position geo.Vec // the latest
	N        int     // measurements
	Residual float64 // the latest

	// From the latest review of the window.
	Samples         int
	Precision       float64 // the latest that they stated
	Median, Scatter float64 // of their residuals
	Standing        float64 // the mean residual over the whole estimate

	repeats     repeats
	heardAt     int // the roster's count of measurements at its latest
	spell       int // measurements since first
	first, last pseudorange.Time
	wanted      int // samples still to keep, while the window slides
}

// Rate returns the sensor's measurements a second, or 0 if that is not known.
func (s *Sensor) Rate() float64 {
	if s.last <= s.first {
		return 0
	}
	return float64(s.spell-1) / s.last.Sub(s.first).Seconds()
}

// Label names the sensor in a message.
func (s *Sensor) Label() string {
	if s.Name != "" {
		return fmt.Sprintf("%q", s.Name)
	}
	return fmt.Sprintf("at (%.6g, %.6g, %.6g)", s.Position.X, s.Position.Y, s.Position.Z)
}

func (s *Sensor) is(m *pseudorange.Measurement) bool {
	return s.Name == m.Sensor && (s.Name != "" || s.Position == m.Position)
}

// Roster is the sensors of one source, in the order first heard.
type Roster struct {
	List  []Sensor
	Trust []solve.Trust // in the order of List
	// Roving says that an anchor has changed its position, as a ship does.
	Roving bool

	index    map[uint64]int16 // by key; nil while a scan is faster
	orbiting bool             // the sensors are satellites, or stand in for them
	next     int              // sensors mostly take turns
	heard    int              // measurements
	changes  int              // of them, that differed from their sensor's last
	unlisted uint             // of them, in a row
}

// Hear notes a measurement and returns its sensor's index, or [solve.Unlisted].
func (r *Roster) Hear(m *pseudorange.Measurement, t pseudorange.Time) int16 {
	r.heard++
	r.unlisted++
	if r.unlisted > Max && r.unlisted%MaxSweep != 0 { // while every row is of a new sensor, few are looked up
		return solve.Unlisted
	}
	i := r.next
	if i >= len(r.List) {
		i = 0
	}
	if i >= len(r.List) || !r.List[i].is(m) {
		i = r.find(m, t)
	}
	if i == solve.Unlisted {
		return solve.Unlisted
	}
	r.next, r.unlisted = i+1, 0
	s := &r.List[i]
	if s.spell > 2 && t-s.last > s.last-s.first && s.last > s.first {
		s.first, s.spell = t, 0 // it is back from a long silence, as a satellite is
	}
	if !r.orbiting && s.Position != m.Position {
		r.Roving = true
	}
	s.Position, s.last, s.heardAt = m.Position, t, r.heard
	s.N++
	s.spell++
	return int16(i)
}

// find looks a sensor up, and enrols it if it is new and there is room.
func (r *Roster) find(m *pseudorange.Measurement, t pseudorange.Time) int {
	if r.index == nil {
		for i := range r.List {
			if r.List[i].is(m) {
				return i
			}
		}
	} else if i, ok := r.index[key(m.Sensor, m.Position)]; ok && r.List[i].is(m) {
		return int(i)
	}
	if len(r.List) == Max {
		return solve.Unlisted
	}
	r.List = append(r.List, Sensor{Name: m.Sensor, Position: m.Position, first: t})
	r.Trust = append(r.Trust, solve.Trust{Gain: 1})
	if len(r.List) > MaxSweep { // from here on a map beats a scan
		from := len(r.List) - 1
		if r.index == nil {
			r.index, from = map[uint64]int16{}, 0
		}
		for i := from; i < len(r.List); i++ {
			r.index[key(r.List[i].Name, r.List[i].Position)] = int16(i)
		}
	}
	return len(r.List) - 1
}

// key hashes a sensor's name, or without one its position.
func key(name string, p geo.Vec) (h uint64) {
	mix := func(v uint64) { h = (h ^ h>>29 ^ v) * 0x9e3779b97f4a7c15 }
	if name == "" {
		mix(math.Float64bits(p.X))
		mix(math.Float64bits(p.Y))
		mix(math.Float64bits(p.Z))
	}
	for i := range len(name) {
		mix(uint64(name[i]))
	}
	return h
}

// Fault says why sensor k is not trusted, or is empty.
func (r *Roster) Fault(k int) string {
	const noisy = 1.0 / 4 // gain: it scatters four times as much as the rest
	switch s, trust := &r.List[k], r.Trust[k]; {
	case s.Stuck():
		return fmt.Sprintf("repeats %.6g m", s.repeats.last)
	case trust.SetAside && s.Median < 0:
		return fmt.Sprintf("reads %.3g m too short", -s.Median)
	case trust.SetAside:
		return fmt.Sprintf("reads %.3g m too long", s.Median)
	case trust.Gain < noisy:
		return fmt.Sprintf("scatters by %.2g m", s.Scatter)
	}
	return ""
}

// ClearFaults forgets what held only at the place that the source has left.
func (r *Roster) ClearFaults() {
	for k := range r.List {
		r.Trust[k].SetAside = false
		r.List[k].Standing = 0
	}
}

// Silent returns the sensors that have stopped while others, heard in turn with
// them, went on. Sensors that are read one after another are not among them.
// It also counts the sensors that are still heard.
func (r *Roster) Silent(now pseudorange.Time) (silent []int, heard int) {
	const missed, shortest = Judged, time.Second // of its usual intervals, and at least
	stopped := func(s *Sensor) bool {
		usual := s.last.Sub(s.first) / time.Duration(max(s.spell-1, 1))
		return s.spell > 1 && now.Sub(s.last) > max(missed*usual, shortest) && r.heard-s.heardAt >= missed
	}
	since := now // when the first of those still heard began
	for k := range r.List {
		if s := &r.List[k]; !stopped(s) && !s.Stuck() {
			heard++
			since = min(since, s.first)
		}
	}
	for k := range r.List {
		if s := &r.List[k]; stopped(s) && s.last > since || s.Stuck() {
			silent = append(silent, k)
		}
	}
	return silent, heard
}
