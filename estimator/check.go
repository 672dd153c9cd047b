package estimator

import (
	"cmp"
	"fmt"
	"math"

	"fix99/estimator/internal/solve"
	"fix99/geo"
	"fix99/pseudorange"
)

// check refuses an epoch that is malformed or does not belong with the others.
func (l *Localizer) check(e *pseudorange.Epoch) error {
	if err := checkValues(e); err != nil || len(e.Measurements) == 0 {
		return err
	}
	h := &l.header
	clock, joins := l.clockOf(e), h.n > 0 && !e.Supersedes
	switch {
	case joins && e.Frame == h.frame && clock == h.clock && (e.Kind == h.kind || e.Kind == 0):
		return nil
	case e.Frame > pseudorange.Earth || e.Kind > pseudorange.Fixes || !knownClock(clock):
		return fmt.Errorf("frame %d, kind %d or clock %q is unknown", e.Frame, e.Kind, clock)
	case joins && e.Frame != h.frame:
		return fmt.Errorf("coordinates %v cannot join earlier ones in %v; give each kind a source of its own",
			e.Frame.Axes(), h.frame.Axes())
	case joins && clock != h.clock:
		return fmt.Errorf("measurements with clock %s cannot join earlier ones with clock %s; "+
			"choose one with --clock, or give each kind a source of its own", clock, h.clock)
	case joins:
		return fmt.Errorf("measurements of %v cannot join earlier ones of %v; give each kind a source of its own", e.Kind, h.kind)
	case e.Kind > pseudorange.Anchors && (e.Frame != pseudorange.Earth || e.Near == geo.Vec{}):
		return fmt.Errorf("an epoch of %v must be on the Earth and have a Near", e.Kind)
	case l.config.Paper != nil && clock == pseudorange.ClockPerEpoch:
		return errPaperClock
	}
	return nil
}

// checkValues refuses numbers that are not lengths.
func checkValues(e *pseudorange.Epoch) error {
	for i := range e.Measurements {
		m := &e.Measurements[i]
		if !isSquare(m.Position.Dot(m.Position)+m.Range*m.Range+m.Sigma*m.Sigma+m.PositionSigma*m.PositionSigma) || m.Sigma < 0 || m.Group >= pseudorange.Groups {
			return fmt.Errorf("sensor %q: position %v, range %v m, sigma %v m or group %d is out of range",
				m.Sensor, m.Position, m.Range, m.Sigma, m.Group)
		}
	}
	switch errors := &e.Errors; {
	case !isLength(errors.SensorBias):
		return fmt.Errorf("the epoch's SensorBias %v is not a length of 0 m or more", errors.SensorBias)
	case !isSquare(errors.Drift.Dot(errors.Drift) + errors.Floor.Dot(errors.Floor)):
		return fmt.Errorf("the epoch's Drift %v or Floor %v is out of range", errors.Drift, errors.Floor)
	case e.HasHeight && !isLength(math.Abs(e.Height)):
		return fmt.Errorf("the source's height %v is out of range", e.Height)
	case !isSquare(e.Velocity.Dot(e.Velocity) + e.VelocitySigma.Dot(e.VelocitySigma)):
		return fmt.Errorf("the epoch's Velocity %v or VelocitySigma %v is out of range", e.Velocity, e.VelocitySigma)
	case e.Frame != pseudorange.Earth:
	case !isSquare(e.Near.Dot(e.Near)):
		return fmt.Errorf("the epoch's Near %v is out of range", e.Near)
	case e.HasGeoid && !isLength(math.Abs(e.Geoid)):
		return fmt.Errorf("the epoch's Geoid %v is out of range", e.Geoid)
	}
	if e.Carrier == nil {
		return nil
	}
	return checkCarrier(e)
}

// isSquare reports whether a sum of squares is that of lengths.
func isSquare(sum float64) bool { return sum <= solve.MaxLength*solve.MaxLength }

func isLength(metres float64) bool { return metres >= 0 && metres <= solve.MaxLength }

// clockOf returns the model of b for an epoch.
func (l *Localizer) clockOf(e *pseudorange.Epoch) pseudorange.Clock {
	if e.Kind == pseudorange.Fixes {
		return pseudorange.ClockNone // the receiver has removed it
	}
	return cmp.Or(l.config.Clock, e.Clock, pseudorange.ClockNone)
}

// kindOf returns the kind that an epoch declares, or that the zero kind stands for.
func kindOf(e *pseudorange.Epoch, near geo.Vec) pseudorange.Kind {
	const space = 1e6 // metres: no anchor is heard from so far
	clocked := e.Clock != "" && e.Clock != pseudorange.ClockNone
	switch {
	case e.Kind != 0:
		return e.Kind
	case e.Frame != pseudorange.Earth || near == geo.Vec{} || e.Measurements[0].Position.Sub(near).Norm() < space:
		return pseudorange.Anchors
	case clocked || len(e.Measurements) > 3:
		return pseudorange.Satellites
	}
	return pseudorange.Fixes
}
