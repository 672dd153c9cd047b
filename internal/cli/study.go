package cli

import (
	"bytes"
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"fix99/estimator"
	"fix99/internal/safefile"
	"fix99/internal/study"
)

// The limits of a study bound its memory.
const (
	maxTrials    = 1_000_000
	maxStudyN    = 10_000_000
	maxPoints    = 100
	maxDimension = 1000
	plotPoints   = 10
)

func newStudyCommand() *cobra.Command {
	experiments := study.Experiments()
	cmd := newExperimentCommand("study", "Measure coverage by Monte Carlo trials", experiments[0])
	cmd.Long = "Without a command, study runs " + experiments[0].Name + ". Figures other than times depend on --seed alone."
	cmd.Example = `  fix99 study
  fix99 study linear --trials 10000 --csv linear.csv --plot linear.png
  fix99 study coverage --scenario wild,student --n 600,6000`
	cmd.AddCommand(newCoverageCommand(), newExperimentCommand("all", "Every experiment of the paper", experiments...))
	for _, e := range experiments {
		cmd.AddCommand(newExperimentCommand(e.Name, e.About, e))
	}
	return cmd
}

// studyFlags are those of every study.
type studyFlags struct {
	trials study.Trials
	csv    string
}

func (f *studyFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.IntVar(&f.trials.Count, "trials", 1000, "trials for each figure")
	flags.Uint64Var(&f.trials.Seed, "seed", 1, "selects the random numbers")
	flags.StringVar(&f.csv, "csv", "", "also write the table to this `file`; - prints it as CSV")
}

// run shows the progress of measure and then its table.
func (f *studyFlags) run(cmd *cobra.Command, measure func(study.Trials) (study.Table, error)) error {
	if err := within("trials", 2, maxTrials, f.trials.Count); err != nil {
		return err
	}
	if err := checkStudyTable(f.csv); err != nil {
		return err
	}
	return writeAfter(f.csv, func(file io.Writer) error {
		bar := newProgressBar(cmd.ErrOrStderr())
		f.trials.Progress = func(label string, done, total int) { bar.show(float64(done)/float64(total), label) }
		table, err := measure(f.trials)
		bar.clear()
		switch {
		case errors.Is(err, study.ErrSettings):
			return usage(err)
		case errors.Is(err, context.Canceled):
			return errors.New("stopped before the trials were done")
		case err != nil:
			return err
		case f.csv == "-":
			return table.WriteCSV(cmd.OutOrStdout())
		}
		return errors.Join(table.WriteCSV(file), table.WriteText(cmd.OutOrStdout()))
	})
}

// checkStudyTable refuses to replace a file that is not the table of an earlier study.
func checkStudyTable(path string) error {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || info.Size() == 0 || path == "-" {
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	head, err := safefile.Head(file)
	header, _, _ := strings.Cut(string(head), "\n")
	if err == nil && !strings.Contains(header, ",mc_error,") {
		return usagef("--csv %s exists and is not a study's table; choose another name, or remove the file", path)
	}
	return err
}

// writeAfter saves what work writes, if path names a file. It finds a bad path
// before the work begins, and leaves the file as it was if there is nothing to save.
func writeAfter(path string, work func(io.Writer) error) error {
	if path == "" || path == "-" {
		return work(io.Discard)
	}
	_, absent := os.Stat(path)
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o666)
	if err != nil {
		return err
	}
	if err := file.Close(); err != nil {
		return err
	}
	var contents bytes.Buffer
	switch err = work(&contents); {
	case contents.Len() > 0:
		return errors.Join(safefile.Replace(path, contents.Bytes()), err)
	case absent != nil:
		return errors.Join(err, os.Remove(path))
	}
	return err
}

func within(flag string, least, most int, values ...int) error {
	for _, v := range values {
		if v < least || v > most {
			return usagef("--%s %d is not from %d to %d", flag, v, least, most)
		}
	}
	return nil
}

func checkLevels(levels ...float64) error {
	for _, level := range levels {
		if !(level >= 0.5 && level < 1) {
			return usagef("--confidence %v is not from 0.5 to below 1; write 99%% as 0.99", level)
		}
	}
	return nil
}

type experimentFlags struct {
	studyFlags
	options study.Options
	plot    string
}

func newExperimentCommand(name, about string, experiments ...study.Experiment) *cobra.Command {
	var f experimentFlags
	cmd := &cobra.Command{
		Use: name, Short: about, Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.runAll(cmd, experiments) },
	}
	f.register(cmd)
	o, flags := &f.options, cmd.Flags()
	flags.StringVar(&f.plot, "plot", "", "draw the results in this .png or .svg `file`")
	flags.IntVarP(&o.N, "n", "n", 0, "data in a trial (default: the paper's)")
	flags.IntVar(&o.Points, "points", 0, "judge at so many evenly spaced N (default: 1, and 10 for a plot against N)")
	flags.Float64SliceVar(&o.Levels, "confidence", nil, "`levels` (default: the paper's)")
	flags.Lookup("confidence").DefValue = "" // or the help shows "[]"
	flags.IntSliceVar(&o.Runs, "runs", nil, "`values` of K (default: the paper's)")
	if slices.ContainsFunc(experiments, func(e study.Experiment) bool { return e.Regression }) {
		flags.IntSliceVar(&o.Dims, "dim", nil, "`dimensions` of the regressions (default: the paper's)")
		flags.BoolVar(&o.RandomStart, "random-start", false, "start each run of a regression at a standard normal point, not at 0")
	}
	if slices.ContainsFunc(experiments, func(e study.Experiment) bool { return e.Regression || e.Chain }) {
		flags.IntVar(&o.BurnIn, "burn-in", 0, "`steps` that each run leaves out of its average, except in localization")
	}
	return cmd
}

func (f *experimentFlags) check(plotFormat string) error {
	o := &f.options
	if f.plot != "" && plotFormat != "png" && plotFormat != "svg" {
		return usagef("--plot %q does not end in .png or .svg", f.plot)
	}
	return errors.Join(
		checkLevels(o.Levels...),
		within("n", 0, maxStudyN, o.N), within("points", 0, maxPoints, o.Points), within("burn-in", 0, maxStudyN, o.BurnIn),
		within("runs", 2, estimator.MaxRuns, o.Runs...), within("dim", 1, maxDimension, o.Dims...),
	)
}

func (f *experimentFlags) runAll(cmd *cobra.Command, experiments []study.Experiment) error {
	plotFormat := strings.ToLower(strings.TrimPrefix(filepath.Ext(f.plot), "."))
	if err := f.check(plotFormat); err != nil {
		return err
	}
	return writeAfter(f.plot, func(picture io.Writer) error {
		var results []study.Result
		err := f.run(cmd, func(trials study.Trials) (study.Table, error) {
			for _, e := range experiments {
				o := f.options
				if o.Trials = trials; f.plot != "" && o.Points == 0 && !e.AcrossRuns {
					o.Points = plotPoints
				}
				more, err := e.Run(cmd.Context(), &o)
				if err != nil {
					return study.Table{}, err
				}
				results = append(results, more...)
			}
			return study.ResultTable(results), nil
		})
		if err != nil || f.plot == "" {
			return err
		}
		return study.Plot(picture, plotFormat, results)
	})
}
