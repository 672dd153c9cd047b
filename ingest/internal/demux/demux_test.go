package demux

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"fix99/ingest/internal/rtcm"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
)

func isRaw(e pseudorange.Epoch) bool { return e.Clock == pseudorange.ClockPerEpoch }

func isSubframe(frame []byte) bool { return bytes.HasPrefix(frame, []byte{0xB5, 0x62, 2, 0x13}) }

// without returns data less some of its frames.
func without(data []byte, unwanted func(frame []byte) bool) (kept []byte) {
	f := framer{
		text: func(p []byte) error { kept = append(kept, p...); return nil },
		frame: func(_ protocol, frame []byte) {
			if !unwanted(frame) {
				kept = append(kept, frame...)
			}
		},
		damaged: func(protocol, []byte, int64) {},
	}
	_ = f.write(data) // text never fails
	return kept
}

func TestLogsAreDatedAndReadInAnyChunks(t *testing.T) {
	for log, date := range map[string]string{
		f9pLog: "2021-08-09", coldLog: "2025-04-25", shortUBXLog: "2026-04-13",
		msm7Log: "2022-12-13", trickleLog: "2018-07-18", rolloverLog: "2018-07-14", legacyLog: "2009-12-18",
	} {
		t.Run(log, func(t *testing.T) {
			t.Parallel()
			data := sharedLog(t, log)
			data = data[:min(len(data), 600_000)]
			whole := read(t, data)
			if got := whole.Epochs[0].Time.UTC().Format(time.DateOnly); got != date || !isRaw(whole.Epochs[0]) {
				t.Errorf("the first epoch is of %s with clock %q, want raw ranges of %s", got, whole.Epochs[0].Clock, date)
			}
			s, cut := newStream()
			s.Live, s.Prefer = true, wire.PreferRanges
			if must(t, decode(t, s, data, 61)); !reflect.DeepEqual(cut.Epochs, whole.Epochs) || !slices.Equal(cut.Skips, whole.Skips) {
				t.Error("a link that gives small chunks differs from the file")
			}
		})
	}
}

func TestNoEpochIsLostAtTheEndOfTheWeek(t *testing.T) {
	epochs := read(t, sharedLog(t, rolloverLog)).Epochs
	for i := 1; i < len(epochs); i++ {
		if step := epochs[i].Time.Sub(epochs[i-1].Time); step != time.Second || len(epochs[i].Measurements) < 20 {
			t.Fatalf("%v: %d measurements after %v", epochs[i].Time.UTC(), len(epochs[i].Measurements), step)
		}
	}
	if len(epochs) != 1134 {
		t.Errorf("got %d epochs, want 1134", len(epochs))
	}
}

func TestFixesAndDamageBesideRangesChangeNothing(t *testing.T) {
	data := sharedLog(t, f9pLog)
	mixed, clean := read(t, data), read(t, only(data, func([]byte) bool { return true }))
	if !reflect.DeepEqual(mixed.Epochs, clean.Epochs) {
		t.Errorf("got %d epochs, which differ from the %d of the sound frames alone", len(mixed.Epochs), len(clean.Epochs))
	}
	// The log has 723 damaged RXM-RAWX and the GGA of 860 fixes.
	if mixed.Skipped["damaged UBX frame"] < 723 || mixed.Ignored[besideRanges] < 860 {
		t.Errorf("skipped %v, ignored %v", mixed.Skipped, mixed.Ignored)
	}
}

func TestRTCMResynchronises(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var damaged, sound []byte
	for _, frame := range frames(sharedLog(t, msm7Log)) {
		if random.IntN(10) > 0 {
			damaged, sound = append(damaged, frame...), append(sound, frame...)
		} else {
			damaged = append(damaged, frame[:random.IntN(len(frame)-3)]...)
		}
	}
	if got, want := read(t, damaged), read(t, sound); len(got.Skips) == 0 || !reflect.DeepEqual(got.Epochs, want.Epochs) {
		t.Errorf("got %d epochs and %d skips; want the %d of the sound frames", len(got.Epochs), len(got.Skips), len(want.Epochs))
	}
}

func TestFixesStandInForRangesWithoutEphemerides(t *testing.T) {
	data := sharedLog(t, f9pLog)[:1_200_000]
	got := read(t, without(data, isSubframe))
	want := read(t, without(data, func([]byte) bool { return true }))
	if len(got.Epochs) == 0 || !reflect.DeepEqual(got.Epochs, want.Epochs) {
		t.Errorf("got %d epochs, want the %d fixes", len(got.Epochs), len(want.Epochs))
	}
	mentions(t, strings.Join(got.Notices, "\n"), "fixes are used", "RXM-SFRBX")
}

func TestLateRangesSupersedeFixes(t *testing.T) {
	data := sharedLog(t, f9pLog)
	epochs := read(t, append(without(data[:1_200_000], isSubframe), data[1_200_000:]...)).Epochs
	first := slices.IndexFunc(epochs, isRaw)
	if first < 1 {
		t.Fatalf("the first raw epoch is number %d", first)
	}
	for i := 1; i < len(epochs); i++ {
		if e := epochs[i]; isRaw(e) != (i >= first) || e.Supersedes != (i == first) || e.Time < epochs[i-1].Time {
			t.Fatalf("epoch %d at %v has clock %q and supersedes %v; ranges begin at %d", i, e.Time.UTC(), e.Clock, e.Supersedes, first)
		}
	}
}

