// Package report writes estimates for programs and people, one file a format.
package report

import (
	"cmp"
	"math"
	"time"

	"fix99/estimator"
	"fix99/geo"
	"fix99/internal/watch"
	"fix99/pseudorange"
)

// Report is a snapshot together with what only the run as a whole knows.
type Report struct {
	estimator.Snapshot
	Elapsed time.Duration // data time since the source's first epoch
	Silence time.Duration // of a stale source, since it was last heard
	Skipped int64         // records of all inputs that could not be used so far
	Dropped int64         // data that inputs lost or refused so far
	Truth   *Truth        // where the source was at this time; nil if that is not known
	// WaveSpeed is that of sound at the latest epoch, where it is learnt.
	WaveSpeed *WaveSpeed
	// Forgotten says that this is the last report of its source.
	Forgotten   bool
	Coordinates Coordinates
	// Antenna is as the input states it, and AntennaHeight as the user does, or nil.
	Antenna       pseudorange.Mount
	AntennaHeight *float64

	Zones []watch.Verdict // nil unless they are asked for
	Alarm *Alarm          // likewise
}

// WaveSpeed is an estimate and the half-width of its interval, in m/s.
type WaveSpeed struct{ Value, HalfWidth float64 }

// Axis is one axis of a report that has an estimate.
type Axis struct {
	estimator.Interval
	Miss float64 // the estimate less the truth; NaN without one
}

// Axes returns the position axes that the report's frame has.
func (r *Report) Axes() []Axis {
	miss := [3]float64{math.NaN(), math.NaN(), math.NaN()}
	if r.Truth != nil {
		local := r.Frame.At(*r.Truth.In(&r.Snapshot))
		miss = local.Local(r.Estimate.Position).Array()
		if r.Truth.Flat {
			miss[2] = math.NaN()
		}
	}
	axes := make([]Axis, len(r.Frame.Axes()))
	for i := range axes {
		axes[i] = Axis{r.Estimate.Axes[i], miss[i]}
	}
	return axes
}

// course returns the speed over ground in metres a second, and the heading in
// degrees clockwise from north, or from y.
func course(velocity *geo.Vec) (speed, heading float64) {
	return math.Hypot(velocity.X, velocity.Y), math.Mod(math.Atan2(velocity.X, velocity.Y)*180/math.Pi+360, 360)
}

// compare returns the distance from the truth, and whether every axis's
// interval holds it.
func compare(axes []Axis) (distance float64, covered bool) {
	covered = true
	for _, a := range axes {
		if math.IsNaN(a.Miss) {
			continue
		}
		distance = math.Hypot(distance, a.Miss)
		covered = covered && math.Abs(a.Miss) <= a.HalfWidth
	}
	return distance, covered
}

// calendar returns t in RFC 3339, or nothing where the input has no calendar.
func (r *Report) calendar(t pseudorange.Time) string {
	if !r.Dated {
		return ""
	}
	return t.UTC().Format(time.RFC3339Nano)
}

// seconds divides once, so that 599.99 s prints as 599.99.
func seconds(d time.Duration) float64 { return float64(d) / 1e9 }

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

// frameName names the coordinates of the position.
func (r *Report) frameName() string {
	if r.Frame != pseudorange.Earth {
		return "local"
	}
	return cmp.Or(r.Datum, "WGS84")
}

// sensorName tells a sensor that has no name by its position.
func (r *Report) sensorName(s *estimator.Sensor) string {
	if s.Name == "" {
		return "at " + r.place(s.Position)
	}
	return s.Name
}

// faulty returns the sensors that are not trusted.
func (r *Report) faulty() []estimator.Sensor {
	var sensors []estimator.Sensor
	for i := range r.Sensors {
		if s := &r.Sensors[i]; s.Fault != "" || s.SetAside {
			sensors = append(sensors, *s)
		}
	}
	return sensors
}
