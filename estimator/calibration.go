package estimator

import (
	"cmp"
	"context"
	"fmt"

	"fix99/estimator/internal/calibration"
	"fix99/geo"
	"fix99/pseudorange"
)

// Calibration is what a site's sensors read wrong, and how large the errors are
// that remain. [Calibrate] and [ParseCalibration] make one. It never changes, so
// any number of localizers may share it.
type Calibration struct{ site *calibration.Site }

// Calibrate learns from visits to known places, and from the places of an earlier
// calibration, which may be nil. A visit replaces an earlier one to its position.
func Calibrate(earlier *Calibration, visits ...*Visit) (*Calibration, error) {
	return CalibrateContext(context.Background(), nil, earlier, visits...)
}

// CalibrateContext is [Calibrate] that stops when ctx ends, with its error. It tells
// progress, unless that is nil, the share of the fit that is done.
func CalibrateContext(ctx context.Context, progress func(share float64), earlier *Calibration, visits ...*Visit) (*Calibration, error) {
	if progress == nil {
		progress = func(float64) {}
	}
	own := make([]*calibration.Visit, len(visits))
	for i, v := range visits {
		own[i] = &v.visit
	}
	site, err := calibration.Calibrate(ctx, cmp.Or(earlier, &Calibration{}).site, own, progress)
	if err != nil {
		return nil, err
	}
	return &Calibration{site}, nil
}

// ParseCalibration reads what [Calibration.Encode] has written.
func ParseCalibration(data []byte) (*Calibration, error) {
	site, err := calibration.Parse(data)
	if err != nil {
		return nil, err
	}
	return &Calibration{site}, nil
}

// Encode returns the calibration as JSON for people to read, with a format version.
func (c *Calibration) Encode() ([]byte, error) { return c.site.Encode() }

// Summary tells an operator what was found, and the errors before and after.
func (c *Calibration) Summary() string { return c.site.Summary() }

// Doubts names the places that look mistyped and the sensors that look wrongly surveyed.
func (c *Calibration) Doubts() []string { return c.site.Warnings() }

// Visit gathers the epochs of a source that rests at a known place.
type Visit struct {
	visit calibration.Visit
	clock pseudorange.Clock
}

// NewVisit begins a visit to a position, which is in the frame of the epochs. The
// name is for messages. A clock model that is not empty replaces the epochs' own.
func NewVisit(name string, position geo.Vec, clock pseudorange.Clock) *Visit {
	return &Visit{calibration.Visit{Name: name, Position: position}, clock}
}

// Add takes in an epoch and keeps no reference to it.
func (v *Visit) Add(e *pseudorange.Epoch) error {
	if err := checkValues(e); err != nil || len(e.Measurements) == 0 {
		return err
	}
	clock := cmp.Or(v.clock, e.Clock, pseudorange.ClockNone)
	if e.Frame > pseudorange.Earth || !knownClock(clock) {
		return fmt.Errorf("frame %d or clock %q is unknown", e.Frame, clock)
	}
	if kind := kindOf(e, e.Near); kind != pseudorange.Anchors {
		return fmt.Errorf("only ranges or arrival times at fixed sensors can be calibrated, and these are of %v", kind)
	}
	return v.visit.Add(e, clock)
}

// Progress returns the share gathered of what is enough, from 0 to 1. More is
// still taken in.
func (v *Visit) Progress() float64 { return v.visit.Progress() }
