package rtcm

import (
	"slices"
	"testing"

	"fix99/pseudorange/gnss"
)

// secondsWith lists the epochs that have a system, in seconds from 100,000.
func secondsWith(r *rig, system gnss.System) (list []int) {
	for _, e := range r.epochs {
		if slices.ContainsFunc(e.Signals, func(o gnss.Observation) bool { return o.Satellite.System == system }) {
			list = append(list, int(e.Time.OfWeek().Seconds())-100_000)
		}
	}
	return list
}

func TestBeiDouTaggedInGPSTime(t *testing.T) {
	for _, order := range [][2]int{{1074, 1124}, {1124, 1074}} {
		r := dated()
		for second := 100_000; second < 100_004; second++ {
			r.send(msm(order[0], 0, second, 1), msm(order[1], 0, second, 0))
		}
		r.Flush()
		want := []int{0, 1, 2, 3}
		if gps, beiDou := secondsWith(r, gnss.GPS), secondsWith(r, gnss.BeiDou); !slices.Equal(gps, want) || !slices.Equal(beiDou, want) {
			t.Errorf("in the order %v, GPS has the seconds %v and BeiDou %v", order, gps, beiDou)
		}
	}
}

func TestSystemThatIsAheadIsLeftOutUntilItAgrees(t *testing.T) {
	r := dated()
	for second := range 8 {
		lead := 18
		if second >= 6 {
			lead = 0
		}
		r.send(msm(1074, 0, 100_000+second, 1), msm(1094, 0, 100_000+second+lead, 0))
	}
	r.Flush()
	if got := secondsWith(r, gnss.GPS); !slices.Equal(got, []int{0, 3, 4, 5, 6, 7}) || !slices.Contains(r.causes, "mistimed RTCM message") {
		t.Errorf("GPS has the seconds %v; left out: %q", got, r.causes)
	}
	if got := secondsWith(r, gnss.Galileo); !slices.Equal(got[len(got)-2:], []int{6, 7}) {
		t.Errorf("Galileo has the seconds %v", got)
	}
}

func TestQZSSSignalCB(t *testing.T) {
	r := dated().send(pack(12, 1114, 12, 0, 30, 1000*100_000, 1, 0, 18, 0, 1, 1, 63, 0, 3, 1, 29, 0, 1, 1,
		8, 120, 10, 512, 15, 0, 22, 0, 4, 15, 1, 0, 6, 45))
	r.Flush()
	if got := r.epochs[0].Signals; len(got) != 1 || got[0].Signal.String() != "1E" || !gnss.QZSS.Uses(got[0].Signal) {
		t.Errorf("got %v; left out: %q", got, r.causes)
	}
}
