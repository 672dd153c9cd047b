package site_test

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"fix99/geo"
	"fix99/ingest"
	"fix99/internal/pipeline"
	"fix99/internal/report"
	"fix99/internal/site/sitetest"
)

func file(t testing.TB, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// run returns the reports on a table, and the run's error.
func run(t testing.TB, c pipeline.Config, table string) (reports []*report.Report, err error) {
	t.Helper()
	c.Inputs = []string{file(t, "in.csv", table)}
	c.Report = func(r *report.Report) error { reports = append(reports, r); return nil }
	c.Flush, c.Notice, c.Progress = func() error { return nil }, func(string) {}, func(float64) {}
	p, err := pipeline.Open(context.Background(), c)
	if err != nil {
		t.Fatal(err)
	}
	return reports, p.Run(context.Background())
}

func mustRun(t testing.TB, c pipeline.Config, table string) []*report.Report {
	t.Helper()
	reports, err := run(t, c, table)
	if err != nil {
		t.Fatal(err)
	}
	return reports
}

// synced is the configuration for a network's free clocks, with a report each second.
func synced(t testing.TB, n *sitetest.Network) pipeline.Config {
	c := pipeline.Config{Ingest: ingest.Options{Sync: true, Anchors: file(t, "anchors.csv", n.Anchors())}}
	c.Every = time.Second
	if n.Speed < 1e6 {
		c.Ingest.WaveSpeed = n.Speed
	}
	return c
}

// tally holds estimates against the truth.
type tally struct {
	axes, covered, lies int
	errors, halfWidths  []float64 // horizontal
}

func (s *tally) add(r *report.Report, truth geo.Vec) {
	if r.Estimate == nil {
		return
	}
	miss := r.Estimate.Position.Sub(truth).Array()
	for i := range r.Frame.Axes() {
		half := r.Estimate.Axes[i].HalfWidth
		s.axes++
		if math.Abs(miss[i]) <= half {
			s.covered++
		} else if math.Abs(miss[i]) > 3*half {
			s.lies++
		}
	}
	s.errors = append(s.errors, math.Hypot(miss[0], miss[1]))
	s.halfWidths = append(s.halfWidths, r.Estimate.Axes[0].HalfWidth, r.Estimate.Axes[1].HalfWidth)
}

// follow judges the reports on a network's tag, whose times are so far ahead of the true ones.
func (s *tally) follow(n *sitetest.Network, reports []*report.Report, ahead float64) {
	for _, r := range reports {
		if !r.Final {
			s.add(r, n.Tag(time.Duration(r.Time).Seconds()-ahead))
		}
	}
}

func (s *tally) coverage() float64 { return float64(s.covered) / float64(max(s.axes, 1)) }

// want asks for so many estimates, 98.5% of axes covered, and no larger a median error and half-width.
func (s *tally) want(t *testing.T, estimates int, miss, halfWidth float64) {
	t.Helper()
	t.Log(s)
	if len(s.errors) < estimates || s.coverage() < 0.985 || s.lies > 0 || quantile(s.errors, 0.5) > miss || quantile(s.halfWidths, 0.5) > halfWidth {
		t.Errorf("want %d estimates, 98.5%% covered, an error of %.3f and a half-width of %.3f", estimates, miss, halfWidth)
	}
}

func quantile(values []float64, share float64) float64 {
	if len(values) == 0 {
		return math.NaN()
	}
	return slices.Sorted(slices.Values(values))[int(share*float64(len(values)))]
}

func (s *tally) String() string {
	return fmt.Sprintf("%d estimates, coverage %.3f, %d lies, error %.3f and %.3f at 95%%, half-width %.3f",
		len(s.errors), s.coverage(), s.lies, quantile(s.errors, 0.5), quantile(s.errors, 0.95), quantile(s.halfWidths, 0.5))
}
