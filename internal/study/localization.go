package study

import (
	"context"

	"fix99/estimator"
	"fix99/internal/sim"
	"fix99/pseudorange"
)

// localization compares the published recursion with the default on the
// paper's scene, whose epochs hold one measurement each.
func localization(ctx context.Context, o *Options, runs []int) ([]Result, error) {
	scene, err := sim.Named("paper")
	if err != nil {
		return nil, err
	}
	start := func(seed uint64) (func([]pseudorange.Epoch), []method[pseudorange.Epoch], error) {
		var methods []method[pseudorange.Epoch]
		for _, name := range []string{"paper", "auto"} {
			for _, k := range runs {
				config := estimator.Config{Runs: k}
				if name == "paper" {
					config.Paper = &estimator.Paper{}
				}
				localizer, err := newLocalizer(config, seed)
				if err != nil {
					return nil, nil, err
				}
				methods = append(methods, localizerMethod(name, k, localizer, &scene))
			}
		}
		stream, storage := scene.Stream(seed), make([]pseudorange.Measurement, batchSize)
		return func(batch []pseudorange.Epoch) {
			for i := range batch {
				e, _ := stream.Next()
				batch[i], storage[i] = *e, e.Measurements[0]
				batch[i].Measurements = storage[i : i+1]
			}
		}, methods, nil
	}
	p := problem[pseudorange.Epoch]{"localization", o.sizes(o.size(scene.N)), o.levels(level99), start}
	return p.run(ctx, o.Trials)
}

// localizerMethod scores each axis. No estimate is a miss of no length.
func localizerMethod(name string, k int, l *estimator.Localizer, scene *sim.Scene) method[pseudorange.Epoch] {
	update := func(batch []pseudorange.Epoch) error {
		for i := range batch {
			if _, err := l.Add(&batch[i]); err != nil {
				return err
			}
		}
		return nil
	}
	return method[pseudorange.Epoch]{name, k, update, func(level float64) ([]score, error) {
		snapshot := l.SnapshotAt(level)
		v := judge(&snapshot, sim.Truth{Position: scene.Source, B: scene.B})
		var scores []score
		for i, axis := range axisNames(scene) {
			scores = append(scores, score{axis, indicator(v.estimated) * v.axes[i].covered(), 2 * v.axes[i].halfWidth})
		}
		return scores, nil
	}}
}
