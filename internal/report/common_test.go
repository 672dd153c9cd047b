package report

import (
	"strings"
	"testing"

	"fix99/geo"
)

func TestCommonErrorsInEachFormat(t *testing.T) {
	r := onEarth(geo.Geodetic{})
	for _, format := range []Format{JSONL, GeoJSON, Text} {
		if got := render(t, format, r); strings.Contains(got, "offset") || strings.Contains(got, "scale") {
			t.Errorf("none was found, and %s has one: %s", format, got)
		}
	}
	r.Estimate.Offset = -0.56
	if cells := csvCells(t, r); cells["offset"] != "-0.56" || cells["scale"] != "" {
		t.Errorf("got %v", cells)
	}
	r.Estimate.Scale = 0.07
	if cells := csvCells(t, r); cells["scale"] != "0.07" {
		t.Errorf("got %v", cells)
	}
	expect(t, render(t, JSONL, r), `"offset":-0.56,"scale":0.07`)
	expect(t, render(t, GeoJSON, r), `"offset":-0.56,"scale":0.07`)
	expect(t, render(t, Text, r), "\n  offset  -0.56 m on every range", "\n  scale   +7.00% on every range")
	r.Final = false
	expect(t, render(t, Text, r), "  offset -0.56 m  scale +7.00%\n")
}
