//go:build integration

package rinex

import (
	"fmt"
	"maps"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"fix99/geo"
	"fix99/ingest/internal/fortran"
	"fix99/pseudorange"
	"fix99/pseudorange/gnss"
)

// state is a satellite at the time of transmission, as RTKLIB traces it.
type state struct {
	time     gnss.Time // to a microsecond, in which it moves 4 mm
	position geo.Vec
	clock    float64
}

var traced = regexp.MustCompile(`(?m)^4 (\S+ \S+) sat= *(\d+) rs= *(\S+) +(\S+) +(\S+) dts= *(\S+)`)

// rtklib returns the satellites of one epoch.
func rtklib(t *testing.T, observations, navigation string, epoch gnss.Time) map[gnss.Satellite]state {
	t.Helper()
	if _, err := exec.LookPath("rnx2rtkp"); err != nil {
		t.Skip("rtklib is not installed")
	}
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "in.obs"), []byte(observations), 0o600))
	must(t, os.WriteFile(filepath.Join(dir, "in.nav"), []byte(navigation), 0o600))
	run := exec.CommandContext(t.Context(), "rnx2rtkp", "-p", "0", "-sys", "G,E,C,J", "-x", "4", "-o", "out", "in.obs", "in.nav")
	run.Dir = dir
	must(t, run.Run())
	trace, err := os.ReadFile(filepath.Join(dir, "out.trace"))
	must(t, err)

	states := map[gnss.Satellite]state{}
	for _, match := range traced.FindAllStringSubmatch(string(trace), -1) {
		sent, err := time.Parse("2006/01/02 15:04:05", match[1])
		must(t, err)
		var v [5]float64
		for i := range v {
			v[i], err = strconv.ParseFloat(match[i+2], 64)
			must(t, err)
		}
		if s := numbered(int(v[0])); s.System.Supported() && v[1] != 0 && gnss.Calendar(sent).Sub(epoch).Abs() < time.Second/2 {
			states[s] = state{gnss.Calendar(sent), geo.Vec{X: v[1], Y: v[2], Z: v[3]}, v[4] * 1e-9}
		}
	}
	return states
}

// numbered undoes RTKLIB's numbering of all satellites in one series.
func numbered(n int) gnss.Satellite {
	for i, size := range []int{32, 27, 36, 10, 63} {
		if n <= size {
			return gnss.Satellite{System: gnss.System("GREJC"[i]), Number: uint8(n)}
		}
		n -= size
	}
	return gnss.Satellite{}
}

// records splits a RINEX 3 file into its header and what follows each mark.
func records(text string, mark *regexp.Regexp) (header string, all []string) {
	end := strings.Index(text, "END OF HEADER")
	end += strings.IndexByte(text[end:], '\n') + 1
	header, text = text[:end], text[end:]
	starts := append(mark.FindAllStringIndex(text, -1), []int{len(text)})
	for i := range len(starts) - 1 {
		all = append(all, text[starts[i][0]:starts[i+1][0]])
	}
	return header, all
}

// oneEach keeps each satellite's last ephemeris before a time, so that the two
// programs cannot choose differently.
func oneEach(header string, all []string, before gnss.Time) string {
	kept := map[string]string{}
	for _, record := range all {
		toc, _ := fortran.Date([]byte(record[3:23]))
		if e := record[:3]; toc < before && record[:23] > kept[e] && (e[0] != 'E' || !fnav.MatchString(record)) {
			kept[e] = record
		}
	}
	return header + strings.Join(slices.Sorted(maps.Values(kept)), "")
}

var fnav = regexp.MustCompile(`2\.?580{10}`)

func TestSatellitesAgreeWithRTKLIB(t *testing.T) {
	const centimetre = 0.01
	compared := map[string]int{}
	var worstPosition, worstClock float64
	for _, station := range [][2]string{
		{"esbc_2020_177/expanded.rnx.gz", "esbc_2020_177/*MN.rnx.gz"}, {"sept_2021_078/*.21O", "sept_2021_078/*.21P"},
	} {
		obsHeader, epochs := records(recording(t, station[0]), regexp.MustCompile(`(?m)^>`))
		navHeader, ephemerides := records(recording(t, station[1]), regexp.MustCompile(`(?m)^[A-Z]`))
		for i := len(epochs) / 11; i < len(epochs); i += len(epochs) / 7 {
			o := &decode(obsHeader+epochs[i], 1<<16).observations[0]
			navigation := oneEach(navHeader, ephemerides, o.Time)
			store := decode(navigation, 1<<16).navigation()
			states := rtklib(t, obsHeader+epochs[i], navigation, o.Time)
			epoch, _ := gnss.NewCorrector(store, gnss.Options{ElevationMask: new(0.0)}).Correct(o)
			for s, want := range states {
				e := store.Ephemeris(s, o.Time)
				if e == nil {
					continue // RTKLIB uses older ones
				}
				off, late := want.differs(e, epoch)
				if off > centimetre || late > centimetre {
					t.Errorf("%v at %v: the position is off by %.4f m and the clock by %.4f m", s, o.Time, off, late)
				}
				worstPosition, worstClock = max(worstPosition, off), max(worstClock, late)
				compared[fmt.Sprint(s.System, map[bool]string{true: " geostationary"}[s.System == gnss.BeiDou && s.Number <= 5])]++
			}
		}
	}
	t.Logf("compared %v: positions within %.4f m, clocks within %.4f m", compared, worstPosition, worstClock)
	if len(compared) != 5 {
		t.Errorf("compared only %v", compared)
	}
}

// differs returns the metres by which our satellite's position and clock differ from want.
func (want state) differs(e *gnss.Ephemeris, epoch *pseudorange.Epoch) (off, late float64) {
	position, clock := e.At(want.time)
	off = position.Sub(want.position).Norm()
	for _, m := range epoch.Measurements {
		if m.Sensor == e.Satellite.String() { // with the time of transmission and the Earth's rotation
			off = max(off, m.Position.Sub(turned(want.position, epoch.Near)).Norm())
		}
	}
	return off, math.Abs(clock-want.clock) * pseudorange.SpeedOfLight
}

// turned returns where a satellite's position lies once the Earth has turned for
// the signal's flight.
func turned(p, receiver geo.Vec) geo.Vec {
	sin, cos := math.Sincos(7.2921151467e-5 * p.Sub(receiver).Norm() / pseudorange.SpeedOfLight)
	return geo.Vec{X: cos*p.X + sin*p.Y, Y: cos*p.Y - sin*p.X, Z: p.Z}
}
