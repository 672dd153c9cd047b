//go:build linux

package main

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
)

// part measures one or more targets.
type part struct {
	name    string
	measure func() error
}

// The recordings that the targets use, within the data folder.
const (
	driveNMEA    = "moving/drive-f9k.nmea"
	phoneNMEA    = "nmea/still/phone-12h-rmc.nmea"
	observations = "gnss/esbc_2020_177/expanded.rnx.gz"
	hatanaka     = "gnss/esbc_2020_177/ESBC00DNK_R_20201770000_01D_30S_MO.crx.gz"
	navigation   = "gnss/esbc_2020_177/ESBC00DNK_R_20201770000_01D_MN.rnx.gz"
	ubxLog       = "gnss/ubx_f9p_sd_1146/20210809-114636-ubx-nmea-data.ubx"
	rtcmLog      = "gnss/rtcm_str2_2018_188_rollover/week-rollover-STR24.rtcm3"
)

func (b *bench) parts() []part {
	with := func(name string, measure func(name string, args ...string) error, args ...string) part {
		return part{name, func() error { return measure(name, args...) }}
	}
	return []part{
		with("steps", b.steps),
		with("CSV, random sensors", b.csv, "paper"),
		with("CSV, eight anchors", b.csv, "uwb"),
		with("NMEA, a drive", receivers{b}.nmea, driveNMEA),
		with("NMEA, at rest", receivers{b}.nmea, phoneNMEA),
		with("RINEX, a day", receivers{b}.rinex, observations, navigation),
		with("against a base, a day", receivers{b}.baseline, baselineDay...),
		with("RTK, a drive", receivers{b}.kinematic, drive...),
		with("tenfold RTK", receivers{b}.longDrive),
		with("products, a day", receivers{b}.precise, observations, navigation, preciseOrbits, preciseClocks, preciseAntennas),
		with("a report for every epoch", robot{b}.reporting),
		with("delay from datagram to report", robot{b}.delay),
		with("tenfold with products", b.tenfoldRecorded, observations, navigation, preciseOrbits, preciseClocks, preciseAntennas),
		with("tenfold CSV", b.tenfoldSimulated, "--format", "csv"),
		with("tenfold JSON Lines", b.tenfoldSimulated, "--format", "jsonl"),
		with("tenfold NMEA ranges", b.tenfoldSimulated, "--format", "nmea"),
		with("tenfold NMEA fixes", b.tenfoldRecorded, phoneNMEA),
		with("tenfold RINEX", b.tenfoldRecorded, observations, navigation),
		with("tenfold Hatanaka", b.tenfoldRecorded, hatanaka, navigation),
		with("tenfold UBX", b.tenfoldRecorded, ubxLog, "--prefer=ranges"),
		with("tenfold RTCM", b.tenfoldRecorded, rtcmLog),
		with("smoothing a day at 10 Hz", hindsight{b}.day),
		with("5,000 tags", b.tags(300), "uwb", "--tags", "5000"),
		with("5,000 moving tags", b.tags(400), "moving", "--tags", "5000"),
		with("5,000 tags through MQTT", site{b}.broker),
		with("a week of tags that come and go", site{b}.turnover),
		with("100 and 1,000 logs", site{b}.logs),
		with("study on two cores", b.cores, "study", "linear", "--trials", "400"),
	}
}

func (b *bench) run(args ...string) command {
	return line(append([]string{b.fix99, "run", "--headless"}, args...)...)
}

var benchmarkLine = regexp.MustCompile(`(?m)^Benchmark([A-Za-z]+)\S*\s+\d+\s+([\d.]+) ns/op.*\s(\d+) allocs/op`)

// steps compares the estimator's benchmarks, each of which times one measurement.
func (b *bench) steps(string, ...string) error {
	fastest, allocations := map[string]float64{}, map[string]string{}
	for range 2 * max(b.repeats, 1) {
		out, err := exec.Command("go", "test", "-run", "^$", "-bench", "^Benchmark(BareASGD|Paper|Localizer|Tracker)$",
			"-benchmem", "-benchtime", "300ms", "fix99/estimator").Output()
		if err != nil {
			return fmt.Errorf("go test -bench: %w", err)
		}
		for _, m := range benchmarkLine.FindAllStringSubmatch(string(out), -1) {
			ns, err := strconv.ParseFloat(m[2], 64)
			if err != nil {
				return err
			}
			if best, seen := fastest[m[1]]; !seen || ns < best {
				fastest[m[1]], allocations[m[1]] = ns, m[3]
			}
		}
	}
	if len(fastest) != 4 {
		return fmt.Errorf("found %d of the four benchmarks", len(fastest))
	}
	bare, paper, auto := fastest["BareASGD"], fastest["Paper"], fastest["Localizer"]
	b.judge("the paper's method", paper <= 1.1*bare, "≤ 1.1× bare ASGD", "%.2f×: %.1f ns against %.1f", paper/bare, paper, bare)
	b.judge("the default localizer", auto <= 4*bare && allocations["Localizer"] == "0", "≤ 4× bare ASGD, no allocation",
		"%.2f×: %.1f ns against %.1f, %s allocations", auto/bare, auto, bare, allocations["Localizer"])
	b.judge("the tracker", allocations["Tracker"] == "0", "no allocation", "%.0f ns, %s allocations", fastest["Tracker"], allocations["Tracker"])
	return nil
}

