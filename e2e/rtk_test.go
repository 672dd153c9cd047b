//go:build unix

package e2e_test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func TestAReceiversOwnRTKQualityIsKept(t *testing.T) {
	t.Parallel()
	var log strings.Builder
	for second, quality := range []int{4, 4, 4, 5, 5, 2, 2, 1, 1} {
		body := fmt.Sprintf("GNGGA,1200%02d.00,4715.0000%d,N,00830.00000,E,%d,14,0.7,452.0,M,48.0,M,1.5,0001", second, second%2, quality)
		var sum byte
		for i := range len(body) {
			sum ^= body[i]
		}
		fmt.Fprintf(&log, "$%s*%02X\r\n", body, sum)
	}
	path := filepath.Join(t.TempDir(), "rtk.nmea")
	must(t, os.WriteFile(path, []byte(log.String()), 0o600))
	for format, wants := range map[string][]string{
		"nmea":  {",E,4,14,0.7,", ",E,5,14,0.7,", ",E,2,14,0.7,", ",E,1,14,0.7,", ",M,1.5,*"},
		"jsonl": {`"solution":"fixed"`, `"solution":"float"`, `"satellites":14,"hdop":0.7,"correction_age":1.5`},
		"csv":   {",antenna,fixed,", ",14,0.7,1.5,"},
	} {
		got := output(t, "run", "--every", "1s", "--format", format, path)
		for _, want := range wants {
			if !strings.Contains(got, want) {
				t.Errorf("%q is not in %s", want, got)
			}
		}
	}
}

func TestTheDemoDrivesStopsAndLosesItsBase(t *testing.T) {
	t.Parallel()
	p := start(t, "demo", "rtk", "--every", "1s")
	counts := map[string]int{}
	for _, r := range parseReports(t, p.wait(0)) {
		counts[r.State+" "+r.Solution]++
	}
	if counts["moving fixed"] < 300 || counts["static fixed"] < 80 || counts["moving "] < 20 || !regexp.MustCompile(`coverage (100|99)\.\d% of axes`).MatchString(p.stderr.String()) {
		t.Errorf("got %v, and %s", counts, &p.stderr)
	}
}
