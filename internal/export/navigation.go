package export

import (
	"cmp"
	"slices"
	"time"

	"fix99/pseudorange/gnss"
)

// longestFit is how far from its Toe any ephemeris is used.
const longestFit = 4*time.Hour + time.Minute

// writeNavigation writes the ephemerides that serve the session, and returns their
// number. If that is 0, it writes nothing.
func (s *session) writeNavigation(out *newFile, program string, n *gnss.Navigation) int {
	ephemerides := slices.DeleteFunc(n.Ephemerides(), func(e *gnss.Ephemeris) bool {
		return s.types[e.Satellite.System] == nil || e.Toe < s.first.Add(-longestFit) || e.Toe > s.last.Add(longestFit)
	})
	if len(ephemerides) == 0 {
		return 0
	}
	s.beginHeader(out, "N: GNSS NAV DATA", program)
	for _, system := range []gnss.System{gnss.GPS, gnss.QZSS, gnss.BeiDou} {
		terms := slices.DeleteFunc(n.Ionosphere(), func(k gnss.Klobuchar) bool { return k.System != system })
		if len(terms) > 0 {
			writeIonosphere(out, slices.MinFunc(terms, func(a, b gnss.Klobuchar) int {
				return cmp.Compare(a.Time.Sub(s.first).Abs(), b.Time.Sub(s.first).Abs())
			}))
		}
	}
	headerLine(out, "END OF HEADER", "")
	for _, e := range ephemerides {
		writeEphemeris(out, e)
	}
	return len(ephemerides)
}

func writeIonosphere(out *newFile, k gnss.Klobuchar) {
	name := map[gnss.System]string{gnss.GPS: "GPS", gnss.QZSS: "QZS", gnss.BeiDou: "BDS"}[k.System]
	for i, t := range [][4]float64{k.Alpha, k.Beta} {
		headerLine(out, "IONOSPHERIC CORR", "%s%c %12.4E%12.4E%12.4E%12.4E", name, 'A'+i, t[0], t[1], t[2], t[3])
	}
}

// writeEphemeris writes a record (RINEX 3.04, tables A6, A8, A12 and A14).
func writeEphemeris(out *newFile, e *gnss.Ephemeris) {
	const unknownTime, noAccuracy = 0.9999e9, 8192
	system, toc, origin := e.Satellite.System, e.Toc, gnss.Time(0) // Galileo's weeks are written as those of GPS
	if system == gnss.BeiDou {
		toc, origin = toc.Add(-gnss.BeiDouLag), system.WeekTime(0, 0)
	}
	week := int(e.Toe.Sub(origin) / gnss.Week)
	ofWeek := func(t gnss.Time) float64 { return t.Sub(origin.Add(time.Duration(week) * gnss.Week)).Seconds() }
	sent, accuracy := unknownTime, e.Accuracy
	if e.Sent != 0 {
		sent = ofWeek(e.Sent)
	}
	if accuracy < 0 && system != gnss.Galileo {
		accuracy = noAccuracy
	}
	sources, second, last := systemFields(e)

	out.printf("%v %s%19.12E%19.12E%19.12E\n", e.Satellite, toc.Calendar().Format("2006 01 02 15 04 05"), e.Af0, e.Af1, e.Af2)
	for _, line := range [][]float64{
		{float64(e.IODE), e.Crs, e.DeltaN, e.M0},
		{e.Cuc, e.E, e.Cus, e.SqrtA},
		{ofWeek(e.Toe), e.Cic, e.Omega0, e.Cis},
		{e.I0, e.Crc, e.Omega, e.OmegaDot},
		{e.IDot, sources, float64(week), 0},
		{accuracy, float64(e.Health), e.GroupDelay[0], second},
		{sent, last},
	} {
		out.printf("    ")
		for _, v := range line {
			out.printf("%19.12E", v)
		}
		out.printf("\n")
	}
}

// systemFields returns the numbers whose meaning depends on the system: that
// after IDOT, that after the first group delay, and the last.
func systemFields(e *gnss.Ephemeris) (sources, second, last float64) {
	const (
		fromINAV, fromFNAV = 1<<9 | 1<<2 | 1, 1<<8 | 1<<1
		codeOnL2           = 2 // as QZSS always says
		usualFit           = 4 * time.Hour
	)
	switch system := e.Satellite.System; {
	case system == gnss.Galileo && e.FNAV:
		return fromFNAV, e.GroupDelay[1], 0
	case system == gnss.Galileo:
		return fromINAV, e.GroupDelay[1], 0
	case system == gnss.BeiDou:
		return 0, e.GroupDelay[1], float64(e.IODC)
	case system == gnss.QZSS:
		return codeOnL2, float64(e.IODC), 0
	}
	return 0, float64(e.IODC), max(e.Fit, usualFit).Hours()
}
