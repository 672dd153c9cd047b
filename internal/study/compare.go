package study

import (
	"context"
	"fmt"
	"math"
	"strconv"
	"time"
)

// Cell names one figure of an experiment.
type Cell struct {
	Problem, Method string
	Target          string // the axis, where they are not pooled
	Runs            int    // K; 1 for a method with a single run
	N               int    // data seen by all runs together
	Level           float64
}

// Result is a cell's figures over all trials.
type Result struct {
	Cell
	Experiment string
	Trials     int
	Coverage   float64
	// MonteCarlo is the standard error of Coverage. It comes from the spread
	// between trials, so it allows for correlated coordinates.
	MonteCarlo       float64
	Length, LengthSD float64       // the mean, and the spread between trials
	Time             time.Duration // the median to get this far, without making the data
}

// RelativeError is the paper's Δ: how far the rate of misses is from α, over α.
func (r *Result) RelativeError() float64 { return math.Abs((1-r.Coverage)/(1-r.Level) - 1) }

// score is how a method's intervals did in one trial, averaged over coordinates.
type score struct {
	target          string
	covered, length float64
}

// method is a way to get intervals from a stream of data of type T.
type method[T any] struct {
	name   string
	runs   int
	update func(batch []T) error
	judge  func(level float64) ([]score, error)
}

// problem is a stream of data and the methods to compare on it.
type problem[T any] struct {
	name   string
	sizes  []int // rising N at which to judge
	levels []float64
	// start begins a trial. Its draw fills a batch with the next data.
	start func(seed uint64) (draw func(batch []T), methods []method[T], err error)
}

// batchSize is small enough for a batch to stay in the cache while every
// method reads it, and large enough for the clock to time.
const batchSize = 600

type observation struct {
	cell  Cell
	score score
	time  time.Duration
}

// trial gives every method the same data.
func (p *problem[T]) trial(seed uint64) ([]observation, error) {
	draw, methods, err := p.start(seed)
	if err != nil {
		return nil, err
	}
	var observations []observation
	buffer, spent := make([]T, batchSize), make([]time.Duration, len(methods))
	var seen int
	for _, n := range p.sizes {
		for seen < n {
			batch := buffer[:min(batchSize, n-seen)]
			draw(batch)
			seen += len(batch)
			if err := updateAll(methods, batch, spent); err != nil {
				return nil, err
			}
		}
		for i, m := range methods {
			for _, level := range p.levels {
				begin := time.Now()
				scores, err := m.judge(level)
				if err != nil {
					return nil, fmt.Errorf("%s with %d runs after %d data: %w", m.name, m.runs, n, err)
				}
				took := spent[i] + time.Since(begin)
				for _, s := range scores {
					observations = append(observations, observation{Cell{p.name, m.name, s.target, m.runs, n, level}, s, took})
				}
			}
		}
	}
	return observations, nil
}

// updateAll gives each method a batch, and adds to the time that it has spent.
func updateAll[T any](methods []method[T], batch []T, spent []time.Duration) error {
	for i, m := range methods {
		begin := time.Now()
		if err := m.update(batch); err != nil {
			return err
		}
		spent[i] += time.Since(begin)
	}
	return nil
}

// tally gathers a cell's figures in bounded memory.
type tally struct {
	cell            Cell
	covered, length moments
	times           []time.Duration // of the first timedTrials
}

const timedTrials = 1001

func (p *problem[T]) run(ctx context.Context, t Trials) ([]Result, error) {
	var tallies []tally
	err := repeat(ctx, t, p.name, p.trial, func(observations []observation) {
		if tallies == nil {
			tallies = make([]tally, len(observations))
		}
		for i, o := range observations {
			y := &tallies[i]
			y.cell = o.cell
			y.covered.add(o.score.covered)
			y.length.add(o.score.length)
			if len(y.times) < timedTrials {
				y.times = append(y.times, o.time)
			}
		}
	})
	if err != nil {
		return nil, err
	}
	results := make([]Result, len(tallies))
	for i, y := range tallies {
		results[i] = Result{
			Cell: y.cell, Trials: t.Count,
			Coverage: y.covered.mean(), MonteCarlo: y.covered.deviation() / math.Sqrt(float64(t.Count)),
			Length: y.length.mean(), LengthSD: y.length.deviation(),
			Time: time.Duration(median(y.times, func(d *time.Duration) float64 { return float64(*d) })),
		}
	}
	return results, nil
}

// ResultTable sets out results a row each.
func ResultTable(results []Result) Table {
	t := Table{Header: []string{
		"problem", "method", "axis", "runs", "n", "level", "trials",
		"coverage", "mc_error", "rel_error", "length", "length_sd", "time_ms",
	}}
	for i := range results {
		r := &results[i]
		t.Rows = append(t.Rows, []string{
			r.Problem, r.Method, r.Target, strconv.Itoa(r.Runs), strconv.Itoa(r.N), fixed(r.Level, -1), strconv.Itoa(r.Trials),
			fixed(r.Coverage, 5), fixed(r.MonteCarlo, 5), fixed(r.RelativeError(), 3),
			digits(r.Length), digits(r.LengthSD), digits(r.Time.Seconds() * 1000),
		})
	}
	return t
}
