package survey

import (
	"math"

	"fix99/estimator/internal/bias"
	"fix99/estimator/internal/linalg"
	"fix99/estimator/internal/sensors"
	"fix99/estimator/internal/solve"
	"fix99/estimator/internal/stats"
	"fix99/pseudorange"
)

// components is a survey's analysis of variance: its residuals, split into
// noise within each sensor and standing errors between them.
type components struct {
	survey *Survey
	x      linalg.Vec // the runs' mean, at which the residuals are taken

	noise    float64 // variance of the noise in a row of weight 1
	noiseDof int

	bias    float64 // variance σ_u² of one sensor's standing error
	biasDof int
	visible float64 // variance of the standing errors about their mean, by the residuals alone

	influence linalg.Mat // Σ r·ccᵀ over sensors, with c = Σwh and r the relative bias
}

// analyse returns the survey's variance components. The residual of a sensor
// heard once counts as noise, and also as a standing error if the sensor has one.
func analyse(s *Survey) components {
	c := components{survey: s, x: s.runs.mean()}
	within, fitted := s.sums.total.RSSAt(&c.x), s.model.Parameters()
	var heard, standing, repeated, listedRows int
	if s.model.Errors.SensorBias > 0 {
		for k := range s.sums.tallies {
			t := &s.sums.tallies[k]
			heard += min(t.n, 1)
			listedRows += t.n
			if t.n > 1 {
				repeated++
				within -= t.w * stats.Square(t.mean(&c.x))
			}
			if c.stands(k) {
				standing++
				c.influence.AddOuter(c.relativeBias(t), &t.c)
			}
		}
		fitted = max(fitted, repeated-min(s.sums.clocks, 1))
	}
	c.poolNoise(within, max(s.sums.total.N-s.sums.clocks-fitted, 0))
	if standing > 0 {
		c.poolBias(heard)
		if m := s.model; !m.Located && !m.Calibrated {
			c.bias += stats.Square(bias.Refraction * s.origin.Origin.Sub(s.window.List[0].Position).Norm())
		}
		// Unlisted sensors are taken to have standing errors like the listed ones.
		c.bias *= float64(s.sums.total.N) / float64(listedRows)
	}
	return c
}

// stands reports whether sensor k has a standing error. All have, but for those
// of a crowd that have no name and were heard once, as in the paper's scene.
func (c *components) stands(k int) bool {
	n, list := c.survey.sums.tallies[k].n, c.survey.window.List
	return n > 1 || n == 1 && (list[k].Name != "" || len(list) < 2*sensors.MaxSweep)
}

// poolNoise sets the noise from the squares within sensors, pooled with a stated σ.
func (c *components) poolNoise(within float64, dof int) {
	within = max(within, 0) / bias.GaussianShare
	switch s := c.survey; {
	case s.model.IsFix && s.common.weight > 0:
		dof += bias.MeasuredDof // the stated σ is in the bias part already
	case s.model.Stated:
		within += bias.MeasuredDof
		dof += bias.MeasuredDof
	}
	c.noise = within / float64(max(dof, 1))
	c.noiseDof = dof
}

// relativeBias returns the variance of a sensor's standing error over σ_u². Half
// of a satellite's goes with its stated σ, as the orbit's error does, and half is
// the same for all, as reflections at a poor site are. An anchor's σ is only noise.
//
//	r = (1 + w̄/w)/2,   for the mean weights w̄ of all rows and w of the sensor's
func (c *components) relativeBias(t *tally) float64 {
	if !c.survey.model.DeclaresErrors || t.n == 0 {
		return 1
	}
	total := &c.survey.sums.total
	return (1 + total.W/float64(total.N)*float64(t.n)/t.w) / 2
}

// poolBias estimates σ_u² from the sensors' mean residuals m, pooled with the
// expected bias σ₀ that counts as ν₀ sensors:
//
//	σ_u² = (ν₀·σ₀² + Σ a·(m² − q·v)) / (ν₀ + Σ a·q)
//
// The fit leaves only the share q = spare sensors / sensors of each error in the
// residuals. With v the noise variance of m, a = (σ_u²/(σ_u² + v))² counts a mean
// as far as it is more than noise. Since a depends on σ_u², the formula is
// iterated from a = 1 (Fisher scoring for a variance component).
func (c *components) poolBias(heard int) {
	const iterations = 3
	s := c.survey
	expected := stats.Square(s.model.Errors.SensorBias)
	groups := max(s.sums.clocks/max(s.runs.steps, 1), 1)
	spare := max(heard-s.model.Unknowns()-(groups-1), 0)
	if s.model.Offset != 0 && s.model.MayHaveOffset() {
		spare = max(spare-1, 0)
	}
	c.bias = math.Inf(1)
	for range iterations {
		d := c.disagreement(spare, heard)
		shared := d.sum * d.sum / (d.count + linalg.Tiny)
		c.visible = max(d.squares-shared, 0) / (d.dof + 1)
		if s.model.Clock == pseudorange.ClockNone && d.dof > solve.FewSpare {
			d.squares -= shared
			d.dof--
		}
		priorDof := float64(bias.AnchorDof)
		if s.model.DeclaresErrors || s.model.Calibrated {
			agreement := min(d.dof*expected/max(d.squares, linalg.Tiny), 1)
			priorDof += stats.Square(agreement) * min(2*float64(spare), bias.MeasuredDof-priorDof)
		}
		c.bias = (priorDof*expected + max(d.squares, 0)) / (priorDof + d.dof)
		c.biasDof = int(math.Round(priorDof + d.dof))
	}
}

// disagreement is the sums in the formula of poolBias.
type disagreement struct {
	squares float64 // Σ a·(m² − q·v)
	dof     float64 // Σ a·q
	sum     float64 // Σ a·m
	count   float64 // Σ a
}

// disagreement sums over the sensors. Among few, one may have been set aside
// because the others agree by chance. It then still counts, though like any
// sensor as no worse than a limit.
func (c *components) disagreement(spare, heard int) (d disagreement) {
	s := c.survey
	q := float64(spare) / float64(heard)
	for k := range s.sums.tallies {
		t, sensor := &s.sums.tallies[k], &s.window.List[k]
		m, v := sensor.Median, 0.0
		if c.stands(k) {
			m, v = t.mean(&c.x), c.noise/t.w
		} else if !s.window.Trust[k].SetAside || spare >= solve.FewSpare {
			continue
		}
		if sensor.Precision > 0 {
			limit := bias.Full * s.scale / sensor.Precision
			m = min(max(m, -limit), limit)
		}
		relative := c.relativeBias(t)
		m /= math.Sqrt(relative)
		v /= relative
		a := stats.Square(1 / (1 + v/c.bias))
		d.squares += a * (m*m - q*v)
		d.dof += a * q
		d.sum += a * m
		d.count += a
	}
	return d
}
