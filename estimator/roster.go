package estimator

import (
	"fmt"
	"math"

	"fix99/geo"
	"fix99/pseudorange"
)

// MaxSensors is how many sensors of one source are told apart. Measurements of
// further ones count in full, and their standing errors are taken to be like
// those of the first.
const MaxSensors = 1024

// stranger is the index of a sensor that the roster has no room for.
const stranger = -1

// sensor is what is known of one sensor.
type sensor struct {
	name        string
	position    geo.Vec
	heard, run  int // measurements in all, and since first
	heardAt     int // the roster's count at the latest
	wanted      int // samples still to keep, while the window slides
	first, last pseudorange.Time
	residual    float64 // the latest

	// From the latest review.
	count          int     // of its samples in the window
	precision      float64 // the latest that they stated
	level, scatter float64 // median residual, and σ about it
	gain           float64 // √weight: below 1 if it scatters more than the others
	standing       float64 // mean residual over the whole estimate
	aside          bool

	tally tally
}

// tally sums a sensor's part in the estimate, with w its rows' weights.
type tally struct {
	n    int
	w    float64 // Σw
	wy   float64 // Σwy, with y the residual at the estimate's origin
	pull vec     // Σwh
}

func (t *tally) add(h *vec, y, w float64) {
	if w > 0 {
		t.n++
		t.w += w
		t.wy += w * y
		t.pull.add(w, h)
	}
}

// mean returns the mean residual at the offset x from the origin.
func (t *tally) mean(x *vec) float64 { return (t.wy - t.pull.dot(x)) / t.w }

func (s *sensor) label() string {
	if s.name != "" {
		return fmt.Sprintf("%q", s.name)
	}
	return fmt.Sprintf("at (%.6g, %.6g, %.6g)", s.position.X, s.position.Y, s.position.Z)
}

// roster is the sensors of one source, in the order first heard.
type roster struct {
	sensors   []sensor
	index     map[uint64]int16 // by key; nil while a scan is faster
	next      int              // sensors mostly take turns
	hearings  int
	strangers uint // in a row
}

// hear notes a measurement and returns its sensor's index.
func (r *roster) hear(m *pseudorange.Measurement, t pseudorange.Time) int16 {
	r.hearings++
	// Where every row is a new sensor, most look-ups can be spared.
	if r.strangers++; r.strangers > MaxSensors && r.strangers%16 != 0 {
		return stranger
	}
	i := r.next
	if i >= len(r.sensors) {
		i = 0
	}
	if i >= len(r.sensors) || !r.sensors[i].is(m) {
		if i = r.find(m, t); i == stranger {
			return stranger
		}
	}
	r.next, r.strangers = i+1, 0
	s := &r.sensors[i]
	if s.run > 2 && t-s.last > s.last-s.first && s.last > s.first {
		s.first, s.run = t, 0 // it is back from a long silence, as a satellite is
	}
	s.position, s.last, s.heardAt = m.Position, t, r.hearings
	s.heard++
	s.run++
	return int16(i)
}

func (s *sensor) is(m *pseudorange.Measurement) bool {
	return s.name == m.Sensor && (s.name != "" || s.position == m.Position)
}

// find looks a sensor up, and enrols it if it is new and there is room.
func (r *roster) find(m *pseudorange.Measurement, t pseudorange.Time) int {
	const scanned = 16
	if r.index == nil {
		for i := range r.sensors {
			if r.sensors[i].is(m) {
				return i
			}
		}
	} else if i, ok := r.index[key(m.Sensor, m.Position)]; ok && r.sensors[i].is(m) {
		return int(i)
	}
	if len(r.sensors) == MaxSensors {
		return stranger
	}
	r.sensors = append(r.sensors, sensor{name: m.Sensor, position: m.Position, first: t, gain: 1})
	if len(r.sensors) > scanned {
		from := len(r.sensors) - 1
		if r.index == nil {
			r.index, from = map[uint64]int16{}, 0
		}
		for i := from; i < len(r.sensors); i++ {
			r.index[key(r.sensors[i].name, r.sensors[i].position)] = int16(i)
		}
	}
	return len(r.sensors) - 1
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

// list describes the sensors for a snapshot. Of those heard only once, it
// keeps the first few.
func (r *roster) list() []Sensor {
	const shown = 64
	list := make([]Sensor, 0, min(len(r.sensors), shown))
	for i := range r.sensors {
		s := &r.sensors[i]
		if s.heard == 1 && i >= shown {
			continue
		}
		entry := Sensor{
			Name: s.name, Position: s.position, N: s.heard,
			Residual: s.residual, Bias: s.level, Scatter: s.scatter,
			Fault: s.fault(), SetAside: s.aside,
		}
		if s.last > s.first {
			entry.Rate = float64(s.run-1) / s.last.Sub(s.first).Seconds()
		}
		list = append(list, entry)
	}
	return list
}

// fault says why a sensor is not trusted.
func (s *sensor) fault() string {
	const noisy = 1.0 / 4
	switch {
	case s.aside && s.level < 0:
		return fmt.Sprintf("reads %.3g m too short", -s.level)
	case s.aside:
		return fmt.Sprintf("reads %.3g m too long", s.level)
	case s.gain < noisy:
		return fmt.Sprintf("scatters by %.2g m", s.scatter)
	}
	return ""
}
