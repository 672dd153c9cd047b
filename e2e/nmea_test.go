package e2e_test

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"fix99/geo"
)

// sharedData returns the path of a public recording, or skips the test.
func sharedData(t *testing.T, name string) string {
	t.Helper()
	path := filepath.Join("..", "..", "shared", "data", name)
	if _, err := os.Stat(path); err != nil {
		t.Skip("../shared/data is absent")
	}
	return path
}

// TestEveryReceiver holds each of gpsd's captures to gpsd's median position.
func TestEveryReceiver(t *testing.T) {
	table := csv.NewReader(strings.NewReader(contents(sharedData(t, "nmea/receivers.tsv"))))
	table.Comma = '\t'
	rows, err := table.ReadAll()
	must(t, err)
	for _, row := range rows[1:] {
		name, lat, lon, height, quirks := row[0], row[3], row[4], row[5], row[6]
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			log := sharedData(t, "nmea/receivers/"+name)
			p := start(t, "run", "--headless", "--every", "0", log)
			if reason := noPosition(lat, quirks); reason != "" {
				if out := p.wait(1); out != "" || !strings.Contains(p.stderr.String(), reason) {
					t.Fatalf("want no report, and %q in the reason\n%s%s", reason, out, &p.stderr)
				}
				return
			}
			median := geo.Geodetic{Lat: decimal(lat), Lon: decimal(lon), Height: decimal(height)}
			agreesWithGpsd(t, lastReport(t, p.wait(0)), contents(log), geo.Tangent(median), height != "")
		})
	}
}

func agreesWithGpsd(t *testing.T, r report, log string, median geo.ENU, hasHeight bool) {
	t.Helper()
	off := median.Local(geo.Vec{X: r.Position.X, Y: r.Position.Y, Z: r.Position.Z})
	// gpsd's median weighs the fixes otherwise, but lies among them too.
	limit := 1 + roaming(log, &median)
	if math.Hypot(off.X, off.Y) > limit {
		t.Errorf("%.1f m east and %.1f m north of gpsd, but the log stays within %.1f m", off.X, off.Y, limit)
	}
	const travelled, steepest = 100, 0.1 // metres; a road's slope
	var climb float64
	if limit > travelled {
		climb = steepest * limit
	}
	switch up := r.Interval["up"].HalfWidth; {
	case !hasHeight && up != 0:
		t.Errorf("up is bounded by %v m without an altitude", up)
	case hasHeight && up != 0 && math.Abs(off.Z) > up+climb:
		t.Errorf("%.1f m above gpsd, outside the half-width of %.1f m", off.Z, up)
	}
	if r.Elapsed > time.Hour.Seconds() {
		t.Errorf("a short log took %v s", r.Elapsed)
	}
}

// noPosition returns the reason to expect of a log that has no position.
func noPosition(lat, quirks string) string {
	switch {
	case strings.Contains(quirks, "GGA quality 8"):
		return "simulated"
	case lat != "":
		return ""
	case strings.Contains(quirks, "no-fix epochs"):
		return "never had a fix"
	}
	return "do not state the receiver's position"
}

// decimal reads an empty cell as 0.
func decimal(text string) float64 {
	v, _ := strconv.ParseFloat(text, 64)
	return v
}

var validPosition = regexp.MustCompile(`(?m)^[^#\n]*?(RMC,[\d.]+,A|GGA,[\d.]+|GLL),(\d\d)([\d.]+),([NS]),(\d{3})([\d.]+),([EW]),([\d.]*,A|[1-5],|\d*\.\d*,\d*\.?\d*,\d{6})`)

// roaming returns how far a log's valid positions stray from a point.
func roaming(log string, from *geo.ENU) (metres float64) {
	sign := map[string]float64{"S": -1, "W": -1}
	for _, m := range validPosition.FindAllStringSubmatch(log, -1) {
		p := from.Local(geo.Geodetic{
			Lat: cmp.Or(sign[m[4]], 1) * (decimal(m[2]) + decimal(m[3])/60),
			Lon: cmp.Or(sign[m[7]], 1) * (decimal(m[5]) + decimal(m[6])/60),
		}.ECEF())
		metres = max(metres, math.Hypot(p.X, p.Y))
	}
	return metres
}

func TestAFrozenReceiverDoesNotConverge(t *testing.T) {
	var log strings.Builder
	for s := 0; s < 86400; s += 30 {
		fmt.Fprintf(&log, "$GPGGA,%02d%02d%02d,4715.0000,N,00830.0000,E,1,08,1.0,452.0,M,48.0,M,,\n", s/3600, s/60%60, s%60)
	}
	p := prepare(t, "run", "--headless", "--every", "1h", "-")
	p.cmd.Stdin = strings.NewReader(log.String())
	reports := parseReports(t, p.start().wait(0))
	first, last := reports[0], reports[len(reports)-1]
	for _, axis := range []string{"east", "north", "up"} {
		if from, to := first.Interval[axis].HalfWidth, last.Interval[axis].HalfWidth; to < 0.99*from || to < 4 {
			t.Errorf("%s went from ±%.2f m after an hour to ±%.2f m after a day", axis, from, to)
		}
	}
	if math.Abs(last.Position.Height-500) > 1e-3 {
		t.Errorf("height %v, want the altitude plus the separation, 500", last.Position.Height)
	}
}

func TestAPhoneAtRestStaysAtRest(t *testing.T) {
	finals := parseReports(t, output(t, "run", "--headless", "--every", "0", sharedData(t, "nmea/still/phone-12h-rmc.nmea")))
	if len(finals) > 2 || finals[len(finals)-1].State != "static" {
		t.Errorf("12 hours at rest gave the final reports %+v", finals)
	}
}

// TestADriveMovesAndStops takes the truth from RMC's speed, which fix99 does not read.
func TestADriveMovesAndStops(t *testing.T) {
	const (
		fast, still      = 5, 0.2 // knots
		notice, longStop = 10, 45 // epochs
	)
	log := sharedData(t, "moving/drive-f9k.nmea")
	states := map[float64]string{}
	for _, r := range parseReports(t, output(t, "run", "--headless", "--every", "1s", log)) {
		states[r.Elapsed] = r.State
	}
	var first float64
	var driving, resting, stops int
	for i, m := range regexp.MustCompile(`RMC,(\d\d)(\d\d)(\d\d)\.00,A,[^W]*W,([\d.]+),`).FindAllStringSubmatch(contents(log), -1) {
		now, speed := decimal(m[1])*3600+decimal(m[2])*60+decimal(m[3]), decimal(m[4])
		if i == 0 {
			first = now
		}
		if driving++; speed < fast {
			driving = 0
		}
		if resting++; speed > still {
			resting = 0
		}
		if state := states[now-first]; driving >= notice && state != "moving" || resting >= longStop && state != "static" {
			t.Errorf("%s:%s:%s: %q after %d epochs of driving and %d of rest", m[1], m[2], m[3], state, driving, resting)
		}
		if resting == longStop {
			stops++
		}
	}
	if stops < 4 {
		t.Errorf("%d long stops were checked, want 4", stops)
	}
}
