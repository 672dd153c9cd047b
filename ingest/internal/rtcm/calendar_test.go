package rtcm

import (
	"slices"
	"strings"
	"testing"

	"fix99/ingest/internal/receiver"
	"fix99/pseudorange/gnss"
)

func weeks(r *rig) (list []int) {
	for _, e := range r.epochs {
		list = append(list, int(e.Time.Sub(0)/gnss.Week))
	}
	return list
}

func TestWeek(t *testing.T) {
	const saturdayNight = 604_799
	three := func(week, toe int) [][]byte {
		return [][]byte{gpsEphemeris(1, week%1024, toe), gpsEphemeris(2, week%1024, toe), gpsEphemeris(3, week%1024, toe)}
	}
	for name, c := range map[string]struct {
		messages [][]byte
		weeks    []int
	}{
		"Galileo names it in full":  {[][]byte{gpsMSM(1000), galileoEphemeris(2900, 600, 0)}, []int{2900}},
		"1013 names the era":        {[][]byte{gpsEphemeris(1, 1400%1024, 93_600), legacy(90_000), day(1400, 1)}, []int{1400}},
		"1013 alone":                {[][]byte{day(2300, 6), gpsMSM(5)}, []int{2301}},
		"1013 is wrong":             {[][]byte{day(2290, 1), gpsMSM(90_000), gpsEphemeris(1, 2300%1024, 93_600)}, []int{2300}},
		"GPS alone, with 1004":      {[][]byte{gpsEphemeris(1, 538, 93_600), legacy(90_000)}, []int{1562}},
		"GPS alone, with MSM":       {[][]byte{gpsEphemeris(1, 538, 93_600), gpsMSM(90_000)}, []int{2586}},
		"an old ephemeris is first": {[][]byte{gpsMSM(90_000), galileoEphemeris(2297, 300_000, 0), galileoEphemeris(2300, 89_400, 0)}, []int{2300}},
		"across the end":            {[][]byte{gpsMSM(saturdayNight), gpsMSM(0), galileoEphemeris(2300, 604_200, 0), gpsMSM(1)}, []int{2300, 2301, 2301}},
		"across the rollover":       {[][]byte{gpsEphemeris(1, 1023, 0), gpsMSM(saturdayNight), gpsMSM(0)}, []int{2047, 2048}},
		"Toe is next week's":        {[][]byte{gpsMSM(saturdayNight), gpsEphemeris(1, 2300%1024, 0)}, []int{2300}},
		"and that week is stated":   {[][]byte{gpsEphemeris(1, 2301%1024, 0), gpsMSM(saturdayNight), galileoEphemeris(2300, 604_200, 0)}, []int{2300}},
		"five days are missing": {
			[][]byte{galileoEphemeris(2300, 600, 0), gpsMSM(1000), gpsMSM(433_000), galileoEphemeris(2300, 432_600, 0)}, []int{2300, 2300},
		},
		"a whole week is missing": {
			slices.Concat([][]byte{galileoEphemeris(2300, 600, 0), gpsMSM(1000)}, three(2301, 7200), [][]byte{gpsMSM(1001)}),
			[]int{2300, 2301},
		},
		"a week too late is mended": {
			slices.Concat([][]byte{galileoEphemeris(2301, 90_000, 0), gpsMSM(90_000)}, three(2300, 93_600), [][]byte{gpsMSM(90_001)}),
			[]int{2301, 2300},
		},
		"one old ephemeris fits by chance": {
			[][]byte{galileoEphemeris(2300, 90_000, 0), gpsMSM(90_000), galileoEphemeris(2290, 90_000, 0), gpsMSM(90_001)}, []int{2300, 2300},
		},
	} {
		// A file's time of modification must not matter.
		for _, modified := range []int{0, 1500, 2586, 3324} {
			r := newRig()
			r.stream.Now = gnss.GPS.WeekTime(modified, 0).UTC()
			if err := r.send(c.messages...).End(); err != nil || !slices.Equal(weeks(r), c.weeks) {
				t.Errorf("%s: got weeks %v and error %v, want %v", name, weeks(r), err, c.weeks)
			}
		}
	}
}

func TestEphemerisForNextWeekIsFound(t *testing.T) {
	for _, stated := range []int{2300, 2301} {
		r := newRig().send(gpsEphemeris(1, stated%1024, 0), gpsMSM(604_000), galileoEphemeris(2300, 603_600, 0))
		r.Flush()
		if receiver.Navigation(r.stream).Ephemeris(gnss.Satellite{System: gnss.GPS, Number: 1}, r.epochs[0].Time) == nil {
			t.Errorf("the ephemeris that states week %d is not in force", stated)
		}
	}
}

func TestLinkIsDatedByArrivalOnlyIfTheWeekAgrees(t *testing.T) {
	for arrival, want := range map[int]int{3324: 3324, 3000: 2300} {
		r := newRig()
		r.stream.Live, r.stream.Now = true, gnss.GPS.WeekTime(arrival, 90_000).UTC()
		if r.send(gpsEphemeris(1, 2300%1024, 93_600), gpsMSM(90_000)).Flush(); !slices.Equal(weeks(r), []int{want}) {
			t.Errorf("arriving in week %d: got %v, want %d", arrival, weeks(r), want)
		}
	}
}

func TestAnotherInputDatesTheRanges(t *testing.T) {
	ranges, ephemerides := newRig(), newRig()
	ephemerides.stream.Run = ranges.stream.Run
	ephemerides.send(gpsEphemeris(1, 2300%1024, 93_600))
	if ranges.send(gpsMSM(90_000), gpsMSM(90_030), gpsMSM(90_060)); !slices.Equal(weeks(ranges), []int{2300, 2300}) {
		t.Errorf("got weeks %v", weeks(ranges))
	}
}

func TestUndatedRangesAreBoundedAndExplained(t *testing.T) {
	r := newRig()
	for second := range 2 * maxWaiting {
		r.send(gpsMSM(90_000 + second))
	}
	if n := len(r.calendar.waiting); n > maxWaiting {
		t.Errorf("%d messages are held", n)
	}
	if err := r.End(); len(r.epochs) > 0 || err == nil || !strings.Contains(err.Error(), "Monday") || !strings.Contains(err.Error(), "1019") {
		t.Errorf("got %d epochs and the error %v", len(r.epochs), err)
	}
}
