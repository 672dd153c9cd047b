package e2e_test

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"sort"
	"strings"
	"testing"
)

// TestTracks follows the recordings that have a true track. Run it with -v for
// the figures.
func TestTracks(t *testing.T) {
	for _, c := range []struct {
		name, flags string
		limit       float64 // of the median horizontal error, in metres
	}{{"labyrinth", "", 0.3}, {"office1_80mhz", "--height 1.4 --sensor-bias 1", 4}} {
		t.Run(c.name, func(t *testing.T) {
			var track [][3]float64
			for _, line := range strings.Fields(contents(sharedData(t, "moving/"+c.name+".truth.csv")))[1:] {
				cells := strings.Split(line, ",")
				track = append(track, [3]float64{decimal(cells[0]), decimal(cells[1]), decimal(cells[2])})
			}
			args := append([]string{"run", "--every", "1s", sharedData(t, "moving/"+c.name+".csv")}, strings.Fields(c.flags)...)
			var errors, widths []float64
			var covered float64
			for _, r := range parseReports(t, output(t, args...)) {
				at := track[sort.Search(len(track)-1, func(i int) bool { return track[i][0]-track[0][0] > r.Elapsed-1e-6 })]
				x, y := r.Position.X-at[1], r.Position.Y-at[2]
				errors = append(errors, math.Hypot(x, y))
				widths = append(widths, r.Interval["x"].HalfWidth, r.Interval["y"].HalfWidth)
				if math.Abs(x) <= r.Interval["x"].HalfWidth && math.Abs(y) <= r.Interval["y"].HalfWidth {
					covered++
				}
			}
			slices.Sort(errors)
			slices.Sort(widths)
			coverage, median := covered/float64(len(errors)), errors[len(errors)/2]
			t.Logf("%d reports, coverage %.3f, median half-width %.2f m, median error %.2f m", len(errors), coverage, widths[len(widths)/2], median)
			if coverage < 0.95 || median > c.limit {
				t.Errorf("want a coverage of 0.95 and an error within %v m", c.limit)
			}
		})
	}
}

// TestSurveyedRanges holds the recordings of UWB and sound to their surveyed
// positions.
func TestSurveyedRanges(t *testing.T) {
	for group, least := range map[string]float64{"uwb-lab": 0.95, "uwb-hall": 0.87, "acoustic": 0.9} {
		t.Run(group, func(t *testing.T) {
			t.Parallel()
			axes, covered := coverageOf(t, group)
			if !(covered/axes >= least) {
				t.Errorf("%v of %v axes are covered", covered, axes)
			}
		})
	}
}

// coverageOf counts the horizontal axes of a group of cases, and those that hold the truth.
func coverageOf(t *testing.T, group string) (axes, covered float64) {
	t.Helper()
	for line := range strings.Lines(contents(sharedData(t, "cases.tsv"))) {
		row := strings.Split(strings.TrimSpace(line), "\t")
		if row[0] != group {
			continue
		}
		input, flags, truth, accuracy := row[2], strings.Fields(row[3]), strings.Fields(row[5]), decimal(row[6])
		reports := parseReports(t, output(t, append([]string{"run", "--every", "0", sharedData(t, input)}, flags...)...))
		if len(reports) != 1 {
			t.Fatalf("%s: a source at rest gave %d estimates", input, len(reports))
		}
		r := reports[0]
		for axis, off := range map[string]float64{"x": r.Position.X - decimal(truth[0]), "y": r.Position.Y - decimal(truth[1])} {
			axes++
			if math.Abs(off) <= r.Interval[axis].HalfWidth+accuracy {
				covered++
			}
		}
	}
	return axes, covered
}

// The sample's tag rests for 15 s and then walks toward (9.5, 2) for 8 s.
func TestARunEndsWithItsScoreOnATrack(t *testing.T) {
	t.Parallel()
	where := func(seconds float64) (x, y float64) {
		share := max(seconds-15, 0) / 8
		return 4.2 + 5.3*share, 3.1 - 1.1*share
	}
	var packed bytes.Buffer
	table := gzip.NewWriter(&packed)
	_, _ = fmt.Fprintln(table, "time,x,y")
	for half := range 41 { // the track ends two seconds before the log
		x, y := where(float64(half) / 2)
		_, _ = fmt.Fprintf(table, "%v,%v,%v\n", float64(half)/2, x, y)
	}
	must(t, table.Close())
	log, track := filepath.Join(sampleFolder, "moving.csv"), filepath.Join(t.TempDir(), "track.csv.gz")
	must(t, os.WriteFile(track, packed.Bytes(), 0o600))

	var distances []float64
	for _, r := range parseReports(t, output(t, "run", log, "--every", "1s")) {
		if x, y := where(r.Elapsed); r.Elapsed <= 20 && !r.Final {
			distances = append(distances, math.Hypot(r.Position.X-x, r.Position.Y-y))
		}
	}
	slices.Sort(distances)
	n := len(distances)
	p := start(t, "run", log, "--every", "0", "--truth", track, "--plot", filepath.Join(t.TempDir(), "track.svg"))
	p.wait(0)
	for _, want := range []string{
		fmt.Sprintf("over %d estimates; it has no position for 2 more", n),
		fmt.Sprintf("median error %.3f m, 95th percentile %.3f m", (distances[(n-1)/2]+distances[n/2])/2, distances[n*95/100]),
	} {
		if !strings.Contains(p.stderr.String(), want) {
			t.Errorf("no %q in %s", want, &p.stderr)
		}
	}
}

func TestTheMovingDemoMarksItsTruth(t *testing.T) {
	t.Parallel()
	p := start(t, "demo", "moving", "--duration", "22s")
	lines := strings.Split(strings.TrimSpace(p.wait(0)), "\n")
	var last struct{ Error *struct{ Distance float64 } }
	must(t, json.Unmarshal([]byte(lines[len(lines)-1]), &last))
	// The tag is 4.7 m from where it began.
	if last.Error == nil || last.Error.Distance > 0.5 || !strings.Contains(p.stderr.String(), "against the simulation: coverage") {
		t.Errorf("got %+v and %s", last.Error, &p.stderr)
	}
}

func TestEachFaultyAnchorWithoutANameIsTold(t *testing.T) {
	t.Parallel()
	log := bytes.NewBufferString("time,x,y,range\n")
	for i := range 800 {
		a := [8][3]float64{{0, 0}, {10, 0, 3}, {0, 10}, {10, 10}, {5, -3}, {13, 5, 3}, {5, 13}, {-3, 5}}[i%8]
		fmt.Fprintf(log, "%.1f,%v,%v,%.3f\n", float64(i/8)/10, a[0], a[1], math.Hypot(a[0]-3, a[1]-4)+a[2]+0.05*math.Sin(float64(i*i)))
	}
	p := prepare(t, "run", "-", "--format", "text", "--every", "0")
	p.cmd.Stdin = log
	summary := p.start().wait(0)
	for _, place := range []string{`at \(?10(\.0+)?, 0`, `at \(?13(\.0+)?, 5`} {
		told := regexp.MustCompile("warning: sensor "+place).FindAllString(p.stderr.String(), -1)
		if len(told) != 1 || !regexp.MustCompile("\n  sensor  "+place).MatchString(summary) {
			t.Errorf("want the sensor %s once in each of\n%s%s", place, &p.stderr, summary)
		}
	}
}
