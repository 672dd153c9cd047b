package motion

import (
	"math"

	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/sensors"
	"fix99/estimator/internal/solve"
)

// Monitor tells at almost no cost when a rest is worth weighing. It keeps a running
// mean, for each span, of the gradient of the loss. Each sensor's residuals are held
// against their own long-run mean, so that standing errors hide no movement and look
// like none.
type Monitor struct {
	// Of the sweep under way.
	epochs, rows int
	outliers     int        // they are counted apart, as their gradients may cancel
	gradient     linalg.Vec // Σw·h·r
	weight       float64    // Σw

	means   [len(spans)]linalg.Vec
	squares float64 // the largest χ² of their displacements
}

// stirSigmas is a displacement that chance does not give, and that is too small to
// refute a rest.
const stirSigmas = 5

// Add adds an epoch's rows, and reports whether that ends a sweep.
func (m *Monitor) Add(rows []solve.Row, epoch []solve.Sample, w *sensors.Window, noise *sensors.Noise) bool {
	limit := stirSigmas * noise.Sigma()
	for i := range rows {
		r := &rows[i]
		change := r.R
		if k := epoch[i].Sensor; k != solve.Unlisted {
			change -= w.List[k].Standing
		}
		if change *= r.Precision; math.Abs(change) > limit {
			m.outliers++
			continue
		}
		m.gradient.Add(change*r.Precision, &r.H)
		m.weight += r.Precision * r.Precision
	}
	m.rows += len(rows)
	m.epochs++
	return m.epochs >= w.Sweep
}

// EndSweep reports whether any span's mean is displaced, or too many rows are outliers.
// It is given the inverse information of one row.
func (m *Monitor) EndSweep(rowInverse *linalg.Mat, noise *sensors.Noise) (stirred bool) {
	const excused = 0.25 // of the rows
	m.squares = 0
	if float64(m.outliers) > excused*float64(m.rows) {
		m.squares = math.Inf(1)
	}
	m.gradient.Scale(1 / math.Sqrt(m.weight+linalg.Tiny))
	for j, sweeps := range spans {
		share := 2 / float64(sweeps+1) // which leaves as much noise as a mean of so many
		m.means[j].Scale(1 - share)
		m.means[j].Add(share, &m.gradient)
		if squares, variance := rowInverse.Form(&m.means[j]), noise.Relative(sweeps); squares > m.squares*variance {
			m.squares = squares / variance
		}
	}
	m.epochs, m.rows, m.outliers, m.gradient, m.weight = 0, 0, 0, linalg.Vec{}, 0
	return m.squares > (stirSigmas-1)*stirSigmas
}

// Quiet reports whether nothing since the last sweep but one has hinted at a movement.
func (m *Monitor) Quiet() bool { return m.squares < solve.Decisive && m.outliers == 0 }
