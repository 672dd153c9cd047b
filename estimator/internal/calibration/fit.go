package calibration

import (
	"math"

	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/stats"
	"fix99/pseudorange"
)

// A fit alternates between the corrections and the sizes of their priors, first
// under Huber's loss and then under Student's.
const huberRounds, studentRounds = 6, 10

// sizes is the σ of each kind of unknown, and of the local error.
type sizes struct {
	offset, scale   float64
	places          float64 // of a constant that one place's ranges share
	offsets, shifts float64
	local           float64
}

// fitter is a robust random-effects regression whose variances come from the
// data, so that a term which they do not show shrinks to nothing.
type fitter struct {
	*model
	places    []*Place
	sizes     sizes
	clock     float64   // σ of a clocked place's constant: large enough to be free
	constants []float64 // by place
	rows      []row
}

// fit returns the model of some places.
func fit(s *Site, places []*Place, t terms) *model {
	f := newFitter(s, places, t)
	for round := range huberRounds + studentRounds {
		weigh := studentWeight
		if round < huberRounds {
			weigh = huberWeight
		}
		f.linearise(weigh)
		mean, learnt, ok := solveRows(f.rows, f.prior())
		if !ok {
			break
		}
		f.offset = mean.shared[offsetIndex]
		f.scale = min(max(mean.shared[scaleIndex], -maxScale), maxScale)
		f.constants = mean.shared[firstPlaceIndex:]
		f.sensors = mean.sensors
		f.resize(learnt)
	}
	f.local, f.shifts = f.sizes.local, f.sizes.shifts
	return f.model
}

// newFitter begins with each term large enough to explain the residuals alone.
func newFitter(s *Site, places []*Place, t terms) *fitter {
	const free = 10 // times the largest residual
	f := &fitter{model: newModel(s), places: places, constants: make([]float64, len(places))}
	var all []float64
	for _, p := range places {
		for i := range p.Readings {
			r := f.residual(&p.Readings[i], p.Position.vec())
			all = append(all, r)
			f.clock = max(f.clock, free*math.Abs(r))
		}
	}
	sigma := spread(all)
	size := func(of terms, sigma float64) float64 {
		if t&of == 0 {
			return 0
		}
		return sigma
	}
	f.sizes = sizes{
		offset: size(commonOffset, sigma), scale: size(commonScale, sigma/s.typicalRange(places)),
		offsets: size(sensorOffsets, sigma), shifts: size(sensorShifts, min(sigma, likelyLocal(places))),
		local: sigma,
	}
	if len(places) > 1 {
		f.sizes.places = sigma / 2
	}
	return f
}

// linearise makes the rows about the present model, and weighs each by its residual.
func (f *fitter) linearise(weigh func(z2 float64) float64) {
	f.rows = f.rows[:0]
	for j, p := range f.places {
		for i := range p.Readings {
			r, at := &p.Readings[i], p.Position.vec()
			sensor := f.position(r.Sensor)
			distance, h := sensor.Sub(at).Norm(), sight(sensor, at)
			residual, variance := f.residual(r, at), stats.Square(f.sizes.local)+r.variance()
			f.rows = append(f.rows, row{
				y:      residual + f.offset + f.scale*distance + h.Dot(&f.sensors[r.Sensor]),
				weight: weigh(stats.Square(residual-f.constants[j])/variance) / variance,
				sensor: r.Sensor, place: j, distance: distance, h: h,
			})
		}
	}
}

