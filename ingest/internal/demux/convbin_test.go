//go:build integration

package demux

import (
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"fix99/ingest/internal/bitfield"
	"fix99/ingest/internal/receiver"
	"fix99/ingest/internal/rinex"
	"fix99/ingest/internal/rtcm"
	"fix99/ingest/internal/ubx"
	"fix99/pseudorange"
	"fix99/pseudorange/gnss"
)

// key names one value, such as "C1C" of "G07", at a time to the millisecond.
type key struct {
	time            time.Time
	satellite, code string
}

// ours returns the codes in metres, phases in cycles and Doppler shifts in hertz that data holds.
func ours(data []byte) (map[key]float64, *gnss.Navigation) {
	values := map[key]float64{}
	observe := func(o *gnss.Observations) {
		for _, s := range o.Signals {
			for kind, v := range map[string]float64{"C": s.Code, "L": s.Phase, "D": s.Doppler} {
				if v != 0 && s.Satellite.System.Supported() {
					values[key{o.Time.Calendar().Round(time.Millisecond), s.Satellite.String(), kind + s.Signal.String()}] = v
				}
			}
		}
	}
	s, _ := newStream()
	u, r := ubx.New(s, observe), rtcm.New(s, func(_ int, o *gnss.Observations) { observe(o) })
	for p, frame := range frames(data) {
		if p == ublox {
			u.Decode(frame)
		} else {
			r.Decode(frame)
		}
	}
	r.Flush()
	return values, receiver.Navigation(s)
}

// theirs is [ours] by way of convbin, which must be told the date of RTCM.
func theirs(t *testing.T, data []byte, date string) (map[key]float64, *gnss.Navigation) {
	t.Helper()
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "log"), data, 0o600))
	format := []string{"-r", "ubx"}
	if date != "" {
		format = append([]string{"-r", "rtcm3", "-tr"}, strings.Fields(date)...)
	}
	cmd := exec.Command("convbin", append(format, "-v", "3.04", "-od", "-o", "obs", "-n", "nav", "log")...)
	cmd.Dir = dir
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("convbin: %v\n%s", err, out)
	}
	obs, err := os.ReadFile(filepath.Join(dir, "obs"))
	must(t, err)
	s, _ := newStream()
	if nav, err := os.ReadFile(filepath.Join(dir, "nav")); err == nil {
		d := rinex.Navigation.New(s)
		must(t, d.Write(nav))
		_ = d.End() // which says that it holds no measurement
	}
	return readRINEX(t, string(obs)), receiver.Navigation(s)
}

func readRINEX(t *testing.T, text string) map[key]float64 {
	t.Helper()
	header, body, _ := strings.Cut(text, "END OF HEADER")
	types := map[byte][]string{}
	var system byte
	for line := range strings.Lines(header) {
		if strings.Contains(line, "SYS / # / OBS TYPES") {
			if line[0] != ' ' {
				system = line[0]
			}
			types[system] = append(types[system], strings.Fields(line[7:60])...)
		}
	}
	values := map[key]float64{}
	var at time.Time
	for line := range strings.Lines(body) {
		if line[0] == '>' {
			var err error
			at, err = time.Parse("2006 1 2 15 4 5", strings.Join(strings.Fields(line)[1:7], " "))
			must(t, err)
		}
		if !gnss.System(line[0]).Supported() {
			continue
		}
		for i, code := range types[line[0]] {
			field := line[min(3+16*i, len(line)):min(3+16*i+14, len(line))]
			if v, err := strconv.ParseFloat(strings.TrimSpace(field), 64); err == nil && strings.ContainsAny(code[:1], "CLD") {
				values[key{at.Round(time.Millisecond), strings.ReplaceAll(line[:3], " ", "0"), code}] = v
			}
		}
	}
	return values
}

func compareRanges(t *testing.T, got, want map[key]float64) {
	t.Helper()
	counts, worst := map[string]int{}, map[string]float64{}
	for k, w := range want {
		kind := k.code[:1]
		g, ok := got[k]
		if !ok && kind == "D" && math.Abs(w) < 9 {
			continue // where the rough rate is marked absent, convbin gives the fine one alone
		}
		if !ok {
			counts["missing "+kind]++
			continue
		}
		difference := math.Abs(g - w)
		if kind == "D" {
			difference = math.Abs(float64(float32(g)) - w) // as convbin keeps it
		}
		if kind == "L" {
			difference *= pseudorange.SpeedOfLight / gnss.System(k.satellite[0]).Frequency(k.code[1])
		}
		counts[kind]++
		worst[kind] = max(worst[kind], difference)
	}
	for k := range got {
		if _, ok := want[k]; !ok {
			counts["extra "+k.code[:1]]++
		}
	}
	t.Logf("compared %v; largest differences %.5f m in code, %.5f m in phase", counts, worst["C"], worst["L"])
	if counts["missing D"] > 0 || worst["D"] > 0.001 {
		t.Errorf("want all Doppler shifts to a millihertz, and the largest difference is %v", worst["D"])
	}
	// The two differ on which doubtful phases to leave out.
	if counts["C"] == 0 || counts["missing C"]+counts["extra C"] > 0 || counts["missing L"] > counts["L"]/100 ||
		max(worst["C"], worst["L"]) > 0.001 {
		t.Error("want the same codes and nearly all phases, each to a millimetre")
	}
}

