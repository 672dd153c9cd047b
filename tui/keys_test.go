package tui

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"fix99/estimator"
	"fix99/geo"
)

func shows(t *testing.T, picture string, wants ...string) {
	t.Helper()
	for _, want := range wants {
		if !strings.Contains(picture, want) {
			t.Errorf("no %q in\n%s", want, picture)
		}
	}
}

func TestKeysSendCommands(t *testing.T) {
	for key, want := range map[string]Command{
		"r":     {Action: Restart, Source: "tag1"},
		" ":     {Action: Pause},
		".":     {Action: Step},
		">":     {Action: SetSpeed, Speed: 2},
		"<":     {Action: SetSpeed, Speed: 0.5},
		"left":  {Action: Seek, To: 120 * time.Second},
		"right": {Action: Seek, To: 180 * time.Second},
		"home":  {Action: Seek},
		"end":   {Action: Seek, To: theEnd},
	} {
		b := newBench(static(), 80, 24)
		if b.keys(key); !slices.Equal(b.sent, []Command{want}) {
			t.Errorf("%q sends %+v, want %+v", key, b.sent, want)
		}
	}
}

func TestSeeksAddUpWhileOneIsUnderWay(t *testing.T) {
	b := newBench(static(), 80, 24)
	b.keys("left")
	b.next.Replay = &Replay{Position: time.Second, Length: 10 * time.Minute, Seeking: true}
	if b.keys("left"); b.sent[1].To != 90*time.Second {
		t.Errorf("two steps back from 2:30 lead to %v", b.sent[1].To)
	}
}

func TestSeekPassesAnEpochOfASparseFile(t *testing.T) {
	history := []Sample{{}, {Time: 30e9}}
	for n := 1; n <= len(history); n++ {
		if step := seekStep(&Replay{Position: 5 * time.Second, Progress: 0.07}, history[:n]); step < 30*time.Second {
			t.Errorf("after %d epochs 30 s apart, the step is %v", n, step)
		}
	}
}

func TestSpeedEndsFlatOut(t *testing.T) {
	if got := []float64{faster(3000), faster(0), slower(0), slower(0.1), faster(7)}; !slices.Equal(got, []float64{0, 0, 3000, 0.1, 10}) {
		t.Errorf("got %v", got)
	}
}

func TestLiveInputIsNotWound(t *testing.T) {
	b := newBench(faulty(), 80, 24)
	if shows(t, b.keys("left", ".", ">", " "), "This input is live"); len(b.sent) > 0 {
		t.Errorf("sent %+v", b.sent)
	}
}

func TestPipeIsWoundOnlyForward(t *testing.T) {
	f := static()
	f.Replay.OneWay = true
	b := newBench(f, 80, 24)
	if shows(t, b.keys("right", "home", "left"), "cannot be wound back"); len(b.sent) != 1 {
		t.Errorf("sent %+v", b.sent)
	}
}

func TestLongSurveyIsNotRestartedByOneKey(t *testing.T) {
	b := newBench(station(), 80, 24)
	if shows(t, b.keys("r", "2", "r"), "Press r again"); len(b.sent) > 0 {
		t.Fatalf("sent %+v", b.sent)
	}
	if b.keys("r"); len(b.sent) != 1 {
		t.Errorf("sent %+v", b.sent)
	}
}

func TestFrozenViewChangesLevelAndSaves(t *testing.T) {
	b := newBench(static(), 80, 24)
	b.keys("f")
	b.next = moving()
	b.Update(poll(time.Second))
	shows(t, b.View(), "FROZEN", "STATIC", "99% intervals", "± 0.024 m")
	shows(t, b.keys("c"), "99.9% intervals", "± 0.041 m", "99.9% band")
	shows(t, b.keys("c", "s"), "95% intervals", "± 0.015 m", "Saved report.json")
	if s := b.saved[0]; s.Confidence != 0.95 || s.Estimate.Axes[0].HalfWidth > 0.016 || s.State != estimator.Static {
		t.Errorf("saved %+v", s)
	}
	shows(t, b.keys("c", "f"), "MOVING", "99% intervals")
}

func TestUnusualLevelStaysInTheRound(t *testing.T) {
	f := static()
	f.Snapshot.Confidence = 0.9
	b := newBench(f, 80, 24)
	for _, want := range []string{"95%", "99%", "99.9%", "90%"} {
		shows(t, b.keys("c"), want+" intervals")
	}
}

