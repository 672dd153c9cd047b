package sensors

import (
	"math"

	"fix99/estimator/internal/solve"
	"fix99/estimator/internal/stats"
	"fix99/pseudorange"
)

// A blocked path only ever adds to a range. Where most paths are blocked, as
// Wi-Fi's are indoors, no majority of sensors is right, and a symmetric loss is
// off by several metres. The shortest ranges are then the ones to believe.

// Obstruction is the evidence for that: fading sums of the residuals beyond the
// noise, in sensor biases, at the place that the shortest ranges point to.
type Obstruction struct{ long, short, n float64 }

// These were chosen so that the recording of Wi-Fi in an office counts as
// blocked, and those of UWB do not.
const (
	obstructionSweeps = 3
	obstructionMemory = 400 // samples
	poorFit           = 2.5 // times the expected scale: below it there is nothing to explain
	lopsided          = 8   // times as much excess in long ranges as in short ones

	// With each residual counted as no more than mostExcess biases, a quarter of
	// the ranges must be long to begin with, and more than one in eight to go on.
	mostExcess, excessToBegin, excessToStay = 3, 0.75, 0.4
)

// Update adds the latest sweeps to the evidence, and reports whether paths are blocked.
func (o *Obstruction) Update(m *solve.Model, w *Window, work *solve.Workspace, at *solve.Point, scale float64) bool {
	bias := m.Errors.SensorBias
	if m.Clock != pseudorange.ClockNone || bias == 0 || m.Located {
		return false
	}
	p := w.Pose(w.Recent(obstructionSweeps), work)
	noise, ok := rangeNoise(&p)
	if !ok {
		return m.Blocked
	}
	keep := obstructionMemory / (obstructionMemory + float64(len(p.Data)))
	*o = Obstruction{keep * o.long, keep * o.short, keep*o.n + float64(len(p.Data))}
	if m.Blocked || scale > poorFit*max(p.LeastScale, noise*float64(p.Data[0].Precision)) {
		p.Model.Blocked = true
		p.Descend(*at, scale)
		for i := range work.Rows {
			r := work.Rows[i].R
			excess := min(max(math.Abs(r)-stats.HampelFull*noise, 0)/max(bias, noise), mostExcess)
			if r > 0 {
				o.long += excess
			} else {
				o.short += excess
			}
		}
	}
	return o.long > lopsided*o.short && (o.long > excessToBegin*o.n || m.Blocked && o.long > excessToStay*o.n)
}

// rangeNoise estimates σ from the change between each sensor's successive
// ranges. It is not ok if too few sensors repeat.
func rangeNoise(p *solve.Problem) (sigma float64, ok bool) {
	const fewestChanges = 6
	previous := solve.Resize(&p.Work.Indices, len(p.Trust)) // index + 1
	clear(previous)
	changes := solve.Resize(&p.Work.Values, len(p.Data))[:0]
	for i := range p.Data {
		if k := p.Data[i].Sensor; k != solve.Unlisted {
			if previous[k] > 0 {
				changes = append(changes, math.Abs(p.Data[i].Range-p.Data[previous[k]-1].Range))
			}
			previous[k] = i + 1
		}
	}
	if len(changes) < fewestChanges {
		return 0, false
	}
	return stats.MADToSigma * stats.Median(changes) / math.Sqrt2, true
}
