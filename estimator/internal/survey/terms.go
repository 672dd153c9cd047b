package survey

import (
	"fix99/estimator/internal/bias"
	"fix99/estimator/internal/interval"
	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/solve"
	"fix99/estimator/internal/stats"
	"fix99/geo"
	"fix99/pseudorange"
)

// evidence is what the terms of an interval are worked out from.
type evidence struct {
	components
	level   float64
	inverse linalg.Mat // A⁻¹, for the information A = Σwhhᵀ
}

// A term adds one source of error to an uncertainty.
type term func(*evidence, *interval.Uncertainty)

// terms is all that a survey's linear interval is made of. The first two give
// its noise part, and the others its bias part.
var terms = []term{runSpread, residualNoise, sensorBiases, sharedScale, hiddenErrors, sway}

// Estimate returns the runs' mean and its intervals.
func (s *Survey) Estimate(level float64) *interval.Estimate {
	ev := evidence{components: analyse(s), level: level}
	var u interval.Uncertainty
	u, ev.inverse = s.model.Uncertainty(&s.sums.total.Info)
	u.Unscaled = ev.noiseDof == 0
	for _, add := range terms {
		add(&ev, &u)
	}

	at := s.Position()
	e := u.About(at.Origin, at.B)
	if c := &s.sums.clock; s.model.Clock == pseudorange.ClockPerEpoch && c.N > 0 {
		e.B = c.B - c.H.Dot(&ev.x)
		e.BInterval = c.Interval(&u, ev.rowNoise(), ev.sensorBias())
	}
	e.Runs = make([]geo.Vec, 0, len(s.runs.all))
	for k := range s.runs.all {
		if r := &s.runs.all[k]; r.steps > 0 {
			own := r.average()
			e.Runs = append(e.Runs, s.origin.Global(own.Position()))
		}
	}
	e.Unscaled = !s.model.Stated && ev.noiseDof <= solve.FewSpare && (e.Widest().Noise > e.Widest().Bias || ev.noiseDof == 0)
	s.geometry.Widen(e, &at, &u, level)
	e.Outline(&u, level, len(s.runs.all)-1)
	return e
}

// rowNoise returns t²σ², the squared half-width of the noise in a row of weight 1.
func (ev *evidence) rowNoise() float64 {
	return stats.Square(stats.Student(ev.level, ev.noiseDof)) * ev.noise
}

// sensorBias returns t²σ_u², the squared half-width of one sensor's standing error.
func (ev *evidence) sensorBias() float64 {
	return stats.Square(stats.Student(ev.level, ev.biasDof)) * ev.bias
}

// runSpread is the paper's term, for the covariance S of the runs' mean by
// their spread:
//
//	t(K−1)² · S · borderInflation
func runSpread(ev *evidence, u *interval.Uncertainty) {
	s := ev.survey
	spread, dof := s.runs.covariance()
	if dof < len(s.runs.all)-1 {
		return
	}
	t := stats.Student(ev.level, dof)
	u.Spread.Add(t*t*borderInflation(s.Noise.Autocorrelation, s.runs.blocks*s.window.Sweep, s.runs.steps), &spread)
}

// borderInflation returns the factor by which the runs' spread understates the
// variance if errors last for τ sweeps: neighbouring blocks share those at their
// border. With the borders' length and the data's both in epochs, it is
//
//	min(1 + (τ − 1)·borders/epochs, τ)
func borderInflation(tau float64, borders, epochs int) float64 {
	tau = max(tau, 1)
	return min(1+(tau-1)*float64(borders)/float64(max(epochs, 1)), tau)
}

// residualNoise is the noise by least squares, below a share of which the runs'
// spread is not believed:
//
//	share² · t²σ² · A⁻¹
//
// The share is 1 for runs that still cling to their common start. So it is where
// a narrow interval ends the survey, as that picks the moments when the runs
// agree by chance.
func residualNoise(ev *evidence, u *interval.Uncertainty) {
	const settledShare = 0.5 // six honest runs fall below it 6% of the time
	share := 1.0
	if s := ev.survey; s.runs.settled() && !s.options.Stops {
		share = settledShare
	}
	u.Residual.Add(stats.Square(share)*ev.rowNoise(), &ev.inverse)
}

// sensorBiases is the effect of independent standing errors, with c = Σwh over
// the rows of one sensor:
//
//	t²σ_u² · A⁻¹(Σ ccᵀ)A⁻¹
func sensorBiases(ev *evidence, u *interval.Uncertainty) {
	effect := ev.inverse.Sandwich(&ev.influence)
	u.Bias.Add(ev.sensorBias(), &effect)
}

// hiddenErrors is those that shift the position and leave no residual: the ones
// that the epochs declare, as far as they have not averaged out, and a
// directional bias.
//
//	z² · (declared + directional·I)
func hiddenErrors(ev *evidence, u *interval.Uncertainty) {
	s := ev.survey
	c := s.common.covariance(s.observed.total, s.model.Errors.DriftTime)
	c.AddRidge(bias.Directional(ev.visible, stats.Square(s.model.Errors.SensorBias), s.model.DeclaresErrors || s.model.Calibrated))
	u.AddCommon(&c, &s.model.Free, ev.level)
}

// sway is where the source is about its mean place, if it keeps moving by too little
// for any one sweep to show. With s² the variance that this adds to each of n sweeps,
//
//	z²·s² · n·A⁻¹
func sway(ev *evidence, u *interval.Uncertainty) {
	u.Bias.Add(stats.Square(stats.Normal(ev.level))*ev.survey.sway*float64(ev.survey.Sweeps()), &ev.inverse)
}
