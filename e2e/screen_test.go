//go:build unix

package e2e_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"unicode/utf8"
)

// roomLog writes a minute of ranges from eight anchors and returns the file's name.
func roomLog(t *testing.T) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "room.csv")
	must(t, os.WriteFile(path, []byte(output(t, "simulate", "room", "-n", "4800")), 0o600))
	return path
}

// halfWidthOfX waits for the estimate at a level, and reads x's half-width.
func (s *terminal) halfWidthOfX(level string) float64 {
	s.t.Helper()
	w, err := strconv.ParseFloat(s.see(level + `% intervals.*\n.*\n│ x +[-\d.]+ m +± ([\d.]+) m`)[1], 64)
	must(s.t, err)
	return w
}

func TestScreenNarrowsAndObeysKeys(t *testing.T) {
	t.Parallel()
	s := openTerminal(t, 80, 24, "run", roomLog(t), "--sensor-bias", "0").run()
	s.see("STATIC")
	s.press(" ")
	s.see("paused")
	early := s.halfWidthOfX("99")

	s.press(keyEnd)
	s.see("FINISHED")
	late := s.halfWidthOfX("99")
	if late > early/2 {
		t.Errorf("the half-width went from %v to %v", early, late)
	}
	s.press("c")
	wider := s.halfWidthOfX(`99\.9`)
	s.press("c")
	if narrower := s.halfWidthOfX("95"); !(narrower < late && late < wider) {
		t.Errorf("the half-widths at 95, 99 and 99.9%% are %v, %v and %v", narrower, late, wider)
	}
	s.press("s")
	saved := lastReport(t, contents(filepath.Join(s.cmd.Dir, s.see(`Saved (\S+)`)[1])))
	if w := saved.Interval["x"].HalfWidth; !(w > 0 && w < late) {
		t.Errorf("the report saved at 95%% has a half-width of %v, beside %v at 99%%", w, late)
	}
	for _, step := range [][2]string{
		{"?", "restart the estimate"}, {"2", `\[2 Plan\]`}, {"v", "Side view"}, {"+", "zoom 2×"},
		{"\t", "95% band"}, {"4", "Sensors ─"}, {"6", "Events"}, {"f", "FROZEN"},
	} {
		s.press(step[0])
		s.see(step[1])
	}
	s.press("q")
	if summary := s.left(); !strings.Contains(summary, "±") {
		t.Errorf("no summary stays in the terminal: %q", summary)
	}
}

func TestScreenHoldsThroughResizes(t *testing.T) {
	t.Parallel()
	s := openTerminal(t, 80, 24, "demo", "uwb").run()
	s.see("STATIC")
	for _, size := range [][2]uint16{{200, 60}, {30, 8}, {2, 2}, {133, 41}, {80, 24}} {
		s.resize(size[0], size[1])
		s.when("a picture of the new size", func(picture string) bool {
			rows, widest := strings.Split(picture, "\n"), 0
			for _, row := range rows {
				widest = max(widest, utf8.RuneCountInString(row))
			}
			return len(rows) == int(size[1]) && widest <= int(size[0]) && (size[0] < 80 || widest == int(size[0]))
		})
	}
	s.halfWidthOfX("99")
	s.press("\x03")
	s.left()
}

// drawings matches all of an overview that comes from the data: the counts, the
// estimate, the plan and the convergence.
var drawings = regexp.MustCompile(`(?s)measured in.*╯`)

func TestSeekEndsOnTheSameNumbers(t *testing.T) {
	t.Parallel()
	log := roomLog(t)
	straight := openTerminal(t, 100, 30, "run", log, "--speed", "100").run()
	want := drawings.FindString(straight.see("(?s)FINISHED.*")[0])

	s := openTerminal(t, 100, 30, "run", log).run()
	s.see("STATIC")
	s.press(keyEnd)
	s.see("FINISHED")
	s.press(" " + keyHome)
	s.see(`paused.* 0:00 `)
	s.press(keyRight + keyRight + keyRight)
	s.see(`paused.* 0:06 `)
	s.press(keyLeft)
	before := s.see(`(?s)([\d,]+) measured.*paused.* 0:04 `)[1]
	s.press(".")
	s.when("one more epoch", func(picture string) bool { return !strings.Contains(picture, before+" measured") })
	s.press(strings.Repeat(">", 9) + " ")
	if got := drawings.FindString(s.see("(?s)FINISHED.*")[0]); got != want || want == "" {
		t.Errorf("after seeking:\n%s\nplayed straight through:\n%s", got, want)
	}
}

func TestRestartKeyBeginsAnew(t *testing.T) {
	t.Parallel()
	s := openTerminal(t, 80, 24, "run", roomLog(t), "--output", "reports.jsonl", "--every", "0").run()
	s.see("STATIC")
	s.press(" r")
	s.see("ACQUIRING")
	s.press(keyEnd)
	s.see("FINISHED")
	s.press("q")
	s.left()
	if reports := parseReports(t, contents(filepath.Join(s.cmd.Dir, "reports.jsonl"))); len(reports) != 2 {
		t.Errorf("%d final reports, want one for each estimate", len(reports))
	}
}

