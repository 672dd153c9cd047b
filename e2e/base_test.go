//go:build unix

package e2e_test

import (
	"bufio"
	"compress/gzip"
	"io"
	"math"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"fix99/geo"
)

// Two stations at Mount Stromlo, 70 m apart, with their markers by the IGS.
const (
	stromloBase, stromloRover = "precise/week-rollover-STR17.rtcm3.gz", "precise/week-rollover-STR24.rtcm3.gz"
	stromloAntennas           = "precise/2018_188.atx.gz"
	stromloPosition           = "--base-position=-4467103.1474,2683039.4775,-3666948.8211"
)

var stromloTruth = geo.Vec{X: -4467075.1945, Y: 2683011.8536, Z: -3667007.1198}

// unpacked returns the first bytes of a recording.
func unpacked(t *testing.T, name string, size int64) []byte {
	t.Helper()
	plain, err := gzip.NewReader(strings.NewReader(contents(sharedData(t, name))))
	must(t, err)
	data, err := io.ReadAll(io.LimitReader(plain, size))
	must(t, err)
	return data
}

// stromlo returns the base's first two minutes, and a file of the rover's first one or so.
func stromlo(t *testing.T) (base []byte, rover string) {
	t.Helper()
	rover = filepath.Join(t.TempDir(), "rover.rtcm3")
	must(t, os.WriteFile(rover, unpacked(t, stromloRover, 80_000), 0o600))
	return unpacked(t, stromloBase, 300_000), rover
}

// fixedAtStromlo fails unless a log ends with the rover's marker to the centimetre.
func fixedAtStromlo(t *testing.T, log string) {
	t.Helper()
	r, line := lastReport(t, log), log[strings.LastIndex(log, `{"elapsed"`):]
	r.holds(t, stromloTruth, 0.01)
	if !strings.Contains(line, `"frame":"base's"`) || !strings.Contains(line, `"point":"marker","solution":"fixed"`) ||
		r.Interval["up"].HalfWidth > 0.03 {
		t.Errorf("got %s", line)
	}
}

func TestBaseFromAFile(t *testing.T) {
	t.Parallel()
	data, rover := stromlo(t)
	base := filepath.Join(t.TempDir(), "base.rtcm3")
	must(t, os.WriteFile(base, data, 0o600))
	args := []string{"run", "--every", "0", "--base", base, rover, sharedData(t, stromloAntennas)}
	given := output(t, append(args, stromloPosition)...)
	fixedAtStromlo(t, given)

	// The stream states the base in GDA94, which is over a metre from the ITRF.
	p := start(t, append(args, "--datum", "GDA2020", "--antenna-height", "2")...)
	stated, r := lastReport(t, p.wait(0)), lastReport(t, given)
	for _, want := range []string{"only as good as that", "not transformed to GDA2020"} {
		if !strings.Contains(p.stderr.String(), want) {
			t.Errorf("%q is not in %s", want, &p.stderr)
		}
	}
	if drop := r.Position.Height - stated.Position.Height; math.Abs(drop-2) > 0.15 {
		t.Errorf("the marker is %.3f m lower, want 2", drop)
	}
}

func TestABaseServesWhateverItsOwnFixesSay(t *testing.T) {
	t.Parallel()
	const rtkFixes = "$GNRMC,234947.00,A,3518.93233,S,14900.60300,E,0.0,,140718,,,R*6A\r\n" +
		"$GNGGA,234947.00,3518.93233,S,14900.60300,E,4,12,0.6,780.9,M,19.1,M,,*61\r\n" +
		"$GNRMC,234948.00,A,3518.93233,S,14900.60300,E,0.0,,140718,,,R*65\r\n" +
		"$GNGGA,234948.00,3518.93233,S,14900.60300,E,4,12,0.6,780.9,M,19.1,M,,*6E\r\n" +
		"$GNRMC,234949.00,A,3518.93233,S,14900.60300,E,0.0,,140718,,,R*64\r\n" +
		"$GNGGA,234949.00,3518.93233,S,14900.60300,E,4,12,0.6,780.9,M,19.1,M,,*6F\r\n"
	data, rover := stromlo(t)
	base := filepath.Join(t.TempDir(), "base.log")
	must(t, os.WriteFile(base, append([]byte(rtkFixes), data...), 0o600))
	fixedAtStromlo(t, output(t, "run", "--every", "0", "--base", base, stromloPosition, rover, sharedData(t, stromloAntennas)))
}

