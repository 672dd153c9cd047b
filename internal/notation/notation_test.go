package notation

import (
	"math"
	"testing"
)

func TestAngle(t *testing.T) {
	for text, want := range map[string]struct {
		degrees float64
		axis    Axis
	}{
		"47.25 N": {47.25, Latitude}, "47,25s": {-47.25, Latitude}, "W 8.5°": {-8.5, Longitude}, "8.5E": {8.5, Longitude},
		`47°15'36"N`: {47.26, Latitude}, "47º 15′ 36,0″ S": {-47.26, Latitude}, "N47°15.6'": {47.26, Latitude},
		"47 15 36 N": {47.26, Latitude}, "008:30:36W": {-8.51, Longitude}, "8d30'36''": {8.51, Either},
		"-0°30'": {-0.5, Either}, "−8 30 36": {-8.51, Either}, "1°6": {1.1, Either},
	} {
		if got, axis, ok := Angle(text); !ok || axis != want.axis || math.Abs(got-want.degrees) > 1e-12 {
			t.Errorf("%s: got %v, %v, %v; want %v", text, got, axis, ok, want)
		}
	}
	for _, text := range []string{"", "N", "-8.5 W", "N 47 S", "47°60'", `47°15'61"`, "47.5°15'", `47°15.5'3"`, "00030.0W", "8.5E1", `47°15"`} {
		if got, _, ok := Angle(text); ok {
			t.Errorf("%s: got %v, want a refusal", text, got)
		}
	}
}

func TestFeetAndInches(t *testing.T) {
	for text, want := range map[string]float64{
		`8' 2"`: 2.4892, `8'2"`: 2.4892, "8′-2″": 2.4892, "8 ft 2 in": 2.4892, `98"`: 2.4892, "10'": 3.048, "2.5ft": 0.762,
		`8'-2 1/2"`: 2.5019, `8' 2½"`: 2.5019, `1/2"`: 0.0127, `-0' 6"`: -0.1524, `0' 0"`: 0,
	} {
		if got, ok := FeetAndInches(text); !ok || math.Abs(got-want) > 1e-12 {
			t.Errorf("%s: got %v, %v; want %v", text, got, ok, want)
		}
	}
	for _, text := range []string{"", "-", "8", "1'234", "8' 2", `1/0"`, `2" 8'`, "8 m"} {
		if got, ok := FeetAndInches(text); ok {
			t.Errorf("%s: got %v, want a refusal", text, got)
		}
	}
}

func FuzzNotation(f *testing.F) {
	f.Add(`47°15'36.5"N`)
	f.Add(`8'-2 1/2"`)
	f.Fuzz(func(t *testing.T, text string) {
		degrees, _, _ := Angle(text)
		metres, _ := FeetAndInches(text)
		if !(math.Abs(degrees) <= 1001 && math.Abs(metres) < 1e9) {
			t.Errorf("got %v° and %v m", degrees, metres)
		}
	})
}
