package pseudorange

import "fix99/geo"

// Anchor is a row of a table of fixed sensors, which may leave its position open.
type Anchor struct {
	Name string
	// Position counts only if Placed.
	Position geo.Vec
	Placed   bool
	// Height is the known z, or on the Earth the ellipsoidal height, of an anchor
	// that is not Placed. It may be nil.
	Height *float64
	// Sigma is as [Measurement.PositionSigma].
	Sigma float64
}
