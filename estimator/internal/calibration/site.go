// Package calibration learns what a site's sensors read wrong from ranges taken
// at known places, and corrects later epochs by it. Sensor s reads, from x,
//
//	D = (1 + scale)·‖stated + shift − x‖ + offset + offsetₛ + local error
//
// A term is kept only if it predicts places that were left out of the fit, and
// those places also measure the local error that remains.
package calibration

import (
	"fmt"
	"math"
	"slices"

	"fix99/estimator/internal/batch"
	"fix99/geo"
	"fix99/pseudorange"
)

// The limits keep a fit under a minute, and a site within one event of a recording.
const (
	maxSensors  = 256
	maxPlaces   = 200
	maxReadings = 20000
)

// Site is a calibration with the readings that it was made from. Lengths are
// metres. It does not change once it is made.
type Site struct {
	Format  string   `json:"format"`
	Version int      `json:"version"`
	Frame   Frame    `json:"frame"`
	Offset  float64  `json:"offset"`
	Scale   float64  `json:"scale"`
	Remains Remains  `json:"remains"`
	Sensors []Sensor `json:"sensors"`
	Places  []Place  `json:"places"`

	reach  reach
	byName map[string][]int // indices of Sensors
}

// Remains is the errors that a calibration leaves. All but Largest are standard
// deviations.
type Remains struct {
	SensorBias   float64 `json:"sensor_bias"`  // of one range, among the known places
	Common       float64 `json:"common"`       // the part of that which a place's ranges share
	Floor        float64 `json:"floor"`        // of a position axis, which no residual shows
	Unseen       float64 `json:"unseen"`       // of what the known places could not show
	Uncalibrated float64 `json:"uncalibrated"` // of one range before any correction
	Largest      float64 `json:"largest"`      // error of a range at a known place
}

// Sensor is one sensor and its corrections. A sensor whose stated position
// changes counts as another.
type Sensor struct {
	Name    string  `json:"name"`
	Stated  Point   `json:"stated"`
	Offset  float64 `json:"offset"`
	Shift   Point   `json:"shift"`
	Warning string  `json:"doubt,omitempty"`
}

// Place is a known position and what the sensors read there.
type Place struct {
	Name     string `json:"name"`
	Position Point  `json:"position"`
	// Clocked says that the readings share an unknown constant, as arrival times do.
	Clocked bool `json:"clocked,omitempty"`
	// Mistyped says that the readings point to Found, and are not used.
	Mistyped bool   `json:"mistyped,omitempty"`
	Found    *Point `json:"found,omitempty"`
	// Before and After are the horizontal errors without a calibration, and with
	// one made from the other places. They are nil where they cannot be measured.
	Before   *float64  `json:"error_before,omitempty"`
	After    *float64  `json:"error_after,omitempty"`
	Readings []Reading `json:"readings"`
}

// Reading sums up one sensor's ranges at one place.
type Reading struct {
	Sensor  int     `json:"sensor"`  // its index
	Range   float64 `json:"range"`   // their median
	Scatter float64 `json:"scatter"` // their robust σ
	N       int     `json:"n"`
}

// variance returns that of the median, π/2·scatter²/n. Successive errors are
// alike, so only so many of them count.
func (r *Reading) variance() float64 {
	return math.Pi / 2 * r.Scatter * r.Scatter / float64(min(r.N, enoughRanges/2))
}

// Point is a [geo.Vec] that a file holds as three numbers.
type Point geo.Vec

func (p Point) vec() geo.Vec { return geo.Vec(p) }

// Frame is a [pseudorange.Frame] that a file holds by name.
type Frame pseudorange.Frame

func (f Frame) at(p geo.Vec) geo.ENU { return pseudorange.Frame(f).At(p) }

// format writes a position as an operator would type it.
func (f Frame) format(p geo.Vec) string {
	switch pseudorange.Frame(f) {
	case pseudorange.Plane:
		return fmt.Sprintf("%.2f,%.2f", p.X, p.Y)
	case pseudorange.Earth:
		g := geo.FromECEF(p)
		return fmt.Sprintf("%.7f,%.7f,%.2f", g.Lat, g.Lon, g.Height)
	default:
		return fmt.Sprintf("%.2f,%.2f,%.2f", p.X, p.Y, p.Z)
	}
}

func (s *Sensor) is(name string, stated geo.Vec) bool {
	d := s.Stated.vec().Sub(stated)
	return s.Name == name && d.Dot(d) <= batch.Resolution*batch.Resolution
}

// label names a sensor in a message.
func (s *Sensor) label(f Frame) string {
	if s.Name == "" {
		return "at " + f.format(s.Stated.vec())
	}
	return fmt.Sprintf("%q", s.Name)
}

// find returns a sensor's index, or −1.
func (s *Site) find(name string, stated geo.Vec) int {
	for _, k := range s.byName[name] {
		if s.Sensors[k].is(name, stated) {
			return k
		}
	}
	return -1
}

// areRanges reports whether no place has a clock of its own.
func areRanges(places []*Place) bool {
	return !slices.ContainsFunc(places, func(p *Place) bool { return p.Clocked })
}

// usable returns the places that are not mistyped.
func (s *Site) usable() (places []*Place) {
	for i := range s.Places {
		if !s.Places[i].Mistyped {
			places = append(places, &s.Places[i])
		}
	}
	return places
}

// prepare works out what a run needs besides the file's content.
func (s *Site) prepare() {
	s.reach, s.byName = newReach(s), map[string][]int{}
	for _, p := range s.usable() {
		for _, r := range p.Readings {
			if name := s.Sensors[r.Sensor].Name; !slices.Contains(s.byName[name], r.Sensor) {
				s.byName[name] = append(s.byName[name], r.Sensor)
			}
		}
	}
}

// add enters a place, whose readings count through the given sensors.
func (s *Site) add(p Place, sensors []Sensor) {
	p = Place{Name: p.Name, Position: p.Position, Clocked: p.Clocked, Readings: slices.Clone(p.Readings)}
	for i := range p.Readings {
		own := &sensors[p.Readings[i].Sensor]
		k := slices.IndexFunc(s.Sensors, func(other Sensor) bool { return other.is(own.Name, own.Stated.vec()) })
		if k < 0 {
			k = len(s.Sensors)
			s.Sensors = append(s.Sensors, Sensor{Name: own.Name, Stated: own.Stated})
		}
		p.Readings[i].Sensor = k
	}
	s.Places = append(s.Places, p)
}
