//go:build integration

package geoid

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os/exec"
	"strings"
	"testing"
)

func TestAgreesWithPROJ(t *testing.T) {
	file, err := Open("/usr/share/proj/egm96_15.gtx")
	if err != nil {
		t.Fatal(err)
	}
	random := rand.New(rand.NewPCG(1, 2))
	var input strings.Builder
	for range 20000 {
		fmt.Fprintf(&input, "%.6f %.6f 0 0\n", 360*random.Float64()-180, 180*random.Float64()-90)
	}
	cmd := exec.Command("cct", "-d", "6", "+proj=vgridshift", "+grids=egm96_15.gtx", "+multiplier=1")
	cmd.Stdin = strings.NewReader(input.String())
	out, err := cmd.Output()
	if err != nil {
		t.Fatal(err)
	}
	for m, tolerance := range map[*Model]float64{EGM96: 0.0051, file: 0.0001} {
		var worst float64
		for line := range strings.Lines(string(out)) {
			var lon, lat, want float64
			if _, err := fmt.Sscan(line, &lon, &lat, &want); err != nil {
				t.Fatal(err)
			}
			n, _ := m.Separation(lat, lon)
			worst = max(worst, math.Abs(n-want))
		}
		if t.Logf("%s: at most %.5f m from PROJ", m.Name, worst); !(worst < tolerance) || len(out) == 0 {
			t.Fail()
		}
	}
}