func TestBaseFromACasterThatWantsGGAReplaysExactly(t *testing.T) {
	t.Parallel()
	data, rover := stromlo(t)
	address, accept := listenTCP(t)
	recording := filepath.Join(t.TempDir(), "run.f99")
	p := start(t, "run", "--base", "ntrip://"+address+"/VRS", stromloPosition, rover, sharedData(t, stromloAntennas), "--record", recording)
	conn := accept()
	client := bufio.NewReader(conn)
	_, err := http.ReadRequest(client)
	must(t, err)
	send(t, conn, "ICY 200 OK\r\n")
	gga, err := client.ReadString('\n')
	must(t, err)
	if !strings.HasPrefix(gga, "$GPGGA,") || !strings.Contains(gga, ",3518.9") || !strings.Contains(gga, ",S,14900.6") {
		t.Errorf("the caster was sent %q", gga)
	}
	send(t, conn, string(data))
	live := p.wait(0) // which ends with the rover
	fixedAtStromlo(t, live)
	if output(t, "run", recording) != live {
		t.Error("the replay differs from the live run")
	}
}

// TestNoFixIsFarOut cuts each of the data's baselines into windows of 10 minutes,
// in which wrong integers are likely on the long one, and of an hour.
func TestNoFixIsFarOut(t *testing.T) {
	t.Parallel()
	cases := sharedData(t, "cases.tsv")
	for line := range strings.Lines(contents(cases)) {
		const group, name, inputs, flags, truth, accuracy = 0, 1, 2, 3, 5, 6
		row := strings.Split(line, "\t")
		if !strings.HasPrefix(row[group], "base-") {
			continue
		}
		t.Run(row[name], func(t *testing.T) {
			args := strings.Fields(strings.ReplaceAll(row[inputs]+" "+row[flags], "precise/", filepath.Dir(cases)+"/precise/"))
			args = append([]string{"run", "--every", "5m"}, args...)
			log := output(t, args...)
			if row[group] == "base-far" {
				log += output(t, append(args, "--restart-every", "10m")...)
			}
			p := strings.Fields(row[truth])
			fixesWithinTwice(t, log, geo.Vec{X: decimal(p[0]), Y: decimal(p[1]), Z: decimal(p[2])}, decimal(row[accuracy]))
		})
	}
}

// fixesWithinTwice fails unless a log has fixed reports, each within twice its
// intervals of a point that is known to some accuracy.
func fixesWithinTwice(t *testing.T, log string, truth geo.Vec, accuracy float64) {
	t.Helper()
	axes, fixed := geo.Tangent(geo.FromECEF(truth)), 0
	for line := range strings.Lines(log) {
		if !strings.Contains(line, `"solution":"fixed"`) {
			continue
		}
		fixed++
		r := lastReport(t, line)
		off := axes.Local(geo.Vec{X: r.Position.X, Y: r.Position.Y, Z: r.Position.Z}).Array()
		for i, axis := range []string{"east", "north", "up"} {
			if math.Abs(off[i]) > 2*r.Interval[axis].HalfWidth+accuracy {
				t.Errorf("%s is off by %.3f m in %s", axis, off[i], line)
			}
		}
	}
	if fixed == 0 {
		t.Error("no report is fixed")
	}
}

func TestBaseFlagsAreChecked(t *testing.T) {
	t.Parallel()
	rover, base := filepath.Join(sampleFolder, "station.obs"), filepath.Join(sampleFolder, "station.ubx")
	for want, flags := range map[string][]string{
		"needs --base":        {"--base-position", "30,110,100"},
		"lat,lon,height":      {"--base", base, "--base-position", "30,110"},
		"the Earth's surface": {"--base", base, "--base-position", "110,30,100"},
		"is given twice":      {"--base", rover},
		"already uses":        {"--base", base, "--output", base},
	} {
		p := start(t, append([]string{"run", rover}, flags...)...)
		if p.wait(2); !strings.Contains(p.stderr.String(), want) {
			t.Errorf("%v gave %q, want %q", flags, &p.stderr, want)
		}
	}
}
