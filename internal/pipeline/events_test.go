package pipeline

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"fix99/internal/when"
)

func TestSteppingThroughEvents(t *testing.T) {
	const start = 1767607200 // 2026-01-05T10:00:00Z
	var epochs []string
	for second := range 100 {
		epochs = append(epochs, fmt.Sprint(start+second, ",a"))
	}
	r := playing(t, Config{Speed: new(1e-3), Settings: Settings{RestartEvery: 30 * time.Second}}, epochs...)
	r.seek(10 * time.Second)
	controls := r.Controls()
	for i, step := range []struct {
		press func()
		want  int64 // seconds
	}{{controls.NextEvent, 30}, {controls.NextEvent, 60}, {controls.PreviousEvent, 30}, {controls.NextEvent, 60}, {controls.NextEvent, 90}} {
		step.press()
		v := r.await("the seek", func(v View) bool { return !v.Replay.Seeking })
		at := time.Unix(start+step.want, 0)
		if v.Replay.Position != time.Duration(step.want)*time.Second || !v.Replay.Paused || !v.Snapshot.Time.UTC().Equal(at) || v.Replay.Start.Unix() != start {
			t.Fatalf("step %d leads to %+v", i, v.Replay)
		}
		if n := len(slices.DeleteFunc(slices.Clone(v.Events), func(e Event) bool { return !e.Time.Equal(at) })); n != 1 {
			t.Errorf("step %d: %d events at %v among %v", i, n, at, v.Events)
		}
	}
}

func TestWindow(t *testing.T) {
	from, _ := when.Parse("10s")
	to, _ := when.Parse("20s")
	reports := headless(t, Config{Window: when.Window{From: from, To: to}})
	first, last := headless(t, Config{})[0].Start, reports[len(reports)-1]
	if !last.Final || last.N != 101*8 || last.Start.Sub(first) != 10*time.Second || last.Elapsed != 10*time.Second {
		t.Errorf("the last report is %+v", last)
	}
	late, _ := when.Parse("1h")
	if err := newRig(t, Config{Window: when.Window{From: late}}).Run(t.Context()); err == nil {
		t.Error("an empty window is no error")
	}
}