func TestFailedSaveIsToldForAWhile(t *testing.T) {
	b := newBench(static(), 80, 24)
	b.run.Save = func(estimator.Snapshot) (string, error) { return "", errors.New("read-only file system") }
	shows(t, b.keys("s"), "Not saved: read-only file system")
	b.Update(poll(noticeTime))
	shows(t, b.View(), "[1 Overview]")
}

func TestChoosingASource(t *testing.T) {
	b := newBench(static(), 80, 24)
	shows(t, b.keys("5", "down"), "▶ forklift", "(2 of 3)")
	shows(t, b.keys("pgdown", "enter"), "(3 of 3)", "[1 Overview]")
	shows(t, b.keys("[", "[", "["), "tag1 (1 of 3)")
}

func TestListsScrollToTheirEnds(t *testing.T) {
	b := newBench(station(), 80, 14)
	shows(t, b.keys("4", "pgdown", "pgdown", "pgdown"), "9–16 of 16", "G01")
	shows(t, b.keys("up"), "8–15 of 16")
}

func TestFastTypingActsAndPastingDoesNot(t *testing.T) {
	b := newBench(static(), 80, 24)
	b.Update(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune("2++")})
	shows(t, b.View(), "zoom 4×")
	if _, cmd := b.Update(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune("rq"), Paste: true}); cmd != nil || len(b.sent) > 0 {
		t.Error("pasted text was taken for keys")
	}
}

func TestSensorsThatAreNotInTheSky(t *testing.T) {
	f := station()
	f.Snapshot.Sensors = append(f.Snapshot.Sensors, estimator.Sensor{Name: "C05", Fault: "reads 3 m long"}, estimator.Sensor{Name: "east"})
	rows := sensorRows(&f.Snapshot)
	for i, want := range []string{"C05 not in view", "fix east ok"} {
		if r := rows[len(rows)-1-i]; r.name+" "+r.status()[0].text != want {
			t.Errorf("got %s %v, want %s", r.name, r.status(), want)
		}
	}
}

func TestWaitingNamesTheCause(t *testing.T) {
	for want, in := range map[string]Input{
		"input to open":       {Health: Down},
		"nothing has arrived": {Health: Waiting},
		"no format known":     {Health: Waiting, Bytes: 99},
		"first usable":        {Health: Waiting, Bytes: 99, Format: "nmea"},
	} {
		shows(t, newBench(Frame{Inputs: []Input{in}}, 80, 24).View(), "ACQUIRING", want)
	}
	silent := Frame{Snapshot: estimator.Snapshot{State: estimator.Stale}, Inputs: []Input{{Health: Waiting}}}
	shows(t, newBench(silent, 80, 24).View(), "NO DATA", "Check that the device is on")
}

func TestEachKeyHasOneActionAndEachLabelItsKeys(t *testing.T) {
	names := map[string]string{"1-6": "6", "↑": "up", "↓": "down", "←": "left", "→": "right", "space": " ", "Home": "home", "End": "end"}
	rowOf := map[string]string{}
	var rows []keyRow
	for _, group := range keyTable {
		rows = append(rows, group.rows...)
	}
	for _, row := range rows {
		for key := range strings.SplitSeq(strings.Join(slices.Collect(maps.Keys(row.actions)), "|"), "|") {
			if rowOf[key] != "" {
				t.Errorf("%q is under both %q and %q", key, rowOf[key], row.label)
			}
			rowOf[key] = row.label
		}
		for label := range strings.FieldsSeq(row.label) {
			if key := cmp.Or(names[label], label); rowOf[key] != row.label {
				t.Errorf("the help has %q for %q, which its row does not bind", label, row.meaning)
			}
		}
	}
}

func TestBlockedOutputIsAnAlert(t *testing.T) {
	f := static()
	f.OutputBlocked = true
	shows(t, newBench(f, 80, 24).View(), "! The output takes no reports")
}

func TestCourseAndTrail(t *testing.T) {
	f := station()
	f.Snapshot.Estimate.Velocity = &geo.Vec{X: -3, Y: 4, Z: 0.5}
	shows(t, newBench(f, 80, 24).View(), "speed 5.00 m/s 18.0 km/h", "heading 323° NW", "climb +0.50 m/s")

	f = moving()
	f.Snapshot.Estimate.Velocity = &geo.Vec{X: 1}
	f.Trail = []geo.Vec{{X: -500}, {X: -500, Y: 300}}
	shows(t, newBench(f, 120, 30).keys("2"), "heading 90° from y", "┤ 100 m") // the plan holds the whole trail
}
