//go:build integration

package export

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"fix99/geo"
)

const public = "../../../shared/data/gnss/"

// cell names a value in RINEX 3, such as C1C of G07, with its time to the millisecond.
type cell struct{ time, satellite, code string }

// cells reads a file by its columns, without package ingest.
func cells(t *testing.T, path string) map[cell]float64 {
	all, types := map[cell]float64{}, map[byte][]string{}
	header, body, _ := strings.Cut(contents(t, path), "END OF HEADER")
	var system byte
	for line := range strings.Lines(header) {
		if strings.Contains(line, "OBS TYPES") {
			if line[0] != ' ' {
				system = line[0]
			}
			types[system] = append(types[system], strings.Fields(line[6:60])...)
		}
	}
	var at string
	for line := range strings.Lines(body) {
		if line[0] == '>' {
			seconds, _ := strconv.ParseFloat(strings.TrimSpace(line[18:29]), 64)
			at = fmt.Sprintf("%s %.3f", strings.ReplaceAll(line[2:18], " ", "0"), seconds)
		}
		for i, code := range types[line[0]] {
			if end := 17 + 16*i; end <= len(line) {
				if v, err := strconv.ParseFloat(strings.TrimSpace(line[end-14:end]), 64); err == nil && v != 0 {
					all[cell{at, strings.ReplaceAll(line[:3], " ", "0"), code}] = v
				}
			}
		}
	}
	return all
}

func rtklib(t *testing.T, name string, args ...string) string {
	t.Helper()
	out, err := exec.Command(name, args...).Output()
	must(t, err)
	return string(out)
}

// solve returns rnx2rtkp's single-point positions by time.
func solve(t *testing.T, files ...string) map[string]geo.Vec {
	positions, options := map[string]geo.Vec{}, filepath.Join(t.TempDir(), "options")
	must(t, os.WriteFile(options, []byte("pos1-navsys=57\npos1-ionoopt=brdc\n"), 0o666)) // GPS, Galileo, QZSS and BeiDou
	for line := range strings.Lines(rtklib(t, "rnx2rtkp", append([]string{"-k", options, "-p", "0", "-e"}, files...)...)) {
		var week, second string
		var p geo.Vec
		if _, err := fmt.Sscan(line, &week, &second, &p.X, &p.Y, &p.Z); err == nil {
			positions[week+" "+second] = p
		}
	}
	return positions
}

func sameSolutions(t *testing.T, ours, theirs map[string]geo.Vec) {
	t.Helper()
	var same int
	for at, p := range theirs {
		if ours[at].Sub(p).Norm() < 0.01 {
			same++
		}
	}
	if t.Logf("rnx2rtkp: %d of %d positions within 1 cm", same, len(theirs)); len(ours) == 0 || same < len(theirs)*99/100 {
		t.Fail()
	}
}

// sameCells leaves out NavIC and SBAS, which are not read from RTCM.
func sameCells(t *testing.T, ours, theirs map[cell]float64) {
	t.Helper()
	var compared, missing, different int
	for c, want := range theirs {
		if strings.ContainsAny(c.satellite, "IS") {
			continue
		}
		compared++
		if got, ok := ours[c]; !ok {
			missing++
		} else if math.Abs(got-want) > 0.0011 {
			different++
		}
	}
	if t.Logf("of convbin's %d values, %d are missing and %d differ", compared, missing, different); compared == 0 || different > 0 || missing > compared/200 {
		t.Fail()
	}
}

// records returns the clock and orbit terms of each ephemeris of the four systems,
// by satellite and time, and whether it is F/NAV.
func records(t *testing.T, path string) map[string][]float64 {
	all := map[string][]float64{}
	for _, record := range regexp.MustCompile(`(?m)^([GECJ]\d\d .{19})(.*\n(?: .*\n){7})`).FindAllStringSubmatch(contents(t, path), -1) {
		var terms []float64
		for _, text := range regexp.MustCompile(`-?\d?\.\d{12}[DE][+-]\d\d`).FindAllString(record[2], -1) {
			v, _ := strconv.ParseFloat(strings.Replace(text, "D", "E", 1), 64)
			terms = append(terms, v)
		}
		const sources, week, groupDelay = 20, 21, 25
		all[fmt.Sprint(record[1], terms[sources] == 258)] = append(terms[:sources:sources], terms[week], terms[groupDelay])
	}
	return all
}

func sameRecords(t *testing.T, ours, theirs map[string][]float64) {
	t.Helper()
	delete(theirs, "E09 2018 07 17 05 40 00true") // a day old when it was sent, so it serves no epoch
	for name, want := range theirs {
		if !slices.EqualFunc(ours[name], want, func(a, b float64) bool { return math.Abs(a-b) <= 1e-11*math.Abs(b) }) {
			t.Errorf("%s is %v, and convbin has %v", name, ours[name], want)
		}
	}
	if t.Logf("convbin has %d ephemerides, and we %d", len(theirs), len(ours)); len(theirs) == 0 {
		t.Fail()
	}
}

func needPublicData(t *testing.T) {
	if _, err := os.Stat(public); err != nil {
		t.Skip("the public recordings are absent")
	}
}

func TestAgreesWithConvbin(t *testing.T) {
	needPublicData(t)
	for input, options := range map[string][]string{
		"ubx_f9p_sd_1146/20210809-114636-ubx-nmea-data.ubx": {"-r", "ubx"},
		"ubx_pygnssutils_2026/pygpsdata_testobsnavdata.log": {"-r", "ubx"},
		"rtcm_oem729_2022_347/20221213-010900.rtcm":         {"-r", "rtcm3", "-tr", "2022/12/13", "01:00:00"},
		"rtcm_str1_2018_192/missing-beidou-STR17.rtcm3":     {"-r", "rtcm3", "-tr", "2018/07/18", "03:00:00"},
	} {
		t.Run(filepath.Dir(input), func(t *testing.T) {
			j, theirs := newJob(t, "a.obs", public+input), newJob(t, "b.obs")
			must(t, j.RINEX(t.Context()))
			rtklib(t, "convbin", append(options, "-v", "3.04", "-f", "5", "-od", "-os", "-oi", "-o", theirs.Output, "-n", navOf(theirs), public+input)...)
			sameCells(t, cells(t, j.Output), cells(t, theirs.Output))
			sameRecords(t, records(t, navOf(j)), records(t, navOf(theirs)))
			// With the same ephemerides, since RTKLIB's choice among them goes by their order.
			sameSolutions(t, solve(t, j.Output, navOf(j)), solve(t, theirs.Output, navOf(j)))
		})
	}
}

func TestRTKLIBSolvesAnExportAsItsSource(t *testing.T) {
	needPublicData(t)
	for _, files := range [][2]string{
		{"gsi0759_2005_092/07590920.05o", "gsi0759_2005_092/30400920.05n"},
		{"slac_2021_118/slac1180.21o", "slac_2021_118/brdc1180.21n"},
		{"sept_2021_078/SEPT078M.21O", "sept_2021_078/SEPT078M.21P"},
	} {
		j := newJob(t, "a.obs", public+files[0], public+files[1])
		must(t, j.RINEX(t.Context()))
		sameSolutions(t, solve(t, j.Output, navOf(j)), solve(t, j.Inputs...))
	}
}