func TestFirstRangesWaitForEnoughEphemerides(t *testing.T) {
	for _, c := range []struct {
		known, tracked int
		wait           time.Duration
	}{{18, 20, 0}, {8, 30, settling}, {5, 7, settling}, {5, 20, scraping}, {4, 4, scraping}, {3, 3, maxBacklog}} {
		if !ready(c.known, c.tracked, c.wait) || c.wait > 0 && ready(c.known, c.tracked, c.wait-time.Second) {
			t.Errorf("%d of %d should wait for %v", c.known, c.tracked, c.wait)
		}
	}
	// The log's first ephemeris of Galileo comes after 5 s, and most of GPS's after 26 s.
	if first := read(t, sharedLog(t, msm7Log)).Epochs[0]; first.Time.UTC().Format(time.TimeOnly) != "01:09:04" || len(first.Measurements) < 25 {
		t.Errorf("the first epoch is at %v with %d measurements", first.Time.UTC(), len(first.Measurements))
	}
}

func TestLogPlayedTwiceCountsOnce(t *testing.T) {
	for _, log := range []string{shortUBXLog, legacyLog} {
		data := sharedLog(t, log)
		if got, want := read(t, bytes.Repeat(data, 2)), read(t, data); !reflect.DeepEqual(got.Epochs, want.Epochs) || got.Ignored["epoch repeated"] == 0 {
			t.Errorf("%s: got %d epochs, want %d; left out %v", log, len(got.Epochs), len(want.Epochs), got.Ignored)
		}
	}
}

func TestRTCMBesideUBXIsIgnored(t *testing.T) {
	base, rover := sharedLog(t, msm7Log), sharedLog(t, shortUBXLog)
	got := read(t, slices.Concat(base[:20_000], rover, base[20_000:]))
	if !reflect.DeepEqual(got.Epochs, read(t, rover).Epochs) || got.Ignored["RTCM range beside UBX"] == 0 {
		t.Errorf("got %d epochs, and ignored %v", len(got.Epochs), got.Ignored)
	}
}

func TestEphemeridesFromAnotherFile(t *testing.T) {
	data := sharedLog(t, msm7Log)
	ephemerides, ranges := only(data, rtcm.HasEphemeris), without(data, rtcm.HasEphemeris)
	s, out := newStream()
	if !Ephemerides.Sniff(ephemerides, s) || Ephemerides.Sniff(data, s) {
		t.Error("only the file without ranges should be an aid")
	}
	mentions(t, fmt.Sprint(decode(t, s, ranges, 4096)), "no ephemerides", "Tuesday at 01:09", "navigation file")
	_ = decode(t, s, ephemerides, 4096) // which says that it has no ranges
	if must(t, decode(t, s, ranges, 4096)); len(out.Epochs) != 60 {
		t.Errorf("got %d epochs, want 60", len(out.Epochs))
	}
}

func TestStreamsOfNoUseSayWhy(t *testing.T) {
	for want, data := range map[string][]byte{
		"enable UBX-NAV-PVT or NMEA": ubxFrame(1, 0x20, make([]byte, 16)),
		"never had a fix":            pvt(0, 0),
		"MSM 4 to 7, or 1004":        position,
		"must see the sky":           ubxFrame(2, 0x15, make([]byte, 16)),
	} {
		s, _ := newStream()
		if !Format.Sniff(append([]byte("junk\xd3\x00"), data...), s) {
			t.Errorf("% x is not recognised", data)
		}
		mentions(t, fmt.Sprint(decode(t, s, data, 1)), want)
	}
}

func TestUbloxIsToldWhatToEnable(t *testing.T) {
	for sign, told := range map[string]bool{
		string(navPVT): true,
		string(sentence("GNTXT,01,01,02,u-blox AG - www.u-blox.com")): true,
		string(sentence("GPTXT,01,01,01,ANTENNA OK")):                 false,
	} {
		s, out := newStream()
		s.Live = true
		d := newDecoder(s)
		must(t, d.Write([]byte(sign)))
		for second := range 10 {
			must(t, d.Write(gga(second)))
		}
		if got := slices.Contains(out.Notices, noRawData); got != told || len(out.Epochs) < 9 {
			t.Errorf("after %q: %d fixes, notices %q", sign, len(out.Epochs), out.Notices)
		}
	}
}

func TestLiveFixesWaitForOneCycle(t *testing.T) {
	s, out := newStream()
	s.Live = true
	d := newDecoder(s)
	for second, want := range []int{0, 2, 3} {
		must(t, d.Write(gga(second)))
		if d.Idle(); len(out.Epochs) != want {
			t.Errorf("%d fixes after second %d, want %d", len(out.Epochs), second, want)
		}
	}
	// Noise that looks like the start of a long frame holds nothing up.
	must(t, d.Write(append([]byte{0xD3, 3, 0xFF}, gga(3)...)))
	if d.Idle(); len(out.Epochs) != 4 || d.(wire.Namer).Name() != "NMEA" {
		t.Errorf("%d fixes after noise", len(out.Epochs))
	}
}

func BenchmarkLog(b *testing.B) {
	for _, log := range []string{f9pLog, rolloverLog} {
		b.Run(log, func(b *testing.B) {
			data := sharedLog(b, log)
			b.SetBytes(int64(len(data)))
			for b.Loop() {
				read(b, data)
			}
		})
	}
}
