package estimator

import (
	"fmt"

	"fix99/geo"
	"fix99/pseudorange"
)

// levelled stands in front of the methods where epochs state the source's height.
// The methods know one height, the first. Ranges stay the same if the source and
// all sensors are lowered together, so a source that has risen by Δh is held at
// that height among sensors lowered by Δh, and its snapshot is raised again.
//
// On the Earth, up is taken at the first sensor. A source an angle θ from there is
// held Δh·θ²/2 off its height: 0.1 m for a rise of 1 km, 100 km away.
type levelled struct {
	first *float64 // nil until an epoch states a height; then it stands in for [Config.Height]
	up    geo.Vec
	rise  geo.Vec // since the first
	epoch pseudorange.Epoch
}

// statesHeight reports whether an epoch has a height that can be used.
func statesHeight(e *pseudorange.Epoch) bool {
	return e.HasHeight && len(e.Measurements) > 0 && e.Frame != pseudorange.Plane && e.Kind <= pseudorange.Anchors
}

func newLevelled(e *pseudorange.Epoch) levelled {
	return levelled{first: new(e.Height), up: e.Frame.At(e.Measurements[0].Position).Up}
}

// lower returns the epoch that the methods are to see.
func (v *levelled) lower(e *pseudorange.Epoch) *pseudorange.Epoch {
	if v.first == nil {
		return e
	}
	if e.HasHeight {
		v.rise = v.up.Scale(e.Height - *v.first)
	}
	room := v.epoch.Measurements[:0]
	v.epoch = *e
	v.epoch.Measurements = room
	for _, m := range e.Measurements {
		if m.Sensor == "" { // its position will not tell it from the others any more
			m.Sensor = fmt.Sprintf("(%.9g, %.9g, %.9g)", m.Position.X, m.Position.Y, m.Position.Z)
		}
		m.Position = m.Position.Sub(v.rise)
		v.epoch.Measurements = append(v.epoch.Measurements, m)
	}
	return &v.epoch
}

// raise puts a snapshot at the latest height.
func (v *levelled) raise(s *Snapshot) {
	if v.first == nil {
		return
	}
	if s.Estimate != nil {
		s.Estimate.shift(v.rise)
	}
	for i := range s.Sensors {
		s.Sensors[i].Position = s.Sensors[i].Position.Add(v.rise)
	}
}
