package demux

import (
	"bytes"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"fix99/ingest/internal/ubx"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
)

// The rover of this log is at 30° N, 110° E, with RTK-fixed fixes. Its RTCM is of a
// base at 30.003° N, which is 333 m away.
func roverLog(t *testing.T) []byte {
	t.Helper()
	data, err := os.ReadFile("testdata/rover-with-corrections.log")
	must(t, err)
	return data
}

// withFixes rewrites the log's fixes to a latitude and a quality, and drops the first so many.
func withFixes(data []byte, latitude, quality string, late int) []byte {
	return regexp.MustCompile(`\$GP(GGA|RMC),[^*]*\*..\r?\n`).ReplaceAllFunc(data, func(old []byte) []byte {
		fields := strings.Split(string(old[1:bytes.IndexByte(old, '*')]), ",")
		if fields[0] == "GPGGA" {
			fields[2], fields[6] = latitude, quality
			late--
		} else {
			fields[3] = latitude
		}
		if late > 0 {
			return nil
		}
		return sentence(strings.Join(fields, ","))
	})
}

// standing returns the epochs that no later one supersedes.
func standing(epochs []pseudorange.Epoch) []pseudorange.Epoch {
	for i, e := range slices.Backward(epochs) {
		if e.Supersedes {
			return epochs[i:]
		}
	}
	return epochs
}

func TestCorrectionsAreNotTheRoversRanges(t *testing.T) {
	const atRover, nearBase, atBase = "3000.00000", "3000.17000", "3000.18000"
	log := roverLog(t)
	for name, c := range map[string]struct {
		data   []byte
		prefer wire.Preference
		raw    bool
		notice string
	}{
		"RTK fixed":                {log, "", false, "base station's"},
		"RTK float at the base":    {withFixes(log, atBase, "5", 0), "", false, "base station's"},
		"plain fixes":              {withFixes(log, atRover, "1", 0), "", false, "base station's"},
		"18 m from the base":       {withFixes(log, nearBase, "2", 0), "", false, "base station's"},
		"a late first fix":         {withFixes(log, atRover, "1", 40), "", false, "base station's"},
		"a fix just at the end":    {withFixes(log, atRover, "1", 58), "", false, "nothing shows"},
		"the receiver's own RTCM":  {withFixes(log, atBase, "1", 0), "", true, ""},
		"its own, with late fixes": {withFixes(log, atBase, "1", 40), "", true, ""},
		"ranges by choice":         {log, wire.PreferRanges, true, ""},
		"fixes by choice":          {withFixes(log, atBase, "1", 0), wire.PreferFixes, false, "as --prefer asks"},
	} {
		t.Run(name, func(t *testing.T) {
			s, out := newStream()
			s.Prefer = c.prefer
			must(t, decode(t, s, c.data, 4096))
			used := standing(out.Epochs)
			if len(used) == 0 || slices.ContainsFunc(used, func(e pseudorange.Epoch) bool { return isRaw(e) != c.raw }) || c.raw && len(used) < 55 {
				t.Errorf("got %d epochs of %d, want all with raw = %v; %q", len(used), len(out.Epochs), c.raw, out.Notices)
			}
			mentions(t, strings.Join(out.Notices, "\n"), c.notice)
		})
	}
}

func TestRTKFixedFixesBeatTheReceiversOwnRanges(t *testing.T) {
	data := sharedLog(t, f9pLog)[:1_200_000]
	s, got := newStream()
	must(t, decode(t, s, data, 4096))
	if want := read(t, without(data, func([]byte) bool { return true })); !reflect.DeepEqual(got.Epochs, want.Epochs) {
		t.Errorf("got %d epochs, want the %d fixes", len(got.Epochs), len(want.Epochs))
	}
	mentions(t, strings.Join(got.Notices, "\n"), "RTK-fixed fixes are used", "--prefer ranges")
}

func TestLateRTKFixesSupersedeRanges(t *testing.T) {
	data := sharedLog(t, f9pLog)
	s, got := newStream()
	must(t, decode(t, s, append(only(data[:1_200_000], func(frame []byte) bool { return !ubx.HasFix(frame) }), data[1_200_000:]...), 4096))
	if used := standing(got.Epochs); !isRaw(got.Epochs[0]) || slices.ContainsFunc(used, isRaw) {
		t.Errorf("%d epochs of %d stand; want ranges, and then fixes alone", len(used), len(got.Epochs))
	}
}

func TestLateRangesOfTheRoverSupersedeItsBases(t *testing.T) {
	base, rover := sharedLog(t, msm7Log), sharedLog(t, shortUBXLog)
	got, want := standing(read(t, slices.Concat(base, rover)).Epochs), read(t, rover).Epochs
	got[0].Supersedes = false
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %d epochs, want the rover's %d", len(got), len(want))
	}
}
