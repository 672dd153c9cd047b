package phase

import "fix99/internal/kalman"

// states is a Kalman filter whose unknowns are in metres, or metres a second.
type states struct {
	kalman.Filter
	scratch []float64
}

type (
	unknown = kalman.State
	term    = kalman.Term
)
