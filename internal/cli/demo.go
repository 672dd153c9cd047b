package cli

import (
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"fix99/internal/pipeline"
	"fix99/internal/report"
	"fix99/internal/sim"
	"fix99/pseudorange"
)

// demoPeriod is the longest that a demo's screen waits for an epoch.
const demoPeriod = 100 * time.Millisecond

func newDemoCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "demo [flags] [SCENARIO]",
		Short: "Run on a built-in simulation, with no file and no device",
		Example: `  fix99 demo                              the paper's scene
  fix99 demo uwb                          a tag in a room, with biased anchors and outliers
  fix99 demo off-centre --method paper    where the published algorithm falls short
  fix99 demo acoustic --every 0 --format text`,
		Args: cobra.MaximumNArgs(1),
	}
	var list strings.Builder
	for _, scene := range sim.Scenarios() {
		fmt.Fprintf(&list, "\n  %-11s %s", scene.Name, scene.About)
		cmd.ValidArgs = append(cmd.ValidArgs, cobra.CompletionWithDesc(scene.Name, scene.About))
	}
	cmd.Long = "Scenarios:" + list.String()
	f := newRunFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		scene, err := sim.Named(append(args, "paper")[0])
		if err != nil {
			return usage(err)
		}
		f.simulate(&scene)
		return f.run(cmd.Context())
	}
	return cmd
}

// simulate makes the scene the run's input.
func (f *runFlags) simulate(scene *sim.Scene) {
	c := &f.config
	c.Simulation = &pipeline.Simulation{
		Name: "demo " + scene.Name,
		Open: func() (io.Reader, error) {
			feed, err := scene.Feed(f.paper.Seed, "")
			if err != nil {
				return nil, err
			}
			return feed.Reader(scene.N), nil
		},
	}
	if scene.Device == nil {
		c.Simulation.Length = time.Duration((scene.N-1)/scene.EpochSize()) * scene.Period
	}
	c.Ingest.WaveSpeed = scene.WaveSpeed
	if c.Truth == nil && len(scene.Path) == 0 {
		c.Truth = &report.Truth{Point: scene.Source, Flat: scene.Frame == pseudorange.Plane}
	}
	if c.Speed == nil && f.wantsScreen() {
		c.Speed = new(max(1, float64(scene.Period)/float64(demoPeriod)))
	}
}
