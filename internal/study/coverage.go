package study

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"sync"

	"fix99/estimator"
	"fix99/internal/sim"
	"fix99/pseudorange"
)

// Coverage tries the localizer on scenes.
type Coverage struct {
	Scenes []sim.Scene
	Config estimator.Config
	// N lists, rising, after how many measurements to judge the estimate. A
	// trial that reaches Config.Until keeps the estimate that it had then.
	// Empty means each scene's own N.
	N []int
}

// SceneResult is how the localizer did in one scene after N measurements.
// Shares are from 0 to 1, and lengths are metres.
type SceneResult struct {
	Scene     string
	N, Trials int
	Axes      []AxisResult // over the trials with an estimate

	NoEstimate float64 // share of trials without one
	Ambiguous  float64 // share that offered two places
	Moved      float64 // share that saw a movement, which for a source at rest is a false alarm
	Stopped    float64 // share that reached Config.Until
	MedianN    float64 // measurements taken before stopping or being judged

	RMSE      float64 // of the position
	BatchRMSE float64 // of least squares on the same measurements; NaN if the source moves
}

// AxisResult is how the intervals of one axis, or of b, did.
type AxisResult struct {
	Name            string
	Coverage        float64
	MedianHalfWidth float64
}

// verdict is one trial's estimate beside the truth.
type verdict struct {
	estimated, ambiguous, moved, stopped bool

	n                    int
	axes                 [4]axisVerdict // the frame's, then b
	squared, batchSquare float64        // errors of position
}

type axisVerdict struct{ miss, halfWidth float64 }

// Admits says why the scene cannot be tried, or returns nil.
func (c *Coverage) Admits(scene *sim.Scene) error {
	if scene.Device != nil {
		return fmt.Errorf("scenario %q exists only as a device's bytes; try it with fix99 demo", scene.Name)
	}
	config := c.Config
	config.Clock = scene.Clock
	if _, err := estimator.New(config); err != nil {
		return fmt.Errorf("scenario %q: %w", scene.Name, err)
	}
	return nil
}

// Run returns a result for each scene and N.
func (c *Coverage) Run(ctx context.Context, t Trials) ([]SceneResult, error) {
	var results []SceneResult
	for i := range c.Scenes {
		scene, sizes := &c.Scenes[i], c.N
		if len(sizes) == 0 {
			sizes = []int{scene.N}
		}
		verdicts := make([][]verdict, len(sizes))
		trial := func(seed uint64) ([]verdict, error) { return c.trial(scene, sizes, seed) }
		err := repeat(ctx, t, scene.Name, trial, func(vs []verdict) {
			for j, v := range vs {
				verdicts[j] = append(verdicts[j], v)
			}
		})
		if err != nil {
			return nil, fmt.Errorf("scenario %s: %w", scene.Name, err)
		}
		for j, n := range sizes {
			results = append(results, summarize(scene, n, verdicts[j]))
		}
	}
	return results, nil
}

// histories holds the measurements that trials keep for least squares.
var histories = sync.Pool{New: func() any { return new([]pseudorange.Measurement) }}

func (c *Coverage) trial(scene *sim.Scene, sizes []int, seed uint64) ([]verdict, error) {
	localizer, err := newLocalizer(c.Config, seed)
	if err != nil {
		return nil, err
	}
	history, _ := histories.Get().(*[]pseudorange.Measurement)
	defer histories.Put(history)
	*history = (*history)[:0]

	stream, verdicts := scene.Stream(seed), make([]verdict, len(sizes))
	var truth sim.Truth
	var moved bool
	for i, n := range sizes {
		for len(*history) < n && !localizer.Reached() {
			var e *pseudorange.Epoch
			e, truth = stream.Next()
			left, err := localizer.Add(e)
			if err != nil {
				return nil, err
			}
			moved = moved || left != nil
			*history = append(*history, e.Measurements...)
		}
		snapshot := localizer.Snapshot()
		v := judge(&snapshot, truth)
		v.n, v.stopped, v.moved = len(*history), localizer.Reached(), moved || snapshot.State == estimator.Moving
		v.batchSquare = math.NaN()
		if len(scene.Path) == 0 {
			d := leastSquares(scene, *history).Sub(truth.Position)
			v.batchSquare = d.Dot(d)
		}
		verdicts[i] = v
	}
	return verdicts, nil
}

