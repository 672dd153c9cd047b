package motion

import (
	"math"
	"slices"

	"fix99/estimator/internal/bias"
	"fix99/estimator/internal/interval"
	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/sensors"
	"fix99/estimator/internal/solve"
	"fix99/estimator/internal/stats"
	"fix99/pseudorange"
)

// spans are the numbers of latest sweeps that are held against a rest. One shows a
// jump at once, and the median of many shows a creep.
var spans = [...]int{1, 7, 21}

// Rest is the place at which a source is taken to rest, and how its measurements
// vary there.
type Rest struct {
	Place     solve.Point
	Began     float64 // seconds on the window's clock
	Samples   int
	Awake     int     // sweeps since a silence, or 0; see [Waking]
	Unchecked float64 // seconds since the last sweep that could check it, or 0; see [Sensitivity]
	Noise     *sensors.Noise
	Drift     linalg.Mat // covariance of the place's own error, and of those that move a sweep's as a whole
	Loss      bias.Loss
}

// spans returns them with one cut back to a silence, which is where a change is likeliest.
func (r *Rest) spans() [len(spans)]int {
	own := spans
	if i, _ := slices.BinarySearch(own[:], r.Awake); r.Awake > 0 {
		own[i] = r.Awake
	}
	return own
}

// Waking counts the sweeps since a silence that was long beside the rest before it, for
// as long as a span reaches back that far. It is 0 otherwise.
type Waking int

// Add counts a sweep, which came so many seconds after the last and after the rest began.
func (w *Waking) Add(unheard, rested float64, sweeps int) {
	switch usual := (rested - unheard) / float64(max(sweeps-1, 1)); {
	case sweeps > 2 && sensors.Judged*unheard > rested && unheard > sensors.Judged*usual:
		*w = 1
	case *w > 0:
		*w = (*w + 1) % Waking(spans[len(spans)-1]+1)
	}
}

// The ways to leave a rest: to be elsewhere, to have moved and stopped, and each manoeuvre.
const (
	carried, stepped, firstManoeuvre = 0, 1, 2
	ways                             = firstManoeuvre + len(manoeuvres)
)

// Verdict is the belief in a rest, and where the source is if it has left.
type Verdict struct {
	Belief
	// Latest is the solution of the latest sweep alone, Scale the size of its errors
	// over that presumed at rest, and Speed what gets there in one sweep, in m/s.
	Latest       solve.Point
	Scale, Speed float64

	longest    displacement // of the longest span
	woken      bool         // a span begins at a silence
	displaced  bool         // beyond chance; a movement that is not cannot be told from rest
	places     [len(spans) * ways]interval.Alternative
	logWeights [len(spans)*ways + 1]float64 // of those, and last of the rest
}

// Departed reports whether the source has more likely left than not. After a silence
// it is enough that rest has not been earned again.
func (v *Verdict) Departed() bool { return v.displaced && (!v.Likely(Rests) || v.woken && !v.AtRest()) }

// Settled reports whether a rest of so many seconds has been earned.
func (v *Verdict) Settled(seconds float64, velocity *Velocity) bool {
	return v.longest.rows > 0 && new(v.longest.sinceStart(seconds, velocity)).AtRest()
}

// Streak is the sweeps in a row that are against a rest.
type Streak struct {
	Sweeps  int
	logRest float64 // Σ ln P(rests)
}

// Extend adds a sweep.
func (s *Streak) Extend(v *Verdict) {
	s.Sweeps++
	s.logRest += math.Log(v.Belief[Rests])
}

// Ends reports whether a verdict ends a rest that so many sweeps were for. One may do
// that alone. A streak may be one error that lasts, so its verdicts only add up once it
// is as long as the rest was, or outlasts a burst of outliers.
func (s *Streak) Ends(v *Verdict, rested int) bool {
	together := Belief{Rests: v.Belief[Rests] * math.Exp(s.logRest)}
	return v.Left() || v.Departed() && (s.Sweeps >= sensors.MaxSweep || s.Sweeps >= rested && together.Left())
}

// Alternatives returns the places under "moves" and "is elsewhere", about the rest's.
func (v *Verdict) Alternatives() []interval.Alternative { return v.places[:] }

// Weigh asks whether a source has left its rest within each span of sweeps. The
// odds of that are those of the rest's hazard, times the likelihood ratio of the
// span's displacement; each manoeuvre, and "is elsewhere", is a way to leave.
// Only the latest sweeps count: errors last, so older ones would say the same again.
func Weigh(m *solve.Model, w *sensors.Window, rest *Rest, velocity *Velocity) Verdict {
	work := solve.Borrow()
	defer work.Release()
	v := Verdict{Latest: rest.Place, Scale: 1, woken: rest.Awake > 0}
	for i := range v.places {
		v.logWeights[i] = math.Inf(-1)
	}
	for s, sweeps := range rest.spans() {
		samples := w.Recent(sweeps)
		if sweeps == 1 {
			samples = solve.Latest(w.LatestSweep(1), min(len(w.LatestSweep(1)), rest.Samples-1))
		}
		if len(samples) == 0 || len(samples) >= min(rest.Samples, len(w.Samples)) {
			break
		}
		if _, enough := solve.FindShortage(m, samples); !enough && rest.Unchecked == 0 { // one sensor's fault looks the same
			continue
		}
		p := rest.summarise(m, w, samples, sweeps, work)
		least := 1.0
		if latest := &samples[len(samples)-1]; sweeps == 1 && !m.Located && WalkingSpeed*(w.Now-samples[0].Time) < m.Errors.SensorBias {
			least = max(m.NoiseFloor(), m.Errors.SensorBias*float64(latest.Precision)) / rest.Noise.Sigma()
		}
		d, found := displacementFrom(&p, rest.Place, float64(rest.Noise.Dof), least)
		d.brief = s < len(spans)-1
		before := min(w.Samples[len(w.Samples)-len(samples)-1].Time, w.Now-rest.Unchecked)
		if sweeps == 1 {
			v.Latest, v.Scale, v.Speed = found, d.scale, d.shift.Position().Norm()/max(w.Now-before, solve.Resolution)
		}
		v.weighWays(s, &d, rest, before, w.Now, velocity)
	}
	v.conclude()
	return v
}

