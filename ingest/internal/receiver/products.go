package receiver

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"fix99/ingest/internal/product"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange/gnss"
	"fix99/pseudorange/gnss/precise"
)

// adviser tells the user what a survey against products lacks, what that costs,
// and which file to get.
type adviser struct {
	stream   *wire.Stream
	products *precise.Products

	told    precise.Lacks // in the latest epoch with carrier phase
	antenna string

	epochs, single int // all, and those on one frequency
	latest         gnss.Time
	// The epochs that the products do not cover.
	uncovered int
	from      gnss.Time
	length    time.Duration
}

// usualShortfall is more than a day's orbits end before midnight.
const usualShortfall = 20 * time.Minute

// active reports whether the run has orbits, and so is a survey against products.
func (a *adviser) active() bool {
	orbits, _ := a.products.Spans()
	return len(orbits) > 0
}

// add notes an epoch, and whether it gave carrier phase.
func (a *adviser) add(o *gnss.Observations, lacks *precise.Lacks, gave bool) {
	step := min(o.Time.Sub(a.latest).Abs(), time.Minute)
	a.epochs++
	a.latest = o.Time
	orbits, _ := a.products.Spans()
	switch {
	case gave:
		a.advise(o, lacks)
	case lacks.SecondFrequency:
		a.single++
	case lacks.Products || !holds(orbits, o.Time):
		if a.uncovered == 0 {
			a.from = o.Time
		}
		a.uncovered++
		a.length += step
		if a.length > usualShortfall && a.length-step <= usualShortfall && a.stream.Live {
			a.stream.Notice(a.shortfall() + byCodes)
		}
	}
}

func holds(spans []precise.Span, t gnss.Time) bool {
	return slices.ContainsFunc(spans, func(s precise.Span) bool { return t >= s.First && t <= s.Last })
}

// advise tells what an epoch with carrier phase lacks, if that is news.
func (a *adviser) advise(o *gnss.Observations, lacks *precise.Lacks) {
	const allowed = ", and the intervals allow for that; "
	was, changed := a.told, o.Station.Antenna != a.antenna
	a.told, a.antenna = *lacks, o.Station.Antenna
	if lacks.Clocks && !was.Clocks {
		a.stream.Notice("the satellites' clocks are minutes apart, which can double the error of an hour's survey" + allowed +
			"add a clock file, such as " + productName(o.Time, true))
	}
	if !changed && lacks.Antenna == was.Antenna && lacks.SatelliteAntennas == was.SatelliteAntennas && slices.Equal(lacks.LeftOut, was.LeftOut) {
		return
	}
	file := antennaFile(a.products.Frame(o.Time))
	if product.Antennas(a.stream.Run).Empty() {
		a.stream.Notice("there is no antenna file, which costs about 2 cm across and 10 cm in height" + allowed + "add " + file)
		return
	}
	if lacks.SatelliteAntennas {
		a.stream.Notice("the antenna file lacks the satellites of this date, which costs about 2 cm across and 6 cm in height" + allowed + "add the whole of " + file)
	}
	for _, s := range lacks.LeftOut {
		a.stream.Notice(fmt.Sprintf("%v is left out of the carrier phase, since the antenna file lacks its satellites; add the whole of %s", s, file))
	}
	switch {
	case lacks.Antenna && a.antenna == "":
		a.stream.Notice("the input names no antenna, which costs up to 15 cm in height" + allowed + "name its IGS type in a RINEX header's ANT # / TYPE")
	case lacks.Antenna:
		a.stream.Notice(fmt.Sprintf("the antenna file lacks %q, which costs up to 15 cm in height%scheck the name, or add %s or ngs20.atx", a.antenna, allowed, file))
	case lacks.Radome:
		a.stream.Notice(fmt.Sprintf("the antenna file has %q only without its radome, which costs about 1 cm in height%sngs20.atx may have it", a.antenna, allowed))
	}
}

const byCodes = "; without them those epochs count only by their codes, to a metre"

// conclude tells what the whole stream lacked, given when it began.
func (a *adviser) conclude(began gnss.Time) {
	_, clocks := a.products.Spans()
	switch {
	case !a.active() && len(clocks) > 0:
		a.stream.Notice("a clock file is of no use without its orbits, so the position is from codes, to a metre; add an SP3 file, such as " + productName(began, false))
	case !a.active() && !a.stream.Based && !product.Antennas(a.stream.Run).Empty():
		a.stream.Notice("an antenna file is of use only with a --base or with precise orbits, such as " + productName(began, false))
	case 2*a.single > a.epochs:
		a.stream.Notice("centimetres from products take code and phase on two frequencies, which the observations lack, " +
			"so the position is from codes, to a metre; one frequency is enough against a --base")
	case a.short():
		a.stream.Notice(a.shortfall() + byCodes)
	}
}

// short reports whether the products miss more of the observations than is usual.
func (a *adviser) short() bool { return a.length > usualShortfall || 2*a.uncovered > a.epochs }

// shortfall says what the products miss.
func (a *adviser) shortfall() string {
	orbits, _ := a.products.Spans()
	day := a.from
	if later := day.Add(usualShortfall); holds(orbits, day.Add(-usualShortfall)) && !holds(orbits, later) {
		day = later // the orbits have only ended a little before midnight
	}
	if holds(orbits, day) {
		return fmt.Sprintf("from %v the products lack orbits or clocks for most of the satellites observed; add %s and %s",
			a.from, productName(day, false), productName(day, true))
	}
	all := orbits[0]
	for _, s := range orbits {
		all = precise.Span{First: min(all.First, s.First), Last: max(all.Last, s.Last)}
	}
	return fmt.Sprintf("the orbits run from %s to %s, and miss observations from %v; add those of that date, such as %s",
		all.First.Calendar().Format(time.DateTime), all.Last.Calendar().Format(time.DateTime), a.from, productName(day, false))
}

// productName returns that of a day's final orbits or clocks from the IGS.
func productName(t gnss.Time, clocks bool) string {
	const longNamesFrom = 2238 // GPS week
	day, week := t.Calendar(), int(time.Duration(t)/gnss.Week)
	long, short := "15M_ORB.SP3", "sp3"
	if clocks {
		long, short = "30S_CLK.CLK", "clk_30s"
	}
	if week < longNamesFrom {
		return fmt.Sprintf("igs%04d%d.%s", week, day.Weekday(), short)
	}
	return fmt.Sprintf("IGS0OPSFIN_%d%03d0000_01D_%s.gz", day.Year(), day.YearDay(), long)
}

// antennaFile returns the name of the IGS's antenna file for the orbits of a frame.
func antennaFile(frame string) string {
	for _, year := range []string{"05", "08", "14"} {
		if strings.HasSuffix(frame, year) {
			return "igs" + year + ".atx"
		}
	}
	return "igs20.atx"
}
