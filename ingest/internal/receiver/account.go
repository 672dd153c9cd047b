package receiver

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
	"fix99/pseudorange/gnss"
)

// account is what became of a stream's observations.
type account struct {
	epochs, measured int
	misfits          int // epochs whose ranges fit no position
	first, last      gnss.Time
	tallies          []tally
	gaps             []gap
	explained        bool
}

// tally counts the satellites left out for one reason.
type tally struct {
	reason       gnss.Reason
	system       gnss.System // where the cause names it
	cause        string
	total, fresh int
}

// gap counts, for one day, the epochs in which a system had no ephemeris at all.
type gap struct {
	day          time.Time
	system       gnss.System
	epochs, lost int
	length       time.Duration // of those lost
	// The latest that lacked an ephemeris, and when.
	satellite gnss.Satellite
	time      gnss.Time
}

// maxGaps bounds the list on an endless stream.
const maxGaps = 1024

var supported = [...]gnss.System{gnss.GPS, gnss.Galileo, gnss.BeiDou, gnss.QZSS}

// add notes an epoch, and counts its omissions on a sink.
func (a *account) add(t gnss.Time, e *pseudorange.Epoch, omitted []gnss.Omission, sink wire.Sink) {
	if a.epochs++; a.epochs == 1 {
		a.first, a.last = t, t
	}
	step := min(t.Sub(a.last).Abs(), time.Minute)
	a.last = t
	a.measured += min(len(e.Measurements), 1)
	if slices.ContainsFunc(omitted, func(o gnss.Omission) bool { return o.Reason == gnss.Inconsistent }) {
		a.misfits++
	}
	var seen, lacking, number [256]uint8 // by system
	for i := range e.Sky {
		seen[e.Sky[i].Name[0]]++
	}
	for _, o := range omitted {
		a.tally(o).fresh++
		if o.Reason == gnss.NoEphemeris {
			lacking[o.Satellite.System]++
			number[o.Satellite.System] = o.Satellite.Number
		}
	}
	for i := range a.tallies {
		if c := &a.tallies[i]; c.fresh > 0 {
			sink.Ignore(c.cause, c.fresh)
			c.total, c.fresh = c.total+c.fresh, 0
		}
	}
	day := t.Calendar().Truncate(24 * time.Hour)
	for _, s := range supported {
		if seen[s] > 0 {
			g := a.gap(day, s)
			if g.epochs++; lacking[s] == seen[s] {
				g.lost, g.length = g.lost+1, g.length+step
				g.satellite, g.time = gnss.Satellite{System: s, Number: number[s]}, t
			}
		}
	}
}

func (a *account) tally(o gnss.Omission) *tally {
	var system gnss.System
	if o.Reason == gnss.Unsupported || o.Reason == gnss.Deselected {
		system = o.Satellite.System
	}
	for i := range a.tallies {
		if c := &a.tallies[i]; c.system == system && c.reason == o.Reason {
			return c
		}
	}
	cause := string(o.Reason)
	if o.Reason == gnss.Unsupported && system.Supported() {
		cause = system.String() + " satellite number out of range"
	} else if system != 0 {
		cause = system.String() + " is " + cause
	}
	a.tallies = append(a.tallies, tally{reason: o.Reason, system: system, cause: cause})
	return &a.tallies[len(a.tallies)-1]
}

func (a *account) gap(day time.Time, system gnss.System) *gap {
	i := len(a.gaps) - 1
	for i >= 0 && (a.gaps[i].system != system || !a.gaps[i].day.Equal(day)) {
		i--
	}
	if i < 0 {
		if len(a.gaps) == maxGaps {
			a.gaps = slices.Delete(a.gaps, 0, 1)
		}
		i, a.gaps = len(a.gaps), append(a.gaps, gap{day: day, system: system})
	}
	return &a.gaps[i]
}

const misfit = "the ranges fit no position; check the observations' time and time system, and that the ephemerides belong to them"

// conclude returns why there was no measurement. If there were some, it tells
// which ephemerides would have given more.
func (r *Receiver) conclude() error {
	if r.account.epochs > 0 && r.account.measured == 0 {
		return errors.New(r.why())
	}
	r.adviser.conclude(r.account.first)
	if text := r.missing(); text != "" && !r.adviser.short() {
		r.stream.Notice(text)
	}
	if 4*r.account.misfits > r.account.epochs {
		r.stream.Notice("in many epochs " + misfit)
	}
	return nil
}

// missing says which ephemerides were lacking for long, or returns "".
func (r *Receiver) missing() string {
	var days []time.Time
	var systems []string
	for _, g := range r.account.gaps {
		if 4*g.lost > g.epochs || g.length > time.Hour {
			if r.remedy == "" && Navigation(r.stream).Ephemeris(g.satellite, g.time) != nil {
				return "the ephemerides came after the observations; give them as a file of their own, or first on the same pipe"
			}
			if !slices.ContainsFunc(days, g.day.Equal) {
				days = append(days, g.day)
			}
			if !slices.Contains(systems, g.system.String()) {
				systems = append(systems, g.system.String())
			}
		}
	}
	if len(days) == 0 {
		return ""
	}
	day := days[0]
	text := fmt.Sprintf("%s ephemerides are missing for %s (day %03d)", list(systems), day.Format(time.DateOnly), day.YearDay())
	if len(days) > 1 {
		text += fmt.Sprintf(" and later, up to %s", days[len(days)-1].Format(time.DateOnly))
	}
	text += "; "
	if r.remedy != "" {
		text += r.remedy + ", or "
	}
	// The IGS has merged all systems in one daily file since 2017.
	file := fmt.Sprintf("BRDC00IGS_R_%d%03d0000_01D_MN.rnx.gz", day.Year(), day.YearDay())
	if day.Year() < 2017 {
		file = fmt.Sprintf("brdc%03d0.%02dn", day.YearDay(), day.Year()%100)
	}
	return text + "add the navigation file of that date, such as " + file
}

// why explains observations that gave no measurement.
func (r *Receiver) why() string {
	a := &r.account
	total := func(reason gnss.Reason) (n int) {
		for _, c := range a.tallies {
			if c.reason == reason {
				n += c.total
			}
		}
		return n
	}
	few := total(gnss.TooFew)
	switch missing := r.missing(); {
	case total(gnss.Inconsistent) > few:
		return misfit
	case total(gnss.BelowMask) > few:
		return "too few satellites are above the elevation mask; lower --elevation-mask"
	case missing != "" && r.adviser.short():
		return r.adviser.shortfall()
	case missing != "":
		return missing
	case total(gnss.NoCode) > few:
		return "the observations have no pseudorange on GPS or QZSS L1, Galileo E1 or BeiDou B1I"
	case total(gnss.Unhealthy) > few:
		return "the ephemerides mark the satellites as unhealthy"
	case total(gnss.Repeated) > few:
		return "another input has the same epochs under the same name; if it is another station, give each its own MARKER NAME"
	case total(gnss.Deselected) > 0:
		return "too few satellites belong to the chosen systems; add to --systems"
	case len(a.gaps) == 0 && total(gnss.Unsupported) > 0:
		return "the observations are all of other systems than GPS, Galileo, BeiDou and QZSS"
	default:
		return "no epoch has enough usable satellites: a position takes four, and one more for each further system"
	}
}

// list joins words as prose does.
func list(words []string) string {
	last := len(words) - 1
	if last == 0 {
		return words[0]
	}
	return strings.Join(words[:last], ", ") + " and " + words[last]
}