// compareEphemerides holds each ephemeris that convbin has for an observation
// against ours, to the 12 digits of RINEX.
func compareEphemerides(t *testing.T, got, want *gnss.Navigation, observed map[key]float64) {
	t.Helper()
	terms := func(e *gnss.Ephemeris) []float64 {
		return []float64{
			e.Af0, e.Af1, e.Af2, e.GroupDelay[0], e.GroupDelay[1], e.SqrtA, e.E, e.M0, e.DeltaN, e.Omega,
			e.Omega0, e.OmegaDot, e.I0, e.IDot, e.Cuc, e.Cus, e.Crc, e.Crs, e.Cic, e.Cis, float64(e.Health),
		}
	}
	seen := map[*gnss.Ephemeris]bool{}
	for k := range observed {
		number, _ := strconv.Atoi(k.satellite[1:])
		satellite := gnss.Satellite{System: gnss.System(k.satellite[0]), Number: uint8(number)}
		w := want.Ephemeris(satellite, gnss.Calendar(k.time))
		if w == nil || seen[w] {
			continue
		}
		seen[w] = true
		g := got.Ephemeris(satellite, w.Toe.Add(time.Second))
		if g == nil || g.Toe != w.Toe || g.Toc != w.Toc || g.FNAV != w.FNAV {
			t.Errorf("%v: got %+v, want %+v", satellite, g, w)
			continue
		}
		for i, term := range terms(w) {
			if math.Abs(terms(g)[i]-term) > 1e-11*math.Abs(term) {
				t.Errorf("%v: term %d is %v, want %v", satellite, i, terms(g)[i], term)
			}
		}
	}
	if t.Logf("compared %d ephemerides", len(seen)); len(seen) == 0 {
		t.Error("convbin gave no ephemeris to compare")
	}
}

func TestAgreesWithConvbin(t *testing.T) {
	for log, date := range map[string]string{
		f9pLog: "", coldLog: "", shortUBXLog: "",
		msm7Log:     "2022/12/13 01:09:00",
		trickleLog:  "2018/07/18 03:16:00",
		rolloverLog: "2018/07/14 23:50:00",
		legacyLog:   "2009/12/18 23:07:00",
	} {
		t.Run(log, func(t *testing.T) {
			t.Parallel()
			data := sharedLog(t, log)
			got, gotNav := ours(data)
			// convbin skips a damaged frame by the length that it claims, and so loses good ones.
			want, wantNav := theirs(t, only(data, func([]byte) bool { return true }), date)
			compareRanges(t, got, want)
			compareEphemerides(t, gotNav, wantNav, want)
		})
	}
}

// The public logs have no MSM5, MSM6 or 1002, and this needs none of them.
func TestRandomRTCMAgreesWithConvbin(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	numbers := []int{1002, 1004}
	for _, system := range []int{1070, 1090, 1110, 1120} {
		numbers = append(numbers, system+4, system+5, system+6, system+7)
	}
	for _, number := range numbers {
		t.Run(strconv.Itoa(number), func(t *testing.T) {
			const monday = 60310 // 1 January 2024, as a modified Julian day
			data := rtcmFrame(1013, func(w *bitfield.Writer) { w.Put(12, 0); w.Put(16, monday); w.Put(30, 0) })
			for second := range uint64(20) {
				data = append(data, rtcmFrame(number, func(w *bitfield.Writer) {
					w.Put(12, 0)
					w.Put(30, 1000*(100_000+second))
					randomRanges(w, number, random)
				})...)
			}
			got, _ := ours(data)
			want, _ := theirs(t, data, "2024/01/01 00:00:00")
			compareRanges(t, got, want)
		})
	}
}

// randomRanges writes what follows the time, for satellites 1 to 3.
func randomRanges(w *bitfield.Writer, number int, random *rand.Rand) {
	fill := func(count, width int) {
		for range count {
			w.Put(width, random.Uint64())
		}
	}
	if number <= 1004 {
		w.Put(1+5+4, 3<<4)
		for satellite := range uint64(3) {
			w.Put(6+1, (satellite+1)<<1)
			fill(1, 24)
			w.Put(20+7, random.Uint64N(1<<(16+7))) // convbin unwraps larger steps of phase
			w.Put(8+8, 70<<8|160)
			if number == 1004 {
				w.Put(2, 3)
				fill(1, 14)
				w.Put(20+7+8, random.Uint64N(1<<(16+7+8)))
			}
		}
		return
	}
	w.Put(19, 0)
	w.Put(32, 0b111<<29)
	w.Put(32, 0)
	w.Put(32, 1<<(32-2)|1<<(32-15)) // signals that each system has
	w.Put(6, 0b11_10_11)
	const satellites, cells = 3, 5
	rates, extended := number%2, number%10/6
	w.Put(8*satellites, 70<<16|75<<8|80)
	fill(rates*satellites, 4)
	fill(satellites, 10)
	fill(rates*satellites, 14)
	fill(cells, 15+5*extended)
	fill(cells, 22+2*extended)
	fill(cells, 4+6*extended)
	w.Put(cells, 0)
	fill(cells, 6+4*extended)
	fill(rates*cells, 15)
}
