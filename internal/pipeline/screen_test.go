package pipeline

import (
	"context"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func TestTempoSuitsTheData(t *testing.T) {
	for _, c := range []struct {
		name  string
		steps []float64 // seconds between epochs, repeated
		want  float64
	}{
		{"a UWB tag", []float64{0.01}, 1},
		{"a receiver at 1 Hz", []float64{1.001, 0.999}, 1},
		{"one with outages", []float64{60, 1, 1, 1}, 1},
		{"a RINEX day", []float64{30}, 300},
		{"anchors polled each 15 s", []float64{0.01, 0.01, 0.01, 14.97}, 150},
		{"a fix an hour", []float64{3599}, 36000},
	} {
		var tempo tempo
		var at time.Duration
		var speed float64
		for i := range 200 {
			speed = tempo.observe(at)
			at += time.Duration(c.steps[i%len(c.steps)] * 1e9)
		}
		if speed != c.want {
			t.Errorf("%s plays at %v×, want %v×", c.name, speed, c.want)
		}
	}
}

// playing starts a screen's run on a file of ranges to (3, 4), with an epoch for
// each "seconds,source".
func playing(t *testing.T, c Config, epochs ...string) *rig {
	t.Helper()
	text := "time,source,sensor,x,y,range\n"
	for _, e := range epochs {
		text += strings.ReplaceAll("@,A,0,0,5\n@,B,6,0,5\n@,C,0,8,5\n@,D,6,8,5\n", "@", e)
	}
	path := filepath.Join(t.TempDir(), "ranges.csv")
	must(t, os.WriteFile(path, []byte(text), 0o600))
	r := newRig(t, Config{})
	c.Inputs, c.Screen, c.Histories = []string{path}, true, 1
	c.Report, c.Flush, c.Notice, c.Progress = r.config.Report, r.config.Flush, r.config.Notice, r.config.Progress
	var err error
	r.Pipeline, err = Open(t.Context(), c)
	must(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	done := make(chan error, 1)
	go func() { done <- r.Run(ctx) }()
	t.Cleanup(func() {
		cancel()
		must(t, <-done)
	})
	return r
}

func finished(v View) bool { return v.Finished != "" }

func TestSparseFilePlaysFastUnlessASpeedIsGiven(t *testing.T) {
	epochs := []string{"0,a", "600,a", "1200,a"}
	if v := playing(t, Config{}, epochs...).await("the end", finished); v.Replay.Speed != 6000 {
		t.Errorf("epochs ten minutes apart play at %v×", v.Replay.Speed)
	}
	if v := playing(t, Config{Speed: new(1e5)}, epochs...).await("the end", finished); v.Replay.Speed != 1e5 {
		t.Errorf("the given speed became %v×", v.Replay.Speed)
	}
}

func TestLoneGapIsPassedOver(t *testing.T) {
	if v := playing(t, Config{}, "0,a", "0.5,a", "3600,a").await("the end", finished); v.Replay.Speed != 1 {
		t.Errorf("one gap made the speed %v×", v.Replay.Speed)
	}
}

func TestListHasPositionsAndAges(t *testing.T) {
	var epochs []string
	for second := range 3 {
		for tag := range 100 {
			epochs = append(epochs, fmt.Sprintf("%d,tag%d", second, tag))
		}
	}
	r := playing(t, Config{Speed: new(1.0)}, append(epochs, "9,tag0", "9999,tag0")...)
	r.seek(9 * time.Second)
	v := r.await("every line", func(v View) bool {
		for _, s := range v.Sources {
			if s.Estimate == nil || s.Age > 7*time.Second {
				return false
			}
		}
		return true
	})
	last := v.Sources[99]
	if p := last.Estimate.Position; math.Hypot(p.X-3, p.Y-4) > 1e-3 || last.Age != 7*time.Second || v.Sources[0].Age != 0 {
		t.Errorf("the last source is %+v at %v, and the first is %v old", last, p, v.Sources[0].Age)
	}
}

func TestProgressLeavesOutWhatPrecedesTheFirstEpoch(t *testing.T) {
	p := player{preamble: 0.2}
	for read, want := range map[float64]float64{-1: 0, 0.2: 0, 0.6: 0.5, 1: 1} {
		if got := p.state(read).Progress; math.Abs(got-want) > 1e-9 {
			t.Errorf("with %v read the progress is %v, want %v", read, got, want)
		}
	}
}

func TestRestartThenQuitKeepsTheResult(t *testing.T) {
	r := paused(t)
	r.seek(10 * time.Second)
	r.Controls().Restart("")
	r.Controls().Restart("")
	r.quit()
	if results := r.Summary().Results; len(results) != 1 || results[0].Report.N != 808 || len(results[0].History) == 0 {
		t.Errorf("the results are %+v", results)
	}
}

func TestQuitBeforeASeekBackHasReadAnythingKeepsTheResult(t *testing.T) {
	for to, want := range map[time.Duration]int{10 * time.Second: 808, math.MaxInt64: 4800} {
		r := newRig(t, Config{Screen: true})
		ctx, quit := context.WithCancel(t.Context())
		r.config.Simulation.Open = func() (io.Reader, error) {
			quit() // as the second pass opens
			return strings.NewReader(""), nil
		}
		r.Controls().Pause()
		done := make(chan error, 1)
		go func() { done <- r.Run(ctx) }()
		r.seek(to)
		r.Controls().Seek(0)
		must(t, <-done)
		if results := r.Summary().Results; len(results) != 1 || results[0].Report.N != want {
			t.Errorf("back from %v, the results are %+v", to, results)
		}
		if n := len(r.reports); !r.reports[n-1].Final || r.reports[n-2].Final {
			t.Errorf("back from %v, the log does not end in one final report", to)
		}
	}
}
