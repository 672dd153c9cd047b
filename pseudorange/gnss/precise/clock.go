package precise

import (
	"math"
	"slices"
	"time"

	"fix99/pseudorange"
	"fix99/pseudorange/gnss"
)

// clock interpolates a satellite's clock linearly. Atomic clocks walk at random, so
// no curve does better, and the error is that walk tied down at both samples.
type clock struct {
	samples []Sample[float64]

	step Span    // of the latest rate
	rate float64 // see [pseudorange.Bridge]
}

// reading is a clock at one time.
type reading struct {
	ahead float64 // seconds
	error pseudorange.Bridge
}

func (c *clock) add(samples []Sample[float64]) {
	*c = clock{samples: splice(c.samples, solved(samples))}
}

// solved returns a file's samples without those that were only interpolated, which
// would hide the error between the others. Most then lie on the line between their
// neighbours, to the picosecond in which they are written.
func solved(samples []Sample[float64]) []Sample[float64] {
	const rounding, coarsest = 1.1e-12, 15 * time.Minute
	var kept []Sample[float64]
	for k, s := range samples {
		inner := k > 0 && k+1 < len(samples) && samples[k+1].Time.Sub(kept[len(kept)-1].Time) <= coarsest
		if !inner || math.Abs(offLine(samples[k-1:])) > rounding {
			kept = append(kept, s)
		}
	}
	if 2*len(kept) > len(samples)+1 {
		return samples
	}
	return kept
}

// offLine returns how far the second of three samples is from the line between the others.
func offLine(s []Sample[float64]) float64 {
	share := float64(s[1].Time-s[0].Time) / float64(s[2].Time-s[0].Time)
	return s[1].Value - s[0].Value - share*(s[2].Value-s[0].Value)
}

func (c *clock) at(t gnss.Time) (r reading, ok bool) {
	const flight = 150 * time.Millisecond // a signal received at a sample's time left less before it
	i, ok := bracket(c.samples, t)
	if !ok {
		return r, false
	}
	before, after := c.samples[i], c.samples[i+1]
	since, until := t.Sub(before.Time), after.Time.Sub(t)
	r.ahead = before.Value + (after.Value-before.Value)*float64(since)/float64(since+until)
	if min(since, until) < flight {
		return r, true
	}
	if step := (Span{before.Time, after.Time}); step != c.step {
		c.step, c.rate = step, c.walk(i)*restlessness(since+until)
	}
	r.error = pseudorange.Bridge{Rate: c.rate, Since: since, Until: until}
	return r, true
}

// restlessness returns how much faster a clock walks from minute to minute than from
// sample to sample: (step/1 min)^¼. Clock files show the rubidium clocks of GPS Block IIR
// to walk twice as fast over a minute as over fifteen.
func restlessness(step time.Duration) float64 { return math.Pow(max(step.Minutes(), 1), 0.25) }

// walk returns the metres by which the clock walks in a second, about step i. Clocks
// differ tenfold in this, so it is measured: the median of how far the samples nearby
// stray. A jump within the step makes both its ends stray, and counts if it is more.
func (c *clock) walk(i int) float64 {
	const (
		reach     = 24     // samples on either side
		quartile  = 0.6745 // the median size of a normal deviate
		outlier   = 2.5    // deviations that the ends may stray by chance
		unknown   = 0.01   // a caesium clock's, in m/√s
		fewest    = 4      // samples from which the walk is known
		steadiest = 1e-4   // a hydrogen maser's, in m/√s
	)
	var sizes []float64
	for k := max(i-reach, 1); k <= min(i+reach, len(c.samples)-2); k++ {
		sizes = append(sizes, c.stray(k))
	}
	if len(sizes) < fewest {
		return unknown
	}
	slices.Sort(sizes)
	ends := min(c.stray(max(i, 1)), c.stray(min(i+1, len(c.samples)-2)))
	return max(sizes[len(sizes)/2]/quartile, ends/outlier, steadiest)
}

// stray returns how far sample k is from the line between its neighbours, which are
// a and b seconds away, over the √(a·b/(a + b)) that a walk of unit rate would have.
func (c *clock) stray(k int) float64 {
	before, own, after := c.samples[k-1], c.samples[k], c.samples[k+1]
	a, b := own.Time.Sub(before.Time).Seconds(), after.Time.Sub(own.Time).Seconds()
	return light * math.Abs(offLine(c.samples[k-1:])) / math.Sqrt(a*b/(a+b))
}
