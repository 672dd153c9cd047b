// Package study measures, by seeded Monte Carlo trials, how often intervals
// hold the truth: in the experiments of the paper, and in simulated scenes.
package study

import (
	"context"
	"runtime"

	"golang.org/x/sync/errgroup"
)

// Trials says how to repeat an experiment.
type Trials struct {
	Count int
	Seed  uint64
	// Progress, if set, hears of each finished trial.
	Progress func(label string, done, total int)
}

// repeat runs the trials on all cores. It folds their results in the order of
// their seeds, so that no figure depends on the number of cores.
func repeat[T any](ctx context.Context, t Trials, label string, trial func(seed uint64) (T, error), fold func(T)) error {
	cores := runtime.GOMAXPROCS(0)
	group, ctx := errgroup.WithContext(ctx)
	// Worker w runs trials w, w + cores, … and may get this far ahead of the rest.
	const lead = 256
	results := make([]chan T, cores)
	for w := range results {
		results[w] = make(chan T, lead)
		group.Go(func() error {
			for i := w; i < t.Count && ctx.Err() == nil; i += cores {
				// The odd multiplier keeps the trials of different seeds apart.
				result, err := trial(t.Seed*0x9e3779b97f4a7c15 + uint64(i))
				if err != nil {
					return err
				}
				select {
				case results[w] <- result:
				case <-ctx.Done():
				}
			}
			return nil
		})
	}
	group.Go(func() error { return collect(ctx, t, label, results, fold) })
	return group.Wait()
}

// collect folds the workers' results, taking them in turn.
func collect[T any](ctx context.Context, t Trials, label string, results []chan T, fold func(T)) error {
	for i := range t.Count {
		select {
		case result := <-results[i%len(results)]:
			fold(result)
		case <-ctx.Done():
			return ctx.Err()
		}
		if t.Progress != nil {
			t.Progress(label, i+1, t.Count)
		}
	}
	return nil
}
