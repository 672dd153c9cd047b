package estimator

import (
	"fmt"
	"math"

	"fix99/estimator/internal/calibration"
	"fix99/estimator/internal/sensors"
	"fix99/estimator/internal/solve"
	"fix99/pseudorange"
)

// WarnCalibration says that the data contradict [Config.Calibration], or that it
// does not cover their sensors.
const WarnCalibration WarningCode = "calibration"

// calibrated stands in front of the methods, and corrects their epochs. Without
// a calibration it only allows for the anchors' stated uncertainty.
type calibrated struct {
	corrector *calibration.Corrector
	n, due    int // measurements: so far, and when to look at the estimate again
	surveyed  surveyed
}

func newCalibrated(c *Calibration) calibrated {
	if c == nil || c.site == nil {
		return calibrated{}
	}
	return calibrated{corrector: calibration.NewCorrector(c.site)}
}

// correct returns the epoch that the methods are to see.
func (c *calibrated) correct(e *pseudorange.Epoch) *pseudorange.Epoch {
	if c.corrector == nil || len(e.Measurements) == 0 {
		return c.surveyed.widen(e)
	}
	c.n += len(e.Measurements)
	return c.corrector.Correct(e, kindOf(e, e.Near))
}

// surveyed carries [pseudorange.Measurement.PositionSigma] into the error model.
type surveyed struct {
	variance float64 // its mean square over the latest n measurements
	n        int
	epoch    *pseudorange.Epoch
}

// widen returns an epoch with that variance added twice. An anchor's error is one of
// its ranges; and a survey's errors are much alike among neighbours, so they also
// shift the source with no residual.
func (s *surveyed) widen(e *pseudorange.Epoch) *pseudorange.Epoch {
	const memory = 256 // measurements
	for i := range e.Measurements {
		if sigma := e.Measurements[i].PositionSigma; sigma > 0 || s.variance > 0 {
			s.variance += (sigma*sigma - s.variance) / float64(min(s.n+1, memory))
		}
		s.n++
	}
	if s.variance == 0 {
		return e
	}
	if s.epoch == nil {
		s.epoch = new(pseudorange.Epoch)
	}
	*s.epoch = *e
	errors := &s.epoch.Errors
	for _, sigma := range [...]*float64{&errors.SensorBias, &errors.Floor.X, &errors.Floor.Y, &errors.Floor.Z} {
		*sigma = math.Sqrt(*sigma**sigma + s.variance)
	}
	return s.epoch
}

// applies reports whether the ranges are free of a common offset and scale.
func (c *calibrated) applies(clock pseudorange.Clock) bool {
	return c.corrector != nil && c.corrector.Applies(clock)
}

// follow tells the corrector where the source is, as the errors that remain
// depend on that. An estimate costs as much as many measurements, so it is taken
// only now and then.
func (c *calibrated) follow(m method, model *solve.Model) {
	const rarest, level = 128, 0.5 // measurements; any level gives the position
	if c.corrector == nil || c.n < c.due {
		return
	}
	c.due = c.n + min(c.n, rarest)
	if e := m.estimate(level); e != nil && !math.IsNaN(e.Position.Norm()) {
		c.corrector.Locate(e.Position, model.Axes() == 3, model.Clock != pseudorange.ClockNone)
	}
}

// warnings says where the calibration does not hold.
func (c *calibrated) warnings(roster *sensors.Roster) []Warning {
	if c.corrector == nil {
		return nil
	}
	if misfit := c.corrector.Misfit(); misfit != "" {
		return []Warning{{WarnCalibration, misfit}}
	}
	var worst *sensors.Sensor
	for k := range roster.List {
		s := &roster.List[k]
		if c.corrector.Contradicts(s.Median, s.Scatter, s.Samples) && (worst == nil || math.Abs(s.Median) > math.Abs(worst.Median)) {
			worst = s
		}
	}
	if worst == nil {
		return nil
	}
	return []Warning{{WarnCalibration, fmt.Sprintf(
		"the data contradict the calibration: sensor %s is off by %+.2f m; check its line of sight, and calibrate again if a sensor has moved or the tag is another",
		worst.Label(), worst.Median)}}
}
