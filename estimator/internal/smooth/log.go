package smooth

import (
	"math"

	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/solve"
	"fix99/estimator/internal/stats"
	"fix99/geo"
)

// Log is a stretch of one source's ranges or arrival times, in a frame whose z is up.
type Log struct {
	Model   solve.Model // as the live estimate has it at the end
	Clock   float64     // its b, if that is constant
	Blocked bool        // it has mostly taken many paths for blocked
	Sensors []geo.Vec
	Epochs  []Epoch // in the order of time
}

// Epoch is the measurements of one time, in seconds.
type Epoch struct {
	Time    float64
	Start   geo.Vec // the live position, from which the fit descends; its z holds if the height is known
	Samples []Sample
}

// Sample is one measurement. Its Sigma may be 0.
type Sample struct {
	Range, Sigma float64
	Sensor       int
}

// keepToOneSide mends starts that hop between mirror images. Where the sensors lie in one
// plane, or line, it reflects them to the side on which most are.
func (l *Log) keepToOneSide() {
	var centroid linalg.Vec
	var scatter linalg.Mat
	share, free := 1/float64(len(l.Sensors)), l.Model.FreeAxes()
	for _, at := range l.Sensors {
		offset := linalg.Spatial(at.Sub(l.Sensors[0]))
		centroid.Add(share, &offset)
		scatter.AddOuter(share, &offset)
	}
	scatter.AddOuter(-1, &centroid)
	thinness := scatter.Inverse(free)
	across := thinness.Principal(*free)
	if scatter.Form(&across) > stats.Square(l.Model.Unit()) {
		return
	}
	centre, normal, majority := l.Sensors[0].Add(centroid.Position()), across.Position(), 0.0
	for i := range l.Epochs {
		majority += math.Copysign(1, l.Epochs[i].Start.Sub(centre).Dot(normal))
	}
	for i := range l.Epochs {
		start := &l.Epochs[i].Start
		if height := start.Sub(centre).Dot(normal); height*majority < 0 {
			*start = start.Sub(normal.Scale(2 * height))
		}
	}
}