func TestRestartThenQuitLeavesASummary(t *testing.T) {
	t.Parallel()
	s := openTerminal(t, 80, 24, "run", roomLog(t)).run()
	s.see("STATIC")
	s.press(" ")
	s.see("paused")
	s.press("rq")
	if summary := s.left(); !strings.Contains(summary, "±") {
		t.Errorf("no summary stays in the terminal: %q", summary)
	}
}

func TestSiteIsSearchedAndSorted(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "site.csv")
	must(t, os.WriteFile(path, []byte(output(t, "simulate", "room", "--tags", "12", "-n", "2400")), 0o600))
	s := openTerminal(t, 80, 24, "run", path, "--speed", "0").run()
	s.see("FINISHED")
	s.press("oO")
	s.see(`(?s)by name, reversed.*▶ tag12 +static +[\d.]+ +[\d.]+ .* m +0 s.*tag11.*●`)
	s.press("/g9q\x7f\r")
	s.see(`(?s)tag9 \(1 of 1 found\).*\[5 Site\]`)
	s.press("q")
	s.left()
}

func TestListeningIsNotLeftAsAProblem(t *testing.T) {
	t.Parallel()
	s := openTerminal(t, 100, 30, "run", "udp://127.0.0.1:0").run()
	address := s.see(`listening on (\S+)`)[1]
	output(t, "simulate", "room", "-n", "400", "--rate", "0", "--to", "udp://"+address)
	s.see(`(?s)STALE.*silent for 0:0\d.*No new measurements for 0:0\d`)
	s.press("q")
	if after := s.left(); strings.Contains(after, "listening") {
		t.Errorf("after the screen: %q", after)
	}
}

func TestScreenWithDataOnStandardInput(t *testing.T) {
	t.Parallel()
	s := openTerminal(t, 80, 24, "run", "-")
	s.cmd.Stdin = strings.NewReader(contents(roomLog(t)))
	s.run().see("STATIC.*FINISHED")
	s.press("c")
	s.halfWidthOfX(`99\.9`)
	must(t, s.cmd.Process.Signal(syscall.SIGTERM))
	s.left()
}

func TestStuckTerminalDoesNotHoldUpMeasuring(t *testing.T) {
	t.Parallel()
	log := roomLog(t)
	want := output(t, "run", log)
	// Nothing reads this terminal, and a few pictures of this size fill it.
	s := openTerminal(t, 500, 150, "run", log, "--speed", "40", "--output", "reports.jsonl")
	s.start()
	s.until("the reports of a headless run", func() bool {
		got := contents(filepath.Join(s.cmd.Dir, "reports.jsonl"))
		return strings.HasPrefix(want, got) && strings.Count(got, "\n") >= strings.Count(want, "\n")-1
	})
	s.watch().press("q")
	s.left()
	if got := contents(filepath.Join(s.cmd.Dir, "reports.jsonl")); got != want {
		t.Errorf("beside the screen:\n%s\nheadless:\n%s", got, want)
	}
}

func TestColourAndCharacterSets(t *testing.T) {
	t.Parallel()
	styled := regexp.MustCompile(`\x1b\[[\d;]*m`)
	for _, c := range []struct {
		env, flag       string
		colour, unicode bool
	}{
		{"NO_COLOR=", "--ascii=false", true, true},
		{"NO_COLOR=1", "--ascii=false", false, true},
		{"NO_COLOR=", "--ascii", true, false},
		{"TERM=vt100", "--ascii=false", false, false},
	} {
		s := openTerminal(t, 80, 24, "demo", "uwb", c.flag)
		s.cmd.Env = append(s.cmd.Env, c.env)
		s.run().see("STATIC")
		s.press("q")
		s.left()
		out := s.stdout.String()
		if !c.unicode && c.flag != "--ascii" {
			out, _, _ = strings.Cut(out, leaveScreen) // the summary goes by the flag alone
		}
		if colour, unicode := styled.MatchString(out), len(out) != utf8.RuneCountInString(out); colour != c.colour || unicode != c.unicode {
			t.Errorf("with %s and %s, colour is %v and Unicode %v", c.env, c.flag, colour, unicode)
		}
	}
}

func TestTerminalIsNotQueried(t *testing.T) {
	t.Parallel()
	if out := openTerminal(t, 80, 24, "--version").run().left(); strings.Contains(out, "\x1b") {
		t.Errorf("--version wrote %q", out)
	}
}

func TestScreenCountsWholeFixes(t *testing.T) {
	t.Parallel()
	log, err := filepath.Abs(filepath.Join(sampleFolder, "receiver.nmea"))
	must(t, err)
	s := openTerminal(t, 80, 24, "run", log, "--speed", "0").run()
	s.see("FINISHED.* 60 fixes in")
	s.press("5l")
	s.see(`static +60 `)
	s.press("q")
	if summary := s.left(); !strings.Contains(summary, "180 measurements") {
		t.Errorf("the report's count has changed: %s", summary)
	}
}
