package tui

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"fix99/estimator"
	"fix99/geo"
)

// find returns the column and row of the first occurrence of text.
func find(t *testing.T, picture, text string) (x, y int) {
	t.Helper()
	for y, row := range strings.Split(picture, "\n") {
		if before, _, ok := strings.Cut(row, text); ok {
			return len([]rune(before)), y
		}
	}
	t.Fatalf("no %q in\n%s", text, picture)
	return 0, 0
}

// The distances between symbols, read with the scale bar as from a map, must be
// the true ones along both axes.
func TestPlanIsTrueToScale(t *testing.T) {
	bar := regexp.MustCompile(`├(─*)┤ ([\d.]+) (\w+)`)
	units := map[string]float64{"mm": 1e-3, "cm": 1e-2, "m": 1, "km": 1e3}
	for _, side := range []float64{1, 37, 4200, 2e7} {
		f := room()
		f.Truth, f.Snapshot.Estimate.Position = nil, geo.Vec{X: side / 2, Y: side / 2}
		f.Snapshot.Sensors = []estimator.Sensor{{}, {Position: geo.Vec{X: side, Y: side}, SetAside: true}}
		picture := newBench(f, 200, 60).keys("2")
		scale := bar.FindStringSubmatch(picture)
		length, _ := strconv.ParseFloat(scale[2], 64)
		cell := length * units[scale[3]] / float64(len([]rune(scale[1]))+1)
		x0, y0 := find(t, picture, "▲")
		x1, y1 := find(t, picture, "×")
		if across, up := float64(x1-x0)*cell, float64(y0-y1)*2*cell; math.Abs(across-side) > cell || math.Abs(up-side) > 2*cell || x1-x0 < 50 {
			t.Errorf("a square of %v m is drawn %v by %v m\n%s", side, across, up, picture)
		}
		// The region is 6 cm across, and shows in every scene.
		if dots := strings.Count(strings.Map(onlyBraille, picture), "."); dots < 20 {
			t.Errorf("the region takes %d cells\n%s", dots, picture)
		}
	}
}

func onlyBraille(r rune) rune {
	if r&^0xff == brailleZero {
		return '.'
	}
	return -1
}

func TestEarlyIntervalsDoNotFlattenTheBand(t *testing.T) {
	for _, wide := range []float64{1e3, math.Inf(1)} {
		ch := chart{truth: math.NaN()}
		for i := range 100 {
			if i < 60 {
				ch.points = append(ch.points, reading{value: 500, halfWidth: wide})
			} else {
				ch.points = append(ch.points, reading{halfWidth: 0.01})
			}
		}
		if ch.fit(); ch.low > -0.01 || ch.high < 0.01 || ch.high-ch.low > 0.03 {
			t.Errorf("a band of ±0.01 after one of ±%v is charted from %v to %v", wide, ch.low, ch.high)
		}
	}
}

func TestSkyHasNorthUpAndEastRight(t *testing.T) {
	f := station()
	f.Snapshot.Sensors, f.Snapshot.Sky = nil, slices.Clone(f.Snapshot.Sky[2:4])
	f.Snapshot.Sky[0].Azimuth, f.Snapshot.Sky[0].Elevation = 45, 30
	f.Snapshot.Sky[1].Azimuth, f.Snapshot.Sky[1].Elevation = 225, 60
	c := newCanvas(64, 32, charset{})
	drawSky(c, &f.Snapshot)
	picture := c.render(new(palette))
	// The horizon is 30 columns and 15 rows from the zenith.
	for name, want := range map[string][2]int{"●G05": {14, -7}, "●E07": {-7, 3}} {
		x, y := find(t, picture, name)
		x0, y0 := find(t, picture, "+")
		if dx, dy := x-x0-want[0], y-y0-want[1]; dx*dx > 1 || dy*dy > 1 {
			t.Errorf("%s is at %d, %d from the zenith, want %v\n%s", name, x-x0, y-y0, want, picture)
		}
	}
}

// Contrast is as WCAG 2 defines it.
func TestColoursSuitLightAndDark(t *testing.T) {
	for _, colour := range colours[faint:] {
		rgb, _ := strconv.ParseUint(colour.TrueColor[1:], 16, 32)
		index, _ := strconv.ParseUint(colour.ANSI256, 10, 8)
		cube := func(step uint64) uint64 { return min(step%6, 1) * (55 + 40*(step%6)) }
		indexed := cube((index-16)/36)<<16 | cube((index-16)/6)<<8 | cube(index-16)
		if index >= 232 {
			indexed = (8 + 10*(index-232)) * 0x010101
		}
		for _, rgb := range []uint64{rgb, indexed} {
			luminance := 0.0
			for i, weight := range []float64{0.0722, 0.7152, 0.2126} {
				luminance += weight * math.Pow((float64(rgb>>(8*i)&0xff)/255+0.055)/1.055, 2.4)
			}
			if onBlack, onWhite := (luminance+0.05)/0.05, 1.05/(luminance+0.05); min(onBlack, onWhite) < 3.5 {
				t.Errorf("#%06x has a contrast of %.1f on black and %.1f on white", rgb, onBlack, onWhite)
			}
		}
	}
}

func BenchmarkFrame(b *testing.B) {
	screen := newBench(static(), 200, 60)
	b.ReportAllocs()
	for b.Loop() {
		screen.redraw()
	}
}
