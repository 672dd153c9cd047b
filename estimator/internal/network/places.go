package network

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"fix99/estimator/internal/stats"
	"fix99/pseudorange"
)

const (
	// mostSweeps are looked at, and keyFrames of them kept, or placesPerAnchor at a large site.
	mostSweeps, keyFrames, placesPerAnchor = 10000, 150, 5
	// fewestHeard anchors are needed for a place to say anything of them.
	fewestHeard = 3
)

// place is what the anchors read of a source at one position.
type place struct {
	values   []float64 // by anchor; NaN where it was not heard
	scatters []float64 // their robust σ within a dwell
	clocked  bool
	height   float64 // NaN if unknown
	sweeps   int     // that were merged into it
}

func (p *place) heard() (n int) {
	for _, v := range p.values {
		if !math.IsNaN(v) {
			n++
		}
	}
	return n
}

// differences returns p − q for the anchors that both heard.
func (p *place) differences(q *place, room []float64) []float64 {
	room = room[:0]
	for k, v := range p.values {
		if d := v - q.values[k]; !math.IsNaN(d) {
			room = append(room, d)
		}
	}
	return room
}

// near reports whether most anchors read the same at two places, within a radius.
func (p *place) near(q *place, radius float64) bool {
	var room [MaxAnchors]float64
	differences, clock, alike := p.differences(q, room[:]), 0.0, 0
	if len(differences) < fewestHeard || p.clocked != q.clocked {
		return false
	}
	if p.clocked {
		clock = stats.Median(differences)
	}
	for _, d := range differences {
		if math.Abs(d-clock) < radius {
			alike++
		}
	}
	return 3*alike > 2*max(len(differences), p.heard()/2)
}

// series is one anchor's ranges to a source.
type series struct {
	times  []pseudorange.Time
	values []float64
	gap    float64 // the longest that is bridged, in nanoseconds
}

// at interpolates the series, or returns NaN.
func (s *series) at(t pseudorange.Time) float64 {
	i := sort.Search(len(s.times), func(i int) bool { return s.times[i] >= t })
	if i == 0 || i == len(s.times) || float64(s.times[i]-s.times[i-1]) > s.gap {
		return math.NaN()
	}
	share := float64(t-s.times[i-1]) / float64(s.times[i]-s.times[i-1])
	return s.values[i-1] + share*(s.values[i]-s.values[i-1])
}

// series returns each anchor's ranges if they are taken in turn, and otherwise nil.
func (s *source) series(anchors int) []series {
	const bridged = 2.5 // usual intervals
	if s.clocked || len(s.samples) > fewestHeard*len(s.epochs) {
		return nil
	}
	all := make([]series, anchors)
	for i, e := range s.epochs {
		for _, m := range s.epoch(i) {
			own := &all[m.anchor]
			own.times, own.values = append(own.times, e.time), append(own.values, m.value)
		}
	}
	for k := range all {
		var intervals []float64
		for i := 1; i < len(all[k].times); i++ {
			intervals = append(intervals, float64(all[k].times[i]-all[k].times[i-1]))
		}
		if intervals != nil {
			all[k].gap = bridged * stats.Median(intervals)
		}
	}
	return all
}

// sweeps returns at most so many places, at evenly chosen epochs.
func (s *source) sweeps(anchors, most int) (places []place) {
	inTurn := s.series(anchors)
	for i := 0; i < len(s.epochs); i += 1 + len(s.epochs)/(most+1) {
		p := place{values: slices.Repeat([]float64{math.NaN()}, anchors), clocked: s.clocked, height: s.epochs[i].height}
		for k := range inTurn {
			p.values[k] = inTurn[k].at(s.epochs[i].time)
		}
		for _, m := range s.epoch(i) {
			p.values[m.anchor] = m.value
		}
		if p.heard() >= fewestHeard {
			places = append(places, p)
		}
	}
	return places
}

// dwells merges successive sweeps that stay within a radius, by their medians.
func dwells(sweeps []place, radius float64) (places []place) {
	for len(sweeps) > 0 {
		first, n := &sweeps[0], 1
		for n < len(sweeps) && first.near(&sweeps[n], radius) {
			n++
		}
		places, sweeps = append(places, merge(sweeps[:n])), sweeps[n:]
	}
	return places
}

// noise returns the σ of a range, from the second differences of successive sweeps.
func noise(sweeps []place) float64 {
	magnitudes := []float64{0}
	for i := 2; i < len(sweeps) && !sweeps[i].clocked; i++ {
		for k, v := range sweeps[i].values {
			if bend := v - 2*sweeps[i-1].values[k] + sweeps[i-2].values[k]; !math.IsNaN(bend) {
				magnitudes = append(magnitudes, math.Abs(bend))
			}
		}
	}
	return stats.MADToSigma * stats.Median(magnitudes) / math.Sqrt(1+2*2+1)
}

// merge leaves out an anchor that was heard in under half of the sweeps.
func merge(sweeps []place) place {
	p, clocks := sweeps[len(sweeps)/2], make([]float64, len(sweeps))
	for i := range sweeps {
		if d := sweeps[i].differences(&sweeps[0], nil); p.clocked {
			clocks[i] = stats.Median(d)
		}
	}
	p.values, p.sweeps = slices.Repeat([]float64{math.NaN()}, len(p.values)), len(sweeps)
	p.scatters = make([]float64, len(p.values))
	var values []float64
	for k := range p.values {
		values = values[:0]
		for i := range sweeps {
			if v := sweeps[i].values[k]; !math.IsNaN(v) {
				values = append(values, v-clocks[i])
			}
		}
		if 2*len(values) >= len(sweeps) {
			p.values[k], p.scatters[k] = stats.MedianAndSigma(values)
		}
	}
	return p
}

// keyPlaces returns at most so many places, in their order, of which none is near
// another. Those that heard more anchors, and for longer, are preferred.
func keyPlaces(places []place, radius float64, most int) (kept []place) {
	const growth = 1.25
	order, heard := make([]int, len(places)), make([]int, len(places))
	for i := range order {
		order[i], heard[i] = i, places[i].heard()
	}
	slices.SortStableFunc(order, func(a, b int) int {
		return cmp.Or(heard[b]-heard[a], places[b].sweeps-places[a].sweeps)
	})
	// A pass that finds too many stops early, and the next begins with what it left.
	for ; ; radius *= growth {
		var apart []int
		for ; len(order) > 0 && len(apart) <= most; order = order[1:] {
			if !slices.ContainsFunc(apart, func(j int) bool { return places[order[0]].near(&places[j], radius) }) {
				apart = append(apart, order[0])
			}
		}
		if order = append(apart, order...); len(order) <= most || radius > pseudorange.SpeedOfLight {
			break
		}
	}
	slices.Sort(order)
	for _, i := range order[:min(len(order), most)] {
		kept = append(kept, places[i])
	}
	return kept
}
