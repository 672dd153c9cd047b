package tui

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"fix99/estimator"
)

func TestShortNamesKeepWhatDiffers(t *testing.T) {
	for _, c := range []struct {
		width       int
		names, want string
	}{
		{4, "UWB_01 UWB_02 UWB_10", "U…01 U…02 U…10"},
		{8, "anchor-07-ceiling anchor-08-ceiling", "anch…07… anch…08…"},
		{8, "north-wall-left north-wall-right", "nor…left no…right"},
		{8, "forklift-north pallet-truck", "forklif… pallet-…"},
		{9, "hall-1-trolley-3 hall-1-trolley-4 hall-2-trolley-3", "hall-1-…3 hall-1-…4 hall-2-t…"},
		{6, "gateway gateway-2", "…teway gat…-2"},
		{5, "倉庫の東 倉庫の西", "…の東 …の西"},
		{6, "A1 alone", "A1 alone"},
	} {
		names := strings.Fields(c.names)
		var got []string
		for _, name := range names {
			got = append(got, charset{}.shorten(name, c.width, slices.Values(names)))
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("%s in %d cells: got %q, want %s", c.names, c.width, got, c.want)
		}
	}
}

func TestShortNamesOfAWholeSiteDiffer(t *testing.T) {
	for _, pattern := range []string{"UWB_%02d", "site/building-a/tag/%d", "tag-%04x-battery-powered", "%d.trolley.example"} {
		var names []string
		for n := range 300 {
			names = append(names, fmt.Sprintf(pattern, n))
		}
		seen := map[string]string{}
		for _, name := range names {
			short := charset{}.shorten(name, 8, slices.Values(names))
			if other := seen[short]; other != "" || (charset{}).width(plain.text(short)) > 8 {
				t.Fatalf("%s is %s, beside %q", name, short, other)
			}
			seen[short] = name
		}
	}
}

func TestNamesSortByTheirNumbers(t *testing.T) {
	want := []string{"", "A2", "a03", "A10", "A10b", "B", "tag9", "tag00000000000000000000010"}
	got := slices.Clone(want)
	slices.Reverse(got)
	if slices.SortFunc(got, compareNames); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestSensorsAndSourcesAreToldApartOnASmallScreen(t *testing.T) {
	f := hall(2)
	for i := range f.Snapshot.Sensors {
		f.Snapshot.Sensors[i].Name = fmt.Sprintf("ceiling_anchor_%02d_hall", i+1)
	}
	f.Sources[0].Name, f.Sources[1].Name = "warehouse/forklifts/0017/roof", "warehouse/forklifts/0018/roof"
	f.Snapshot.Source = f.Sources[0].Name
	b := newBench(f, 80, 24)
	shows(t, b.View(), "…0017… (1 of 2)", "…01…", "…07…", "…08…")
	shows(t, b.keys("4"), "…01…", "…08…")
	shows(t, b.keys("5"), "…0017… static", "…0018… static")
}

func TestUnnamedSensorsFaultHasItsPlace(t *testing.T) {
	f := static()
	f.Snapshot.Sensors[2] = estimator.Sensor{Position: f.Snapshot.Sensors[2].Position, Fault: "reads 3 m too long"}
	shows(t, newBench(f, 80, 24).keys("4"), "at 10.0, 0.0, 0.0: reads 3 m too long")
}