// weighWays gives each way to leave its odds against the rest, by the displacement of
// the s-th span, which lasts from before until now.
func (v *Verdict) weighWays(s int, d *displacement, rest *Rest, before, now float64, velocity *Velocity) {
	prior := Belief{Rests: 1}
	prior.Relax(max(Hazard(now-before, before-rest.Began), refuted))
	displaced := d.info.Form(&d.shift) > chance
	v.displaced, v.longest = v.displaced || displaced, *d

	stayed := rest.logLikelihood(d) + math.Log(prior[Rests])
	own, places := v.logWeights[s*ways:], v.places[s*ways:]
	own[carried], places[carried] = d.elsewhere()
	if rest.spans()[s] == 1 && d.spare() == 0 { // with no spare measurement, the whole sweep may be wild
		stayed = stats.LogSum(stayed, own[carried]+math.Log(min(prior[Elsewhere], refuted)))
	}
	own[carried] += math.Log(prior[Elsewhere]) - stayed
	moves := math.Log(prior[Moves]) - stayed
	if !d.brief && displaced || rest.Unchecked > 0 {
		own[stepped], places[stepped] = d.stopped()
		own[stepped] += moves
	}
	for j := range manoeuvres {
		own[firstManoeuvre+j], places[firstManoeuvre+j] = d.moved(&manoeuvres[j], now-before, velocity)
		own[firstManoeuvre+j] += moves
	}
}

// conclude sets the probabilities. A step and an error that lasts look alike for good, so
// the interval holds both, and a step counts neither for the rest nor against it.
func (v *Verdict) conclude() {
	weights := v.logWeights
	stats.Normalise(weights[:])
	v.Belief[Rests] = weights[len(v.places)]
	for i := range v.places {
		v.places[i].Probability = weights[i]
		switch way := i % ways; {
		case way == carried:
			v.Belief[Elsewhere] += weights[i]
		case way >= firstManoeuvre:
			v.Belief[Moves] += weights[i]
		}
	}
	v.Update([len(Belief{})]float64{})
}

// logLikelihood returns that of a displacement at rest, where the place is not exact and errors may drift together.
func (r *Rest) logLikelihood(d *displacement) float64 {
	if d.far {
		return d.stayed()
	}
	drifted, _ := d.went([...]float64{r.Drift[0][0], r.Drift[1][1], r.Drift[2][2]})
	return max(d.stayed(), drifted)
}

// summarise returns the problem of a span's samples, less their standing errors,
// with the σ that they have at rest. A sensor that repeats gives one sample, so that
// a blocked path counts once: its median, or within one sweep its latest.
func (r *Rest) summarise(m *solve.Model, w *sensors.Window, samples []solve.Sample, sweeps int, work *solve.Workspace) solve.Problem {
	p := solve.NewProblem(m, w.LessStanding(samples, work), w.Trust, work)
	p.Model.Loss = r.Loss
	if !m.Loss.Blocked() && !m.Located { // a median is seldom an outlier, but a path may stay blocked
		p.Model.Loss.Long = bias.LongRange.Probability + r.Loss.Long/float64(sweeps)
	}
	if p.Sensors == len(p.Data) || w.Roving || w.Crowd || m.Clock == pseudorange.ClockPerEpoch && w.Sweep > 1 {
		for i := range p.Data {
			s := &p.Data[i]
			s.Precision = float32(1 / math.Sqrt(float64(sweeps)*r.Noise.Variance(s, sweeps)))
		}
	} else {
		p.Evaluate(&r.Place, r.Noise.Sigma())
		work.Summary = work.Summary[:0]
		for s, residuals := range p.BySensor() {
			typical := *s
			if sweeps == 1 {
				residuals = residuals[len(residuals)-1:]
			} else if m.Stated {
				typical.Precision = meanPrecision(p.Data, s.Sensor)
			}
			work.Summary = append(work.Summary, m.Steady(*s, &r.Place, stats.Median(residuals), r.Noise.Variance(&typical, len(residuals))))
		}
		p = solve.NewSummary(&p.Model, work)
		p.Trust = w.Trust
	}
	if sweeps == 1 {
		age(p.Data, WalkingSpeed, 1)
	}
	return p
}

// meanPrecision returns one over the mean σ of a sensor's samples. Their median is
// no better than that, however good the latest is.
func meanPrecision(samples []solve.Sample, sensor int16) float32 {
	var count, sum float32
	for i := range samples {
		if s := &samples[i]; s.Sensor == sensor {
			count++
			sum += 1 / s.Precision
		}
	}
	return count / sum
}
