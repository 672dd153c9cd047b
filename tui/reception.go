package tui

import (
	"fmt"
	"strings"
	"time"

	"fix99/estimator"
	"fix99/pseudorange"
)

var solutionInks = map[estimator.Solution]ink{estimator.Float: caution | bold, estimator.Fixed: good | bold}

// solution names how a position was found, as GNSS receivers do. It is nil for other sources.
func solution(s *estimator.Snapshot) line {
	switch {
	case s.Solution != "":
		return solutionInks[s.Solution].text(strings.ToUpper(string(s.Solution)))
	case s.Quality == pseudorange.Differential:
		return bold.text("DGNSS")
	case s.Quality == pseudorange.Single && s.Corrections.Known: // it has had better
		return (bad | bold).text("SINGLE")
	case s.Quality == pseudorange.Single:
		return bold.text("SINGLE")
	}
	return nil
}

// reception gives the corrections' age, the satellites in use and their dilution of precision.
func reception(s *estimator.Snapshot) (facts []line) {
	switch c := &s.Corrections; {
	case c.Known && c.Age >= time.Minute:
		facts = append(facts, faint.text("age ").and(bad, stopwatch(c.Age)))
	case c.Known:
		facts = append(facts, faint.text("age ").and(plain, fmt.Sprintf("%.1f s", c.Age.Seconds())))
	}
	if s.SatellitesUsed > 0 {
		facts = append(facts, plain.text(count(s.SatellitesUsed)).and(faint, " sats"))
	}
	if s.HDOP > 0 {
		facts = append(facts, faint.text("HDOP ").and(plain, fmt.Sprintf("%.1f", s.HDOP)))
	}
	return facts
}
