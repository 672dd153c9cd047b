// Package network finds unknown anchors from the ranges between them, from a tag
// that is carried around, or from signals sent at unknown places.
//
// The measurements are cut down to one range for each pair and a few hundred places.
// Package batch fits these from many starts, and each anchor's interval spans all
// the minima that fit nearly as well as the best.
package network

import (
	"fmt"
	"maps"
	"slices"

	"fix99/estimator/internal/stats"
	"fix99/pseudorange"
)

// The limits keep a fit within about a minute, and a log within 200 MB.
const (
	MaxAnchors      = 200
	MaxMeasurements = 4_000_000
)

// Log gathers the measurements. Anchors are numbered as they are first named.
type Log struct {
	Names []string
	N     int // measurements

	sound   bool // the ranges are times at a nominal speed of sound
	index   map[string]int
	sources []*source
	byName  map[string]*source
}

// source is a tag, or an anchor that ranges to others.
type source struct {
	name    string
	clocked bool
	epochs  []epoch
	samples []sample
}

// epoch is the samples from first on that share a time and a clock.
type epoch struct {
	time   pseudorange.Time
	first  int
	height float64 // NaN if unknown
}

type sample struct {
	anchor int
	value  float64
}

// anchor returns the number of an anchor, which it enters if it is new.
func (l *Log) anchor(name string) (int, error) {
	k, ok := l.index[name]
	switch {
	case ok:
		return k, nil
	case name == "":
		return 0, fmt.Errorf("a sensor has no name, which an anchor needs; add a sensor column")
	case len(l.Names) == MaxAnchors:
		return 0, fmt.Errorf("there are more anchors than the limit of %d; survey the site in parts that share three anchors", MaxAnchors)
	case l.index == nil:
		l.index = map[string]int{}
	}
	l.index[name] = len(l.Names)
	l.Names = append(l.Names, name)
	return len(l.Names) - 1, nil
}

// Add takes in an epoch, whose source has some height or NaN.
func (l *Log) Add(e *pseudorange.Epoch, clocked bool, height float64) error {
	if l.N += len(e.Measurements); l.N > MaxMeasurements {
		return fmt.Errorf("there are more measurements than the limit of %d; use a shorter log", MaxMeasurements)
	}
	l.sound = e.WaveSpeed > 0 && e.WaveSpeed < pseudorange.FastestSound
	s := l.byName[e.Source]
	if s == nil {
		s = &source{name: e.Source, clocked: clocked}
		if l.byName == nil {
			l.byName = map[string]*source{}
		}
		l.sources, l.byName[e.Source] = append(l.sources, s), s
	}
	if s.clocked != clocked {
		return fmt.Errorf("source %q has both ranges and arrival times; give each kind a source of its own", e.Source)
	}
	for i := range e.Measurements {
		m := &e.Measurements[i]
		k, err := l.anchor(m.Sensor)
		if err != nil {
			return err
		}
		if i == 0 || m.Group != e.Measurements[i-1].Group {
			s.epochs = append(s.epochs, epoch{e.Time, len(s.samples), height})
		}
		s.samples = append(s.samples, sample{k, m.Range})
	}
	return nil
}

// First returns the name of the first source.
func (l *Log) First() string { return l.sources[0].name }

// WithAnchors returns a view of the log in which more sources are anchors, though
// nothing ranges to them: those that are listed and, where anchors range to each
// other, those whose ranges stay within some scatter.
func (l *Log) WithAnchors(listed []string, scatter float64) (*Log, error) {
	view := *l
	view.Names, view.index = slices.Clone(l.Names), maps.Clone(l.index)
	mutual := slices.ContainsFunc(l.sources, func(s *source) bool { return slices.Contains(l.Names, s.name) })
	for _, s := range l.sources {
		if !s.clocked && (slices.Contains(listed, s.name) || mutual && s.name != "" && s.scatter(len(l.Names)) < scatter) {
			if _, err := view.anchor(s.name); err != nil {
				return nil, err
			}
		}
	}
	return &view, nil
}

// scatter returns the median over the anchors of their ranges' robust σ.
func (s *source) scatter(anchors int) float64 {
	values, scatters := make([][]float64, anchors), []float64(nil)
	for _, m := range s.samples {
		values[m.anchor] = append(values[m.anchor], m.value)
	}
	for _, own := range values {
		if own != nil {
			_, scatter := stats.MedianAndSigma(own)
			scatters = append(scatters, scatter)
		}
	}
	return stats.Median(scatters)
}

// Counts returns the number of measurements that each anchor took part in.
func (l *Log) Counts() []int {
	counts := make([]int, len(l.Names))
	for _, s := range l.sources {
		if k, ok := l.index[s.name]; ok {
			counts[k] += len(s.samples)
		}
		for _, m := range s.samples {
			counts[m.anchor]++
		}
	}
	return counts
}

func (s *source) epoch(i int) []sample {
	if i+1 < len(s.epochs) {
		return s.samples[s.epochs[i].first:s.epochs[i+1].first]
	}
	return s.samples[s.epochs[i].first:]
}

// pair is the median range between two anchors, and the variance of their ranges.
// Those that scatter come by several paths, so their median is as doubtful.
type pair struct {
	a, b            int
	value, variance float64
}

// reduce returns the pairs, and the places of all other sources. Places that the
// noise or the expected error cannot tell apart count as one.
func (l *Log) reduce(expected float64) (pairs []pair, places []place) {
	const sigmas = 3
	n, spacing := len(l.Names), expected
	between := make([][]float64, n*n)
	for _, s := range l.sources {
		a, isAnchor := l.index[s.name]
		if !isAnchor || s.clocked {
			sweeps := s.sweeps(n, mostSweeps*len(s.samples)/l.N+1)
			radius := min(max(expected/2, sigmas*noise(sweeps)), sigmas*expected)
			places, spacing = append(places, dwells(sweeps, radius)...), max(spacing, 2*radius)
			continue
		}
		for _, m := range s.samples {
			i := min(a, m.anchor)*n + max(a, m.anchor)
			between[i] = append(between[i], m.value)
		}
	}
	for i, values := range between {
		if len(values) > 0 && i/n != i%n {
			median, scatter := stats.MedianAndSigma(values)
			pairs = append(pairs, pair{i / n, i % n, median, scatter * scatter})
		}
	}
	return pairs, keyPlaces(slices.DeleteFunc(places, func(p place) bool { return p.heard() < fewestHeard }), spacing, max(keyFrames, placesPerAnchor*n))
}
