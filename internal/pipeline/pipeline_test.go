package pipeline

import (
	"context"
	"io"
	"math"
	"reflect"
	"slices"
	"sync"
	"testing"
	"time"

	"fix99/ingest"
	"fix99/internal/report"
	"fix99/internal/sim"
)

// rig is a pipeline on a minute of the room scenario, at 10 epochs of 8
// measurements a second.
type rig struct {
	*Pipeline
	t       *testing.T
	reports []*report.Report
	quit    func() // ends the run and waits for it
}

func newRig(t *testing.T, c Config) *rig {
	t.Helper()
	scene, err := sim.Named("room")
	must(t, err)
	r := &rig{t: t}
	c.Simulation = &Simulation{Open: func() (io.Reader, error) {
		feed, err := scene.Feed(1, "")
		return feed.Reader(4800), err
	}}
	c.Every, c.Histories = time.Second, 1
	c.Notice, c.Progress = func(text string) { t.Error(text) }, func(float64) {}
	c.Flush = func() error { return nil }
	c.Report = func(next *report.Report) error {
		r.reports = append(r.reports, next)
		return nil
	}
	r.Pipeline, err = Open(t.Context(), c)
	must(t, err)
	return r
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// headless returns the reports of a run straight through.
func headless(t *testing.T, c Config) []*report.Report {
	t.Helper()
	r := newRig(t, c)
	must(t, r.Run(t.Context()))
	return r.reports
}

// paused starts a run for a screen, held before its first epoch.
func paused(t *testing.T) *rig {
	t.Helper()
	r := newRig(t, Config{Screen: true})
	r.Controls().Pause()
	ctx, cancel := context.WithCancel(t.Context())
	done := make(chan error, 1)
	go func() { done <- r.Run(ctx) }()
	r.quit = func() {
		cancel()
		must(t, <-done)
	}
	return r
}

func (r *rig) await(what string, meets func(View) bool) View {
	r.t.Helper()
	for deadline := time.Now().Add(30 * time.Second); time.Now().Before(deadline); time.Sleep(time.Millisecond) {
		if f := r.View(""); meets(f) {
			return f
		}
	}
	r.t.Fatalf("waited in vain for %s: %+v", what, r.View("").Replay)
	return View{}
}

func (r *rig) seek(to time.Duration) View {
	r.t.Helper()
	r.Controls().Seek(to)
	return r.await("the seek", func(f View) bool { return !f.Replay.Seeking })
}

func TestSeekingAltersNothing(t *testing.T) {
	straight, r := headless(t, Config{}), paused(t)
	for _, second := range []int{20, 5, 40, 39, 0, 7} {
		f := r.seek(time.Duration(second) * time.Second)
		if f.Snapshot.N != 8+80*second || !f.Replay.Paused || f.Replay.Position != time.Duration(second)*time.Second {
			t.Fatalf("at %d s: %d measurements, %+v", second, f.Snapshot.N, f.Replay)
		}
		if second > 0 && !reflect.DeepEqual(f.Snapshot, straight[second-1].Snapshot) {
			t.Errorf("at %d s the seek shows\n%+v\nwant\n%+v", second, f.Snapshot.Estimate, straight[second-1].Estimate)
		}
	}
	end := r.seek(math.MaxInt64)
	if end.Finished == "" || end.Replay.Length != 59900*time.Millisecond || !reflect.DeepEqual(end.Snapshot, straight[59].Snapshot) {
		t.Errorf("at the end: %q, %+v, %+v", end.Finished, end.Replay, end.Snapshot)
	}
	if f := r.seek(time.Second); f.Finished != "" || f.Snapshot.N != 88 {
		t.Errorf("back from the end: %q, %d measurements", f.Finished, f.Snapshot.N)
	}
	r.Controls().SetSpeed(0)
	r.Controls().Resume()
	again := r.await("the end", func(f View) bool { return f.Finished != "" })
	if !reflect.DeepEqual(again.History, end.History) {
		t.Error("the second pass has another history")
	}
	r.quit()
	if !reflect.DeepEqual(r.reports, straight) {
		t.Errorf("seeking wrote %d reports that differ from the %d of a straight run", len(r.reports), len(straight))
	}
}

func TestRelayAltersNothing(t *testing.T) {
	for _, c := range []Config{{}, {Duration: 40 * time.Second}, {Settings: Settings{RestartEvery: 7 * time.Second}}} {
		relayed := headless(t, c)
		c.Speed = new(1e9) // pacing takes the direct way
		if direct := headless(t, c); !reflect.DeepEqual(relayed, direct) {
			t.Errorf("%d relayed reports differ from %d direct ones", len(relayed), len(direct))
		}
	}
}

func TestStepsAndQuitting(t *testing.T) {
	r := paused(t)
	r.seek(time.Second)
	for range 3 {
		r.Controls().Step()
	}
	shown := r.await("three steps", func(f View) bool { return f.Snapshot.N >= 112 })
	r.quit()
	results := r.Summary().Results
	if final := results[0].Report; !final.Final || final.N != 112 || !reflect.DeepEqual(final.Estimate, shown.Snapshot.Estimate) {
		t.Errorf("the result has %d measurements, and the screen had %d", final.N, shown.Snapshot.N)
	}
}

func TestViewShowsTheStateOfPlay(t *testing.T) {
	r := paused(t)
	defer r.quit()
	if in := r.seek(59 * time.Second).Status.Inputs[0]; in.Health != ingest.Reading || in.Measurements != 4728 {
		t.Errorf("a second before the end, the input is %+v", in)
	}
	r.seek(math.MaxInt64)
	var log []string
	for _, event := range r.View("").Events {
		log = append(log, event.Text)
	}
	if !slices.Contains(log, "the source is static") || log[len(log)-1] != endOfInput {
		t.Errorf("the events are %q", log)
	}
}

func TestRestartKey(t *testing.T) {
	r := paused(t)
	r.seek(29900 * time.Millisecond)
	r.Controls().Restart("")
	if f := r.View(""); f.Snapshot.Estimate != nil || len(f.History) > 0 {
		t.Errorf("after a restart the screen shows %+v", f.Snapshot)
	}
	r.seek(math.MaxInt64)
	r.quit()
	if want := headless(t, Config{Settings: Settings{RestartEvery: 30 * time.Second}}); !reflect.DeepEqual(r.reports, want) {
		t.Errorf("the key gave %d reports that differ from the %d of a timed restart", len(r.reports), len(want))
	}
}

func TestRestartAfterASeekBackIsReported(t *testing.T) {
	r := paused(t)
	r.seek(math.MaxInt64)
	r.seek(10 * time.Second)
	r.Controls().Restart("")
	r.quit()
	if last := r.reports[len(r.reports)-1]; !last.Final || last.N != 808 {
		t.Errorf("the last report has %d measurements", last.N)
	}
}

func TestQuittingAfterASeekBackWritesAFinalReport(t *testing.T) {
	r := paused(t)
	r.seek(20 * time.Second)
	r.seek(10 * time.Second)
	r.quit()
	if last := r.reports[len(r.reports)-1]; len(r.reports) != 21 || !last.Final || last.N != 808 {
		t.Errorf("%d reports, the last of %d measurements", len(r.reports), last.N)
	}
}

func TestBlockedOutputLeavesTheScreenAlive(t *testing.T) {
	r := newRig(t, Config{Screen: true, Speed: new(0.0)})
	entered, release := make(chan struct{}), make(chan struct{})
	r.config.Flush = sync.OnceValue(func() error {
		close(entered)
		<-release
		return nil
	})
	ctx, cancel := context.WithCancel(t.Context())
	done := make(chan error, 1)
	go func() { done <- r.Run(ctx) }()
	<-entered

	// Each of these would wait for ever if the write held the lock.
	if f := r.View(""); f.Snapshot.N != 88 {
		t.Errorf("the screen shows %d measurements, want those up to the first report", f.Snapshot.N)
	}
	r.Controls().Restart("")
	r.mu.Lock()
	r.outbox.writing = r.outbox.writing.Add(-blockedAfter)
	r.mu.Unlock()
	if !r.View("").OutputBlocked {
		t.Error("the frame does not tell of the blocked output")
	}

	close(release)
	r.await("the end", func(f View) bool { return f.Finished != "" })
	cancel()
	must(t, <-done)
	if first, closed, last := r.reports[0], r.reports[1], r.reports[len(r.reports)-1]; first.Final || !closed.Final || closed.N+last.N != 4800 {
		t.Errorf("the restart closed %d measurements, and the end %d", closed.N, last.N)
	}
}
