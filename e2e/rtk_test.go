//go:build unix

package e2e_test

import (
	"bufio"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"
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

func TestACasterThatStreamsAtOnceIsSentGGA(t *testing.T) {
	t.Parallel()
	port := filepath.Join(t.TempDir(), "ttyACM0")
	device, _ := plugIn(t, port)
	address, accept := listenTCP(t)
	p := start(t, "run", port, "--base", "ntrip://"+address+"/NEAR", "--every", "1s")
	conn := accept()
	client := bufio.NewReader(conn)
	_, err := http.ReadRequest(client)
	must(t, err)
	send(t, conn, "ICY 200 OK\r\n", output(t, "simulate", "rtk-base", "-n", "200"))
	send(t, device, output(t, "simulate", "rtk", "-n", "150"))
	p.await("a fix", func(r report) bool { return r.Solution == "fixed" })
	must(t, conn.SetReadDeadline(time.Now().Add(10*time.Second)))
	if gga, err := client.ReadString('\n'); err != nil || !strings.Contains(gga, ",N,00830.0") && !strings.Contains(gga, ",N,00829.9") {
		t.Errorf("the caster was sent %q, %v", gga, err)
	}
}

func TestSmoothingFixesWhatTheLiveRunLeftFloat(t *testing.T) {
	t.Parallel()
	args := []string{"run", "--every", "1s", sharedData(t, "kinematic/kamakura-canyon.rover.obs.gz"), sharedData(t, "kinematic/kamakura.nav.gz"),
		"--base", sharedData(t, "kinematic/kamakura.base.obs.gz"), "--base-position=-3959400.631,3385704.533,3667523.111"}
	live, smoothed := output(t, args...), output(t, append(args, "--smooth")...)
	const fixed = `"solution":"fixed"`
	if a, b := strings.Count(live, fixed), strings.Count(smoothed, fixed); b < a+20 || strings.Count(live, "\n") != strings.Count(smoothed, "\n") {
		t.Errorf("%d reports are fixed live, and %d smoothed", a, b)
	}
	if !strings.Contains(live, `"baseline":5`) || !strings.Contains(live, `"base":{"lat":35.3`) {
		t.Error("the reports do not describe the base")
	}
}
