package truth

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"fix99/internal/report"
	"fix99/pseudorange"
)

// Every is the data time between the estimates that are held against a track.
const Every = time.Second

// Score gathers how estimates compare with a table. The zero value is empty.
type Score struct {
	horizontal, vertical tally
	confidence           float64
	unjudged             int
	firstUnjudged        *report.Report
}

// tally is the errors in one direction, in metres.
type tally struct {
	distances  []float64 // one for each estimate
	halfWidths []float64 // one for each axis
	covered    int       // axes
}

// add takes in the axes of one estimate. An axis is covered if
// |error| ≤ half-width + accuracy, which an unbounded one always is.
func (t *tally) add(axes []report.Axis, accuracy float64) {
	var distance float64
	for _, a := range axes {
		distance = math.Hypot(distance, a.Miss)
		t.halfWidths = append(t.halfWidths, a.HalfWidth)
		if math.Abs(a.Miss) <= a.HalfWidth+accuracy {
			t.covered++
		}
	}
	t.distances = append(t.distances, distance)
}

// Add judges a report, if it has a position.
func (s *Score) Add(r *report.Report, t *Table) {
	if r.Estimate == nil {
		return
	}
	if r.Truth == nil {
		if s.unjudged == 0 {
			s.firstUnjudged = r
		}
		s.unjudged++
		return
	}
	s.confidence = r.Confidence
	axes := r.Axes()
	s.horizontal.add(axes[:2], t.Accuracy)
	// A height that was given has no interval to judge.
	if len(axes) > 2 && !r.Truth.Flat && axes[2].HalfWidth > 0 {
		s.vertical.add(axes[2:], t.Accuracy)
	}
}

// Lines states the coverage and the errors, or why there are none.
func (s *Score) Lines(t *Table) []string {
	h, v := &s.horizontal, &s.vertical
	if len(h.distances) == 0 {
		if s.unjudged == 0 {
			return nil
		}
		return []string{fmt.Sprintf("warning: no estimate is compared with %s: %s", t.Name, t.whyNot(s.firstUnjudged))}
	}
	first := fmt.Sprintf("against %s: coverage %s of axes at the %s%% level, over %d estimates", t.Name,
		percent(h.covered+v.covered, len(h.halfWidths)+len(v.halfWidths)), strconv.FormatFloat(100*s.confidence, 'g', 10, 64), len(h.distances))
	if s.unjudged > 0 {
		first += fmt.Sprintf("; it has no position for %d more", s.unjudged)
	}
	lines := []string{first}
	for _, e := range s.Errors() {
		lines = append(lines, fmt.Sprintf("  %-11s coverage %s, median error %s, 95th percentile %s, median half-width %s",
			e.Direction+":", e.Coverage, Metres(e.Median()), Metres(e.Percentile95()), Metres(e.HalfWidth)))
	}
	return lines
}

// Errors sums up those in one direction. Lengths are metres.
type Errors struct {
	Direction string
	Distances []float64 // one for each estimate, ascending; never empty
	Coverage  string    // of axes, in per cent
	HalfWidth float64   // the median
}

// Errors returns the horizontal ones and then the vertical ones, as far as there are any.
func (s *Score) Errors() (all []Errors) {
	for i, t := range []*tally{&s.horizontal, &s.vertical} {
		if len(t.distances) == 0 {
			break
		}
		slices.Sort(t.distances)
		slices.Sort(t.halfWidths)
		all = append(all, Errors{[]string{"horizontal", "vertical"}[i], t.distances, percent(t.covered, len(t.halfWidths)), median(t.halfWidths)})
	}
	return all
}

// Median returns that of the distances.
func (e Errors) Median() float64 { return median(e.Distances) }

// Percentile95 returns that of the distances.
func (e Errors) Percentile95() float64 { return e.Distances[len(e.Distances)*95/100] }

func median(sorted []float64) float64 { return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2 }

// percent never rounds a miss away.
func percent(part, whole int) string {
	share := 100 * float64(part) / float64(whole)
	if part < whole {
		share = min(share, 99.9)
	}
	return fmt.Sprintf("%.1f%%", share)
}

// Metres writes a length to the millimetre.
func Metres(v float64) string {
	if math.IsInf(v, 1) {
		return "unbounded"
	}
	return fmt.Sprintf("%.3f m", v)
}

// whyNot says why the table has no position for a report.
func (t *Table) whyNot(r *report.Report) string {
	points := t.pointsOf(r.Source)
	if len(points) == 0 && r.Source == "" {
		return "it names several sources, and the input none; keep the rows of one"
	}
	if len(points) == 0 {
		return fmt.Sprintf("it has no source %q; name the sources as the input does", r.Source)
	}
	seconds := func(at pseudorange.Time) string { return fmt.Sprintf("%.1f s", time.Duration(at).Seconds()) }
	return fmt.Sprintf("its times run from %s to %s, and the first estimate is at %s; give it the input's clock, and a row at least every %v",
		seconds(points[0].Time), seconds(points[len(points)-1].Time), seconds(r.Time), longestGap)
}
