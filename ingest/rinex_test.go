package ingest

import (
	"errors"
	"io"
	"strings"
	"testing"
	"time"

	"fix99/internal/sim"
)

// simulatedRINEX returns a navigation file, and the header and epochs of ten
// minutes of observations on 2026-01-05.
func simulatedRINEX(t *testing.T) (navigation, header string, epochs []string) {
	t.Helper()
	scene, err := sim.Named("gps")
	must(t, err)
	scene.Period = 30 * time.Second
	feed, err := scene.Feed(1, "")
	must(t, err)
	data, err := io.ReadAll(feed.Reader(20 * scene.PerEpoch))
	must(t, err)
	at := strings.Index(string(data), "     3.04           OBSERVATION")
	parts := strings.Split(string(data[at:]), ">")
	for _, part := range parts[1:] {
		epochs = append(epochs, ">"+part)
	}
	return string(data[:at]), parts[0], epochs
}

func TestRINEXInPiecesAndInAnyOrderEqualsTheWhole(t *testing.T) {
	navigation, header, epochs := simulatedRINEX(t)
	piece := func(from, to int) string { return header + strings.Join(epochs[from:to], "") }
	whole := readText(t, Options{}, navigation+piece(0, len(epochs)))
	if len(whole.epochs) != len(epochs) || strings.Count(whole.epochs[0], "=") < 10 {
		t.Fatalf("got %d epochs of %d: %v", len(whole.epochs), len(epochs), whole.err)
	}

	gps, galileo, _ := strings.Cut(navigation, "E01")
	navHeader, _, _ := strings.Cut(gps, "G01")
	a, b, c := tempFile(t, "a", piece(0, 5)), tempFile(t, "b", gzipped(t, piece(5, 12))), tempFile(t, "c", piece(12, len(epochs)))
	g, e := tempFile(t, "g", gps), tempFile(t, "e", gzipped(t, navHeader+"E01"+galileo))
	for _, files := range [][]string{{a, b, c, g, e}, {c, e, a, g, b}} {
		out := readInputs(t, Options{}, files...)
		sameLines(t, out.epochs, whole.epochs...)
		sameLines(t, out.notices)
	}

	// Files often share the epoch at their boundary.
	overlapping := readInputs(t, Options{}, tempFile(t, "a", piece(0, 6)), b, c, g, e)
	count := func(out outcome) int { return strings.Count(strings.Join(out.epochs, ""), "=") }
	if count(overlapping) != count(whole) {
		t.Errorf("overlapping files gave %d measurements, want %d", count(overlapping), count(whole))
	}
}

func TestMarkersAreSources(t *testing.T) {
	navigation, header, epochs := simulatedRINEX(t)
	station := func(name string) string {
		marker := name + strings.Repeat(" ", 60-len(name)) + "MARKER NAME\n"
		return tempFile(t, name, strings.Replace(header, "G    5", marker+"G    5", 1)+epochs[0])
	}
	out := readInputs(t, Options{}, station("ROOF"), station("MAST"), tempFile(t, "nav", navigation))
	if len(out.epochs) != 2 {
		t.Fatalf("got %q, %v", out.epochs, out.err)
	}
	mentions(t, out.epochs[0], "2026-01-05T09:59:42Z ROOF: G")
	mentions(t, out.epochs[1], "2026-01-05T09:59:42Z MAST: G")
}

func TestMissingEphemeridesAreNamed(t *testing.T) {
	navigation, header, epochs := simulatedRINEX(t)
	observations := header + strings.Join(epochs, "")
	const advice = "ephemerides are missing for 2026-01-05 (day 005); add the navigation file of that date, " +
		"such as BRDC00IGS_R_20260050000_01D_MN.rnx.gz"
	mentions(t, readText(t, Options{}, observations).err, "GPS and Galileo "+advice)

	obs, stale := tempFile(t, "obs", observations), tempFile(t, "nav", strings.ReplaceAll(navigation, " 2026 01 05", " 2025 12 29"))
	mentions(t, readInputs(t, Options{}, obs, tempFile(t, "more", header+epochs[0]), stale).err, "obs: GPS and Galileo "+advice)

	gps, _, _ := strings.Cut(navigation, "E01")
	out := readText(t, Options{}, gps+observations)
	must(t, out.err)
	mentions(t, out.notices, ": Galileo "+advice)
}

func TestSystemsAndElevationMask(t *testing.T) {
	navigation, header, epochs := simulatedRINEX(t)
	text := navigation + header + epochs[0]
	all, galileo, high := readText(t, Options{}, text), readText(t, Options{Systems: "e"}, text), readText(t, Options{ElevationMask: new(30.0)}, text)
	if n := strings.Count(galileo.epochs[0], "="); n != strings.Count(all.epochs[0], " E") || strings.Contains(galileo.epochs[0], " G") {
		t.Errorf("Galileo alone gave %s", galileo.epochs[0])
	}
	mentions(t, galileo.status.Inputs[0].Causes, "GPS is not selected")
	if strings.Count(high.epochs[0], "=") >= strings.Count(all.epochs[0], "=") {
		t.Errorf("a mask of 30° left out nothing: %s", high.epochs[0])
	}
	mentions(t, readText(t, Options{ElevationMask: new(85.0)}, text).err, "lower --elevation-mask")
	mentions(t, readText(t, Options{Systems: "C"}, text).err, "add to --systems")
	mentions(t, readText(t, Options{}, navigation+strings.NewReplacer("C1W", "D1W", "C1C", "D1C").Replace(header)+epochs[0]).err,
		"no pseudorange on GPS or QZSS L1")

	for _, o := range []Options{{Systems: "GR"}, {Systems: "X"}, {ElevationMask: new(-1.0)}, {ElevationMask: new(90.0)}} {
		if _, err := Open([]string{"-"}, o); !errors.Is(err, ErrUsage) {
			t.Errorf("%+v gave %v", o, err)
		}
	}
}
