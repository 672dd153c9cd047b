package rtcm

import (
	"math"
	"slices"
	"testing"
	"time"

	"fix99/ingest/internal/receiver"
	"fix99/pseudorange/gnss"
)

// dated returns a rig that knows that it is about 100,000 s into week 2300.
func dated() *rig { return newRig().send(galileoEphemeris(2300, 99_600, 0)) }

func TestRanges(t *testing.T) {
	r := dated().send(legacy(100_000), msm(1124, 0, 100_001-14, 0))
	r.Flush()
	l1, l2, b1 := r.epochs[0].Signals[0], r.epochs[0].Signals[1], r.epochs[1].Signals[0]
	for name, values := range map[string][2]float64{
		"L1 code":     {l1.Code, 70*299792.458 + 1},
		"L1 phase":    {l1.Phase, 70*1575420 + 2/0.190293672798},
		"L1 strength": {l1.Strength, 45},
		"absent L2":   {l2.Code + l2.Phase, 0},
		"B1 code":     {b1.Code, 70.5 * 299792.458},
		"B1 phase":    {b1.Phase, 70.5 * 1561098},
		"BeiDou time": {r.epochs[1].Time.OfWeek().Seconds(), 100_001},
	} {
		if math.Abs(values[0]-values[1]) > 1e-6 {
			t.Errorf("%s is %v, want %v", name, values[0], values[1])
		}
	}
}

// The values are those at which the standard's tables change their step.
func TestLockTimes(t *testing.T) {
	for i, seconds := range map[int]int{0: 0, 23: 23, 24: 24, 47: 70, 48: 72, 72: 168, 96: 360, 120: 744, 126: 936, 127: 937} {
		if got := legacyLock(i); got != time.Duration(seconds)*time.Second {
			t.Errorf("DF013 %d is %v, want %d s", i, got, seconds)
		}
	}
	for i, ms := range map[int]int64{0: 0, 1: 32, 15: 524288} {
		if got := standardLock(i); got.Milliseconds() != ms {
			t.Errorf("DF402 %d is %v, want %d ms", i, got, ms)
		}
	}
	for i, ms := range map[int]int64{63: 63, 64: 64, 95: 126, 96: 128, 128: 256, 703: 66060288, 704: 67108864} {
		if got := extendedLock(i); got.Milliseconds() != ms {
			t.Errorf("DF407 %d is %v, want %d ms", i, got, ms)
		}
	}
}

func TestGalileoHealth(t *testing.T) {
	// E5b is out of service, and E1-B works without guarantee.
	r := newRig().send(galileoEphemeris(2300, 600, 0b01_0_00_1))
	e := receiver.Navigation(r.stream).Ephemeris(gnss.Satellite{System: gnss.Galileo, Number: 1}, gnss.GPS.WeekTime(2300, 700))
	if e == nil || e.Health != 1<<7|1 {
		t.Errorf("got %+v, left out for %q", e, r.causes)
	}
}

func TestMessagesJoinIntoEpochs(t *testing.T) {
	const second = 100_000
	for name, c := range map[string]struct {
		messages         [][]byte
		signals, origins []int
	}{
		"systems":                {[][]byte{msm(1074, 5, second, 1), msm(1094, 5, second, 1), msm(1124, 5, second-14, 0)}, []int{3}, []int{5}},
		"each marked last":       {[][]byte{msm(1074, 5, second, 0), msm(1094, 5, second, 0)}, []int{2}, []int{5}},
		"the last is lost":       {[][]byte{msm(1074, 5, second, 1), msm(1074, 5, second+1, 1)}, []int{1, 1}, []int{5, 5}},
		"1004 repeats MSM":       {[][]byte{legacy(second), gpsMSM(second), legacy(second)}, []int{2}, []int{0}},
		"a straggler":            {[][]byte{gpsMSM(second + 1), msm(1094, 0, second, 0), msm(1094, 0, second+1, 0)}, []int{2}, []int{0}},
		"stations are not mixed": {[][]byte{msm(1074, 1, second, 1), msm(1074, 2, second, 0), msm(1094, 1, second, 0)}, []int{2, 1}, []int{1, 2}},
	} {
		r := dated().send(c.messages...)
		r.Flush()
		var signals []int
		for _, e := range r.epochs {
			signals = append(signals, len(e.Signals))
			if code := e.Signals[0].Code; math.Abs(code-70.5*lightMillisecond) > 1e-6 {
				t.Errorf("%s: the code %v is not MSM's", name, code)
			}
		}
		if !slices.Equal(signals, c.signals) || !slices.Equal(r.origins, c.origins) {
			t.Errorf("%s: got %v signals from %v, want %v from %v", name, signals, r.origins, c.signals, c.origins)
		}
	}
}

func TestPauseInMidEpochDoesNotSplitIt(t *testing.T) {
	r := dated().send(msm(1074, 0, 100_000, 1))
	if r.Idle(); len(r.epochs) != 0 {
		t.Fatal("half an epoch was given out")
	}
	// The last message is of GLONASS, whose ranges are not used.
	if r.send(msm(1094, 0, 100_000, 1), msm(1084, 0, 0, 0)).Idle(); len(r.epochs) != 1 || len(r.epochs[0].Signals) != 2 {
		t.Errorf("got %v", r.epochs)
	}
}

func TestMessagesThatAreLeftOut(t *testing.T) {
	for cause, payloads := range map[string][][]byte{
		"malformed RTCM message": {
			gpsMSM(100_000)[:25], legacy(100_000)[:20], gpsEphemeris(1, 0, 0)[:50], gpsMSM(700_000),
			pack(12, 1077, 61, 0, 64, -1, 32, -1),
		},
		"RTCM ranges without their whole milliseconds": {msm(1073, 0, 100_000, 0), pack(12, 1003)},
		"GLONASS is not supported":                     {msm(1084, 0, 0, 0)},
		"implausible ephemeris":                        {append(pack(12, 1046, 4, 1), make([]byte, 61)...)},
		"other RTCM message":                           {nil, pack(12, 1230), pack(12, 1078)},
	} {
		for _, payload := range payloads {
			r := dated().send(payload)
			if r.Flush(); len(r.epochs) > 0 || !slices.Equal(r.causes, []string{cause}) {
				t.Errorf("% x gave %v for %q, want nothing for %q", payload, r.epochs, r.causes, cause)
			}
		}
	}
}

// FuzzDecode goes behind the checksum, where mutations of a stream seldom reach.
func FuzzDecode(f *testing.F) {
	f.Add(galileoEphemeris(2300, 99_600, 0), gpsMSM(100_000), legacy(100_001))
	f.Add(day(2300, 1), msm(1127, 1, 604_799, 1), gpsEphemeris(1, 252, 0))
	f.Fuzz(func(t *testing.T, first, second, third []byte) {
		r := newRig().send(first, second, third, second, first)
		_ = r.End() // undated ranges are an error
		for _, epoch := range r.epochs {
			for _, o := range epoch.Signals {
				if math.IsNaN(o.Code+o.Phase) || o.Signal.Band == 0 {
					t.Errorf("got %+v", o)
				}
			}
		}
	})
}