// prior returns each unknown's σ. Those of the sensors have Student's tails, so
// that one which is far off is corrected in full and does not loosen the rest.
// A range's offset that stands out may be a wrong position, so it frees the shift.
func (f *fitter) prior() unknowns {
	prior := newUnknowns(firstPlaceIndex+len(f.places), len(f.sensors))
	prior.shared[offsetIndex], prior.shared[scaleIndex] = f.sizes.offset, f.sizes.scale
	for j, p := range f.places {
		prior.shared[firstPlaceIndex+j] = f.sizes.places
		if p.Clocked {
			prior.shared[firstPlaceIndex+j] = f.clock
		}
	}
	for k := range f.sensors {
		shift, offset := f.tails(k)
		sigma := f.sizes.shifts * math.Sqrt(shift)
		if f.sizes.shifts > 0 && areRanges(f.places) {
			sigma = math.Hypot(sigma, f.sizes.offsets*math.Sqrt(offset-1))
		}
		prior.sensors[k] = linalg.Vec{sigma, sigma, sigma, f.sizes.offsets * math.Sqrt(offset)}
		if f.site.Frame == Frame(pseudorange.Plane) {
			prior.sensors[k][2] = 0
		}
	}
	return prior
}

// tails returns how many times the usual variance sensor k's shift and offset
// have, which is never less than once.
func (f *fitter) tails(k int) (shift, offset float64) {
	factor := func(value, sigma, dimensions float64) float64 {
		return max((tailDof+stats.Square(value/(sigma+linalg.Tiny)))/(tailDof+dimensions), 1)
	}
	own := &f.sensors[k]
	return factor(own.Position().Norm(), f.sizes.shifts, 3), factor(own[linalg.B], f.sizes.offsets, 1)
}

// component is the evidence for one variance.
type component struct{ squares, dof float64 }

func (c *component) add(square, dof float64) {
	c.squares += square
	c.dof += dof
}

// sigma returns MacKay's update σ² = Σθ² / Σγ, where γ is the share of θ's prior
// variance that the data have removed. Where they say nothing, σ stays. It
// falls only so fast, as an early round's rough weights may hide a term.
func (c *component) sigma(old float64) float64 {
	const inertia, fastestFall = 0.01, 0.5 // degrees of freedom; a factor for each round
	if old == 0 {
		return 0
	}
	return max(math.Sqrt((c.squares+inertia*old*old)/(max(c.dof, 0)+inertia)), fastestFall*old)
}

// resize takes the sizes from the latest solution.
func (f *fitter) resize(learnt unknowns) {
	var places, offsets, shifts, local component
	var residuals []float64
	fitted := learnt.shared[offsetIndex] + learnt.shared[scaleIndex]
	for j, p := range f.places {
		dof := learnt.shared[firstPlaceIndex+j]
		fitted += dof
		if !p.Clocked {
			places.add(stats.Square(f.constants[j]), dof)
		}
		for i := range p.Readings {
			r := &p.Readings[i]
			residual := f.residual(r, p.Position.vec()) - f.constants[j]
			residuals = append(residuals, residual)
			z2 := stats.Square(residual) / (stats.Square(f.sizes.local) + r.variance())
			local.add(stats.Square(f.sizes.local)*studentWeight(z2)*z2/gaussianShare, 1)
		}
	}
	for k := range f.sensors {
		own, dof := &f.sensors[k], &learnt.sensors[k]
		shiftTail, offsetTail := f.tails(k)
		shifts.add(stats.Square(own.Position().Norm())/shiftTail, dof[0]+dof[1]+dof[2])
		offsets.add(stats.Square(own[linalg.B])/offsetTail, dof[linalg.B])
	}
	local.dof -= fitted + shifts.dof + offsets.dof
	local.squares *= stats.Square(clearSpread(residuals) / spread(residuals))
	offset := component{stats.Square(f.offset), learnt.shared[offsetIndex]}
	scale := component{stats.Square(f.scale), learnt.shared[scaleIndex]}
	old := f.sizes
	f.sizes = sizes{
		offset: offset.sigma(old.offset), scale: scale.sigma(old.scale), places: places.sigma(old.places),
		offsets: offsets.sigma(old.offsets), shifts: shifts.sigma(old.shifts),
		local: max(local.sigma(old.local), resolution),
	}
}
