package estimator

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"fix99/geo"
	"fix99/pseudorange"
)

// Config sets up a [Localizer]. The zero value is the default in every field.
type Config struct {
	Confidence float64           // the intervals' level; 0.99
	Runs       int               // K, from 2 to [MaxRuns]; 6
	Clock      pseudorange.Clock // that of the first epoch
	Motion     Motion            // [MotionAuto]
	Side       Side              // unknown

	// Height is the source's known z, or on the Earth its ellipsoidal height.
	Height *float64
	// SensorBias replaces that of the epochs' error model. Zero leaves the
	// whole bias part out of the intervals.
	SensorBias *float64
	// Calibration corrects the epochs of anchors, and replaces their error model
	// with the errors that it leaves.
	Calibration *Calibration
	// Until is a half-width in metres for every position axis to reach.
	// [Localizer.Reached] tells when it is safe to stop.
	Until float64

	// AntennaHeight is that of the antenna above its marker, in metres. Positions
	// and Height are then the marker's. It replaces any that the input states.
	AntennaHeight *float64
	// Datum is the frame in which to give positions. Only those in a global
	// frame can be transformed; others stay as they are, with [WarnDatum].
	Datum geo.Datum

	// Paper selects the published recursion, with none of the remedies.
	Paper *Paper
}

// Paper holds the settings of the published recursion, whose step i has the
// size Eta·i^−Beta. Zero values select the paper's own.
type Paper struct {
	Eta, Beta float64 // 0.5 and 0.505
	// Start is where all runs begin. Without it, each begins at a random point
	// among the first sensors, drawn from Seed.
	Start  *geo.Vec
	StartB float64
	Seed   uint64
}

const defaultLevel = 0.99

// MaxRuns is the largest K.
const MaxRuns = 64

// Motion says whether the source may move.
type Motion string

// The motion models.
const (
	MotionAuto   Motion = "auto"   // converge at rest, follow when it moves
	MotionStatic Motion = "static" // it never moves
	MotionMoving Motion = "moving" // always follow it
)

// Side says on which side of the sensors the source is, and so chooses between
// mirror solutions.
type Side string

// The sides. On the Earth, x is east and y is north.
const (
	Above  Side = "above"
	Below  Side = "below"
	PlusX  Side = "+x"
	MinusX Side = "-x"
	PlusY  Side = "+y"
	MinusY Side = "-y"
)

var sides = map[Side]geo.Vec{
	Above: {Z: 1}, Below: {Z: -1}, PlusX: {X: 1}, MinusX: {X: -1}, PlusY: {Y: 1}, MinusY: {Y: -1},
}

func (c Config) withDefaults() Config {
	const runs, eta, beta = 6, 0.5, 0.505 // the paper's own
	c.Confidence = cmp.Or(c.Confidence, defaultLevel)
	c.Runs = cmp.Or(c.Runs, runs)
	c.Motion = cmp.Or(c.Motion, MotionAuto)
	if c.Height != nil && c.AntennaHeight != nil {
		c.Height = new(*c.Height + *c.AntennaHeight) // the methods place the antenna
	}
	if c.Paper != nil {
		c.Paper = new(*c.Paper)
		c.Paper.Eta = cmp.Or(c.Paper.Eta, eta)
		c.Paper.Beta = cmp.Or(c.Paper.Beta, beta)
	}
	return c
}

// validate checks a configuration whose defaults are filled in.
func (c *Config) validate() error {
	if err := c.validateReference(); err != nil {
		return err
	}
	_, sided := sides[c.Side]
	switch {
	case !(c.Confidence >= 0.5 && c.Confidence < 1):
		return fmt.Errorf("confidence %v is not from 0.5 to below 1; write 99%% as 0.99", c.Confidence)
	case c.Runs < 2 || c.Runs > MaxRuns:
		return fmt.Errorf("runs %d is not from 2 to %d", c.Runs, MaxRuns)
	case c.Clock != "" && !knownClock(c.Clock):
		return fmt.Errorf("clock %q is not none, constant or per-epoch", c.Clock)
	case c.Motion != MotionAuto && c.Motion != MotionStatic && c.Motion != MotionMoving:
		return fmt.Errorf("motion %q is not auto, static or moving", c.Motion)
	case c.Side != "" && !sided:
		return fmt.Errorf("side %q is not above, below, +x, -x, +y or -y", c.Side)
	case c.Height != nil && !isLength(math.Abs(*c.Height)):
		return fmt.Errorf("height %v is not a length in metres", *c.Height)
	case c.SensorBias != nil && !isLength(*c.SensorBias):
		return fmt.Errorf("sensor bias %v is not a length of 0 m or more", *c.SensorBias)
	case !isLength(c.Until):
		return fmt.Errorf("until %v is not a half-width above 0 m", c.Until)
	case c.Paper == nil:
		return nil
	case !(c.Paper.Eta > 0 && isLength(c.Paper.Eta)):
		return fmt.Errorf("eta %v is not a step size above 0", c.Paper.Eta)
	case !(c.Paper.Beta > 0 && c.Paper.Beta <= 1):
		return fmt.Errorf("beta %v is not above 0 and at most 1", c.Paper.Beta)
	case c.Clock == pseudorange.ClockPerEpoch:
		return errPaperClock
	case c.Motion == MotionMoving:
		return errors.New("the paper's method cannot follow a moving source; use --method auto")
	}
	return nil
}

var errPaperClock = errors.New("the paper's method has no clock that changes each epoch; use --method auto")

func knownClock(c pseudorange.Clock) bool {
	return c == pseudorange.ClockNone || c == pseudorange.ClockConstant || c == pseudorange.ClockPerEpoch
}
