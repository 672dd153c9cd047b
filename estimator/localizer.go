package estimator

import (
	"cmp"

	"fix99/pseudorange"
)

// Localizer estimates one source's position. It is not safe for concurrent use.
type Localizer struct{ config Config }

// New returns a localizer, or an error that says what is wrong with c.
func New(c Config) (*Localizer, error) {
	c.Confidence, c.Runs, c.Motion = cmp.Or(c.Confidence, 0.99), cmp.Or(c.Runs, 6), cmp.Or(c.Motion, MotionAuto)
	return &Localizer{c}, c.validate()
}

// Add takes in an epoch and keeps no reference to it. When the epoch shows that
// a resting source has moved away, Add returns the final snapshot of the place
// that it left. An error means that the epoch cannot be used, and changes nothing.
func (l *Localizer) Add(e *pseudorange.Epoch) (*Snapshot, error) { return nil, nil }

// Snapshot returns the current knowledge. It does not alter later results.
func (l *Localizer) Snapshot() Snapshot { return l.SnapshotAt(l.config.Confidence) }

// SnapshotAt is [Localizer.Snapshot] at another confidence level.
func (l *Localizer) SnapshotAt(confidence float64) Snapshot { return Snapshot{State: Acquiring} }

// Reached reports, at no cost, whether [Config.Until] has been met.
func (l *Localizer) Reached() bool { return false }

// Restart forgets all measurements.
func (l *Localizer) Restart() {}
