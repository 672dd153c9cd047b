// Package watch turns a source's snapshots into decisions at their confidence
// level: whether it is in a zone, and whether it has moved further than a limit.
// Both depend on the snapshots alone, so a replay repeats them.
package watch

import "math"

// quantile returns z, for which a normal error lies within ±zσ at the level.
func quantile(level float64) float64 { return math.Sqrt2 * math.Erfinv(level) }
