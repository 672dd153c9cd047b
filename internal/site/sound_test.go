package site_test

import (
	"math"
	"regexp"
	"strconv"
	"testing"

	"fix99/geo"
	"fix99/ingest"
	"fix99/internal/pipeline"
	"fix99/internal/report"
	"fix99/internal/site/sitetest"
)

// listen judges a field's sounds, told that they travel at 343 m/s. It returns their
// final reports, and how many of those hold the true speed.
func listen(t *testing.T, f *sitetest.Field, s *tally) (finals []*report.Report, held int) {
	t.Helper()
	for _, r := range mustRun(t, pipeline.Config{Ingest: ingest.Options{WaveSpeed: 343}}, f.Table()) {
		if k, err := strconv.Atoi(r.Source[1:]); err == nil && r.Final {
			s.add(r, f.Sounds[k])
			finals = append(finals, r)
			if math.Abs(r.WaveSpeed.Value-f.Speed(f.Interval*float64(k))) <= r.WaveSpeed.HalfWidth {
				held++
			}
		}
	}
	return finals, held
}

func TestSoundsAreCoveredInAnyWeather(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		name                       string
		sites, microphones, sounds int
		spread                     float64
		change                     func(*sitetest.Field)
		error, halfWidth           float64
	}{
		{"many sounds", 8, 6, 15, 0.6, nil, 0.15, 0.8},
		{"four microphones", 8, 4, 15, 0.6, nil, 0.25, 1.8},
		{"one sound", 50, 5, 1, 0.6, nil, 0.35, 2},
		{"outside the array", 8, 7, 15, 3, nil, 1, 7},
		{"echoes", 8, 8, 15, 0.6, func(f *sitetest.Field) { f.Echoes = 0.1 }, 0.15, 0.8},
		{"poor timing", 8, 6, 15, 0.6, func(f *sitetest.Field) { f.Noise = 0.004 }, 1.5, 4},
		{"one place, and a poor survey", 8, 5, 15, 0.6, func(f *sitetest.Field) {
			f.Survey = 0.1
			for i := range f.Sounds {
				f.Sounds[i] = f.Sounds[0]
			}
		}, 0.3, 1.2},
		{"in space", 6, 8, 15, 0.6, func(f *sitetest.Field) {
			f.Flat = false
			for i := 0; i < len(f.Microphones); i += 2 {
				f.Microphones[i].Z = f.Microphones[1].Norm() / 2
			}
		}, 0.15, 0.8},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			var s tally
			held := 0
			for seed := range uint64(c.sites) {
				f := sitetest.Meadow(seed, c.microphones, c.sounds, c.spread)
				if c.change != nil {
					c.change(f)
				}
				_, n := listen(t, f, &s)
				held += n
			}
			s.want(t, c.sites*c.sounds, c.error, c.halfWidth)
			if 100*held < 98*len(s.errors) {
				t.Errorf("%d of %d intervals hold the wave speed", held, len(s.errors))
			}
		})
	}
}

// square returns microphones at the corners of 200 m, and two on its sides.
func square(sounds int) *sitetest.Field {
	f := sitetest.Meadow(1, 0, 0, 0)
	f.Microphones, f.Noise = []geo.Vec{{}, {X: 200}, {X: 200, Y: 200}, {Y: 200}, {X: 100}, {X: 100, Y: 200}}, 2e-4
	for k := range sounds {
		f.Sounds = append(f.Sounds, geo.Vec{X: 100 + 80*math.Sin(float64(k)), Y: 100 + 80*math.Cos(1.7*float64(k))})
	}
	return f
}

func TestTheSpeedFollowsAWarmingDay(t *testing.T) {
	t.Parallel()
	f := square(100)
	f.Interval, f.Celsius = 300, func(t float64) float64 { return 2 * t / 3600 } // 10 m/s in all
	var s tally
	finals, held := listen(t, f, &s)
	s.want(t, 100, 0.15, 0.8)
	if w := finals[99].WaveSpeed; held < 98 || w.HalfWidth > 2.5 {
		t.Errorf("%d intervals hold the wave speed, and the last is %.1f", held, *w)
	}
}

func TestWithoutTimesTheArrivalsTellTheHour(t *testing.T) {
	t.Parallel()
	f := square(60)
	f.Interval, f.Celsius = 600, func(t float64) float64 { return 2 * t / 3600 }
	table := regexp.MustCompile(`(?m)^[^,]*,`).ReplaceAllString(f.Table(), "")
	reports := mustRun(t, pipeline.Config{Ingest: ingest.Options{WaveSpeed: 343}}, table)
	if w, want := reports[len(reports)-1].WaveSpeed, f.Speed(59*f.Interval); math.Abs(w.Value-want) > 1 {
		t.Errorf("the last wave speed is %.1f, want %.1f", *w, want)
	}
}

func TestUntilTheSpeedShowsIntervalsAllowForTheAir(t *testing.T) {
	t.Parallel()
	for _, celsius := range []float64{-10, 35} {
		f := square(1)
		// From the corners, a wrong speed moves a sound on their axis and leaves no residual.
		f.Microphones, f.Sounds[0], f.Celsius = f.Microphones[:4], geo.Vec{X: 100, Y: 30}, func(float64) float64 { return celsius }
		var s tally
		finals, held := listen(t, f, &s)
		if s.coverage() < 1 || held != 1 || s.errors[0] < 1.5 || s.halfWidths[1] > 12 {
			t.Errorf("at %v °C: %v; the wave speed is %.1f", celsius, &s, *finals[0].WaveSpeed)
		}
	}
}
