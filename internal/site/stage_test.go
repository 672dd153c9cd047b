package site_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"fix99/estimator"
	"fix99/geo"
	"fix99/internal/site"
	"fix99/internal/site/sitetest"
	"fix99/pseudorange"
)

func TestOnlySoundAndFreeClocksNeedTheStage(t *testing.T) {
	var config estimator.Config
	for speed, want := range map[float64]bool{0: false, pseudorange.SpeedOfLight: false, 343: true, 1500: true} {
		if got := site.Needed(&config, &pseudorange.Epoch{WaveSpeed: speed}); got != want {
			t.Errorf("at %v m/s, it is %v", speed, got)
		}
	}
}

func TestSensorsBeyondTheLimitAreNamed(t *testing.T) {
	t.Parallel()
	n := sitetest.Hall(1)
	n.Duration, n.Lost, n.Beacons = 0.8, 0, []geo.Vec{{X: 3, Y: 4, Z: 2}}
	for i := len(n.Sensors); i < 130; i++ {
		n.Sensors = append(n.Sensors, geo.Vec{X: float64(i % 12), Y: float64(i / 12), Z: float64(i % 5)})
	}
	reports := mustRun(t, synced(t, n), n.Table(n.Rows(), true, true))
	if margin := clockWarning(reports[len(reports)-1]); !strings.Contains(margin, "beyond the first 128") {
		t.Errorf("the warning is %q", margin)
	}
}

// A log that is cut, repeated and mixed up may give no position, but never one that is no number.
func TestAMangledLogIsSurvived(t *testing.T) {
	t.Parallel()
	for seed := range uint64(12) {
		g, n := rand.New(rand.NewPCG(seed, 4)), sitetest.Garden(seed)
		if seed%2 == 0 {
			n = sitetest.Hall(seed)
			n.Duration = 6
		}
		n.Garbage = 0.2 * g.Float64()
		rows := n.Rows()
		for range 10 {
			from := g.IntN(len(rows) - 30)
			part := rows[from : from+30]
			g.Shuffle(len(part), func(i, j int) { part[i], part[j] = part[j], part[i] })
			part[0].Stamp *= math.Pow(10, 8*g.Float64())
			rows = slices.Insert(rows, g.IntN(len(rows)), slices.Clone(part)...)
		}
		reports, _ := run(t, synced(t, n), n.Table(rows, seed%4 < 2, false))
		for _, r := range reports {
			if e := r.Estimate; e != nil && math.IsNaN(e.Position.Norm()+e.Axes[0].HalfWidth+e.Axes[1].HalfWidth) {
				t.Fatalf("seed %d gives %+v", seed, e)
			}
		}
	}
}
