package cli

import (
	"slices"

	"github.com/spf13/cobra"

	"fix99/estimator"
	"fix99/internal/sim"
	"fix99/internal/study"
)

type coverageFlags struct {
	studyFlags
	coverage   study.Coverage
	scenarios  []string
	method     string
	sensorBias float64
}

func newCoverageCommand() *cobra.Command {
	var f coverageFlags
	cmd := &cobra.Command{
		Use:   "coverage",
		Short: "The localizer in the scenarios of simulate, beside batch least squares",
		Example: `  fix99 study coverage --scenario paper,off-centre --n 600,6000 --sensor-bias 0 --trials 5000
  fix99 study coverage --scenario room --until 0.03 --sensor-bias 0`,
		Long: `Columns: cover_ and half_ are each axis's coverage and median half-width, over the trials
with an estimate; mc_error is the standard error of the lowest coverage; rmse_ratio is the position's
RMSE over that of batch least squares; none, ambiguous, moved and stopped are the shares of trials
with no estimate, with two places, with a movement alarm, and that reached --until.`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := f.resolve(cmd.Flags().Changed); err != nil {
				return usage(err)
			}
			return f.run(cmd, func(trials study.Trials) (study.Table, error) {
				results, err := f.coverage.Run(cmd.Context(), trials)
				return study.SceneTable(results), err
			})
		},
	}
	f.register(cmd)
	c, flags := &f.coverage.Config, cmd.Flags()
	flags.StringSliceVar(&f.scenarios, "scenario", nil, "`names` from fix99 simulate --help (default: all)")
	flags.IntSliceVarP(&f.coverage.N, "n", "n", nil, "judge after these `numbers` of measurements (default: the scenario's)")
	flags.StringVar(&f.method, "method", "auto", "auto or paper")
	flags.IntVar(&c.Runs, "runs", 6, "K")
	flags.Float64Var(&c.Confidence, "confidence", 0.99, "the intervals' `level`")
	flags.Float64Var(&f.sensorBias, "sensor-bias", 0, "standing error to expect of a sensor, in `metres` (default: 0.15)")
	flags.Float64Var(&c.Until, "until", 0, "stop a trial once every axis is within this `half-width`")
	flags.StringVar((*string)(&c.Motion), "motion", "auto", "auto, static or moving")
	flags.StringVar((*string)(&c.Side), "side", "", "side of the sensors that the source is on: above, below, +x, -x, +y or -y")
	return cmd
}

// resolve completes f.coverage from the other flags, and checks it.
func (f *coverageFlags) resolve(given func(flag string) bool) error {
	c := &f.coverage
	switch f.method {
	case "auto":
	case "paper":
		c.Config.Paper = &estimator.Paper{}
	default:
		return usagef("--method %q is not auto or paper", f.method)
	}
	if given("sensor-bias") {
		c.Config.SensorBias = &f.sensorBias
	}
	if err := within("runs", 2, estimator.MaxRuns, c.Config.Runs); err != nil {
		return err
	}
	if err := checkLevels(c.Config.Confidence); err != nil {
		return err
	}
	if _, err := estimator.New(c.Config); err != nil {
		return err
	}
	for _, name := range f.scenarios {
		scene, err := sim.Named(name)
		if err == nil {
			err = c.Admits(&scene)
		}
		if err != nil {
			return err
		}
		c.Scenes = append(c.Scenes, scene)
	}
	if len(c.Scenes) == 0 {
		c.Scenes = slices.DeleteFunc(sim.Scenarios(), func(s sim.Scene) bool { return c.Admits(&s) != nil })
	}
	slices.Sort(c.N)
	return within("n", 1, maxStudyN, c.N...)
}