// newLocalizer gives the paper's method new random starts in each trial.
func newLocalizer(c estimator.Config, seed uint64) (*estimator.Localizer, error) {
	if c.Paper != nil {
		paper := *c.Paper
		paper.Seed, c.Paper = seed, &paper
	}
	return estimator.New(c)
}

func judge(s *estimator.Snapshot, truth sim.Truth) verdict {
	e := s.Estimate
	if e == nil {
		return verdict{}
	}
	frame := s.Frame.At(truth.Position)
	d := frame.Local(e.Position)
	v := verdict{estimated: true, ambiguous: s.State == estimator.Ambiguous, squared: d.Dot(d)}
	for i, miss := range d.Array() {
		v.axes[i] = axisVerdict{miss, e.Axes[i].HalfWidth}
	}
	v.axes[len(s.Frame.Axes())] = axisVerdict{e.B - truth.B, e.BInterval.HalfWidth}
	return v
}

func (a axisVerdict) covered() float64 { return indicator(math.Abs(a.miss) <= a.halfWidth) }

// axisNames lists what a scene leaves unknown.
func axisNames(s *sim.Scene) []string {
	if s.Clock == pseudorange.ClockNone {
		return s.Frame.Axes()
	}
	return append(s.Frame.Axes(), "b")
}

func summarize(scene *sim.Scene, n int, all []verdict) SceneResult {
	estimated := slices.DeleteFunc(slices.Clone(all), func(v verdict) bool { return !v.estimated })
	r := SceneResult{
		Scene: scene.Name, N: n, Trials: len(all),
		NoEstimate: mean(all, func(v *verdict) float64 { return indicator(!v.estimated) }),
		Ambiguous:  mean(all, func(v *verdict) float64 { return indicator(v.ambiguous) }),
		Moved:      mean(all, func(v *verdict) float64 { return indicator(v.moved) }),
		Stopped:    mean(all, func(v *verdict) float64 { return indicator(v.stopped) }),
		MedianN:    median(all, func(v *verdict) float64 { return float64(v.n) }),
		RMSE:       math.Sqrt(mean(estimated, func(v *verdict) float64 { return v.squared })),
		BatchRMSE:  math.Sqrt(mean(estimated, func(v *verdict) float64 { return v.batchSquare })),
	}
	for i, name := range axisNames(scene) {
		r.Axes = append(r.Axes, AxisResult{
			Name:            name,
			Coverage:        mean(estimated, func(v *verdict) float64 { return v.axes[i].covered() }),
			MedianHalfWidth: median(estimated, func(v *verdict) float64 { return v.axes[i].halfWidth }),
		})
	}
	return r
}

// SceneTable sets out results a row each.
func SceneTable(results []SceneResult) Table {
	axes := []string{"x", "y", "z", "b"}
	t := Table{Header: []string{
		"scenario", "n", "trials", "cover_x", "cover_y", "cover_z", "cover_b", "mc_error",
		"half_x", "half_y", "half_z", "half_b", "rmse", "rmse_ratio", "none", "ambiguous", "moved", "stopped", "median_n",
	}}
	for i := range results {
		r := &results[i]
		covers, halves := make([]string, len(axes)), make([]string, len(axes))
		worst := 1.0
		for j, a := range r.Axes {
			if a.Name == "b" {
				j = len(axes) - 1
			}
			covers[j], halves[j], worst = fixed(a.Coverage, 4), digits(a.MedianHalfWidth), min(worst, a.Coverage)
		}
		monteCarlo := math.Sqrt(worst * (1 - worst) / (float64(r.Trials) * (1 - r.NoEstimate)))
		t.Rows = append(t.Rows, slices.Concat(
			[]string{r.Scene, strconv.Itoa(r.N), strconv.Itoa(r.Trials)}, covers, []string{fixed(monteCarlo, 4)}, halves,
			[]string{
				digits(r.RMSE), fixed(r.RMSE/r.BatchRMSE, 3), fixed(r.NoEstimate, 4),
				fixed(r.Ambiguous, 4), fixed(r.Moved, 4), fixed(r.Stopped, 4), fixed(r.MedianN, 0),
			},
		))
	}
	return t
}
