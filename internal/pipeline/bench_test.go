package pipeline

import (
	"io"
	"os"
	"path/filepath"
	"testing"

	"fix99/internal/report"
	"fix99/internal/sim"
)

// BenchmarkFile takes a CSV file to its final reports.
func BenchmarkFile(b *testing.B) {
	for _, c := range []struct {
		name, scene string
		tags, rows  int
	}{{"paper", "paper", 1, 1e6}, {"room", "room", 1, 1e6}, {"tags", "room", 5000, 4e6}} {
		b.Run(c.name, func(b *testing.B) {
			scene, err := sim.Named(c.scene)
			must(b, err)
			scene.Tags = c.tags
			feed, err := scene.Feed(1, sim.CSV)
			must(b, err)
			file, err := os.Create(filepath.Join(b.TempDir(), "ranges.csv"))
			must(b, err)
			_, err = io.Copy(file, feed.Reader(c.rows))
			must(b, err)
			must(b, file.Close())
			b.ReportAllocs()
			for b.Loop() {
				p, err := Open(b.Context(), Config{
					Inputs: []string{file.Name()}, Notice: func(string) {}, Progress: func(float64) {},
					Report: func(*report.Report) error { return nil }, Flush: func() error { return nil },
				})
				must(b, err)
				must(b, p.Run(b.Context()))
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N)/float64(c.rows), "ns/row")
		})
	}
}
