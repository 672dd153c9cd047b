package phase

import (
	"math"
	"testing"

	"fix99/estimator/internal/interval"
	"fix99/pseudorange"
)

// againstBase surveys a station for some epochs on a short baseline. The first
// satellite's phases are out by so many cycles.
func againstBase(s *station, epochs, frequencies int, fraction float64) *Survey {
	survey := New(Options{Runs: 6})
	for range epochs {
		now, c := s.next()
		c.Integer, c.Zenith = true, pseudorange.Process{}
		for i := range c.Paths {
			p := &c.Paths[i]
			length := p.Gradient.Dot(s.axes.Global(s.offset).Sub(c.Origin))
			p.Ionosphere, p.Signals[1].Wavelength = pseudorange.Process{}, 0.2442
			for k := range p.Signals {
				signal := &p.Signals[k]
				cycles := float64(1000*i*i) + 0.37*float64(k+1)
				if i == 0 {
					cycles += fraction
				}
				signal.Code = length + s.noise*codeSigma*s.random.NormFloat64()
				signal.Phase = length + cycles*signal.Wavelength + s.noise*phaseSigma*s.random.NormFloat64()
			}
			clear(p.Signals[frequencies:])
		}
		survey.Add(now, c)
	}
	return survey
}

// outside returns the largest error as a share of its half-width.
func (s *station) outside(e *interval.Estimate) (share float64) {
	for a, miss := range s.axes.Local(e.Position).Sub(s.offset).Array() {
		share = max(share, math.Abs(miss)/e.Axes[a].HalfWidth)
	}
	return share
}

func TestFixingGivesMillimetres(t *testing.T) {
	for _, fraction := range []float64{0, 0.25, 0.5} { // a satellite that is no integer stays float
		s := newStation(7)
		e := againstBase(s, 18, 2, fraction).Estimate(0.99)
		if !e.Fixed || e.Widest().HalfWidth > 0.01 || s.outside(e) > 1 || len(e.Runs) != 6 {
			t.Errorf("%v cycles out: fixed %v, ±%.4f m, with an error of %.1f half-widths", fraction, e.Fixed, e.Widest().HalfWidth, s.outside(e))
		}
	}
}

func TestWeakDataIsNeverFixedWrongly(t *testing.T) {
	const trials = 150
	var fixed, spanned, missed int
	for seed := range uint64(trials) {
		s := newStation(seed)
		s.noise = 1.3
		survey := againstBase(s, 1+int(seed%5), 1, 0)
		e := survey.Estimate(0.99)
		switch {
		case e.Fixed && s.outside(e) > 2:
			t.Errorf("seed %d: a fixed solution is %.1f half-widths out", seed, s.outside(e))
		case e.Fixed:
			fixed++
		}
		latest := survey.model.joint()
		if r := latest.resolve(0.99, 1); r != nil && r.rivals != nil {
			spanned++
			if span := survey.estimate(survey.runs.given(r.best, latest, 6), r.rivals, 0.99); s.outside(span) > 2 {
				t.Errorf("seed %d: the span of %d candidates misses the truth", seed, 1+len(r.rivals))
			}
		}
		if s.outside(e) > 1.3 {
			missed++
		}
	}
	if fixed < trials/5 || fixed > 9*trials/10 || spanned == 0 || missed > trials/20 {
		t.Errorf("of %d surveys, %d are fixed, %d span candidates and %d miss", trials, fixed, spanned, missed)
	}
}

func TestAHigherLevelFixesLater(t *testing.T) {
	first := func(level float64) (epochs int) {
		for epochs = 1; !againstBase(newStation(3), epochs, 1, 0).Estimate(level).Fixed && epochs < 40; {
			epochs++
		}
		return epochs
	}
	if lax, strict := first(0.9), first(1-1e-9); lax >= strict || strict == 40 {
		t.Errorf("fixed after %d epochs at 90%%, and after %d at nine nines", lax, strict)
	}
}