// beats holds our command to a multiple of a peer's speed.
func (b *bench) beats(name string, ours, peer command, times float64) error {
	costs, err := b.race(ours, peer)
	if err != nil {
		return err
	}
	defer b.keepsUp(name, ours)
	ratio := costs[1].seconds / costs[0].seconds
	b.judge(name, ratio >= times, fmt.Sprintf("≥ %v× as fast as %s", times, peer.args[0]), "%.2f×: %v against %v", ratio, costs[0], costs[1])
	return nil
}

// keepsUp holds our command to the speed of the earlier release, if one is given and can run it.
func (b *bench) keepsUp(name string, ours command) {
	if b.before == "" {
		return
	}
	const noise = 1.05
	costs, err := b.race(ours, line(append([]string{b.before}, ours.args[1:]...)...))
	if err != nil {
		b.table.Rows = append(b.table.Rows, []string{name + ", beside the release", err.Error(), "", "skipped"})
		return
	}
	b.judge(name+", beside the release", costs[0].seconds <= noise*costs[1].seconds, "no slower",
		"%.2f× the time: %v against %v", costs[0].seconds/costs[1].seconds, costs[0], costs[1])
}

func (b *bench) csv(name string, scenario ...string) error {
	path, err := b.simulate(3_000_000, scenario...)
	if err != nil {
		return err
	}
	const sums = `NR > 1 { for (i = 1; i <= NF; i++) s[i] += $i } END { for (i in s) print s[i] }`
	return b.beats(name, b.run(path), line("awk", "-F,", sums, path), 1)
}

func (b receivers) rinex(name string, files ...string) error {
	paths, err := b.recorded(files)
	if err != nil {
		return err
	}
	// Single point, all systems, broadcast ionosphere, Saastamoinen, 15° mask.
	const settings = "pos1-posmode=single\npos1-navsys=63\npos1-ionoopt=brdc\npos1-tropopt=saas\npos1-elmask=15\n"
	config, err := b.save("rtklib.conf", strings.NewReader(settings))
	if err != nil {
		return err
	}
	peer := line(append([]string{"rnx2rtkp", "-k", config, "-o", filepath.Join(b.work, "rtklib.pos")}, paths...)...)
	return b.beats(name, b.run(paths...), peer, 8)
}

func (b *bench) tenfoldSimulated(name string, args ...string) error {
	path, err := b.simulate(3_000_000, args...)
	if err != nil {
		return err
	}
	return b.tenfold(name, path)
}

func (b *bench) tenfoldRecorded(name string, files ...string) error {
	paths, err := b.recorded(files)
	if err != nil {
		return err
	}
	return b.tenfold(name, paths...)
}

// tenfold compares the first file with its own first tenth.
func (b *bench) tenfold(name string, paths ...string) error {
	short, err := b.tenth(paths[0])
	if err != nil {
		return err
	}
	costs, err := b.race(b.run(append([]string{short}, paths[1:]...)...), b.run(paths...))
	if err != nil {
		return err
	}
	// Go collects no garbage before its heap reaches 4 MB, so a short run may
	// end that much below the level at which a long one stays.
	const slack = 5
	few, many := costs[0], costs[1]
	b.judge(name, many.seconds <= 11*few.seconds && many.megabytes <= few.megabytes+slack, "≤ 11× the time, within 5 MB",
		"%.1f×: %.3f s against %.3f, %.0f MB against %.0f", many.seconds/few.seconds, many.seconds, few.seconds, many.megabytes, few.megabytes)
	return nil
}

// tags holds a site to a limit on memory. Each tag has 250 epochs, which takes it
// well past its start.
func (b *bench) tags(megabytes float64) func(string, ...string) error {
	const n = 10_000_000
	return func(name string, args ...string) error {
		path, err := b.simulate(n, args...)
		if err != nil {
			return err
		}
		costs, err := b.race(b.run("--every", "0", path))
		if err != nil {
			return err
		}
		millions := n / costs[0].seconds / 1e6
		b.judge(name, millions >= 1 && costs[0].megabytes < megabytes, fmt.Sprintf("≥ 1 million a second, < %v MB", megabytes),
			"%.2f million a second: %v, %.0f MB", millions, costs[0], costs[0].megabytes)
		return nil
	}
}

func (b *bench) cores(name string, args ...string) error {
	on := func(cores string) command {
		return line(append([]string{"env", "GOMAXPROCS=" + cores, b.fix99}, args...)...)
	}
	costs, err := b.race(on("1"), on("2"))
	if err != nil {
		return err
	}
	ratio := costs[0].seconds / costs[1].seconds
	b.judge(name, ratio >= 1.8, "≥ 1.8× as fast as one", "%.2f×: %v against %v", ratio, costs[1], costs[0])
	return nil
}
