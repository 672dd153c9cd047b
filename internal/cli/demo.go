package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"fix99/ingest"
	"fix99/internal/pipeline"
	"fix99/internal/report"
	"fix99/internal/sim"
	"fix99/internal/truth"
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
  fix99 demo rtk                          a rover against a base station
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
		if scene.Base != nil {
			remove, err := f.simulateBase(scene.Base)
			if err != nil {
				return err
			}
			defer remove()
		}
		if f.config.Truth == nil {
			f.config.Truth, err = truthOf(&scene)
		}
		if err != nil {
			return err
		}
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
	if c.Speed == nil && f.wantsScreen() {
		c.Speed = new(max(1, float64(scene.Period)/float64(demoPeriod)))
	}
}

// simulateBase makes a scene the run's base, by way of a file that the caller removes.
func (f *runFlags) simulateBase(scene *sim.Scene) (remove func(), err error) {
	feed, err := scene.Feed(f.paper.Seed, "")
	if err != nil {
		return nil, err
	}
	file, err := os.CreateTemp("", "fix99-demo-base-*.obs")
	if err != nil {
		return nil, err
	}
	remove = func() { _ = os.Remove(file.Name()) }
	_, err = io.Copy(file, feed.Reader(scene.N))
	if err = errors.Join(err, file.Close()); err != nil {
		remove()
		return nil, err
	}
	in := &f.config.Ingest
	in.Base, in.BasePosition = []string{file.Name()}, cmp.Or(in.BasePosition, &scene.Source)
	return remove, nil
}

// truthOf returns where the scene's source is at each of its epochs.
func truthOf(scene *sim.Scene) (*truth.Table, error) {
	flat := scene.Frame == pseudorange.Plane
	if len(scene.Path) == 0 {
		return truth.Point(report.Truth{Point: scene.Source, Flat: flat}), nil
	}
	track := &ingest.Track{Timed: true, Flat: flat}
	for epoch := range 2 * scene.N / scene.EpochSize() { // fewer satellites may be in view than is usual
		elapsed := time.Duration(epoch) * scene.Period
		track.Points = append(track.Points, ingest.TrackPoint{Time: scene.Start() + pseudorange.Time(elapsed), Position: scene.At(elapsed)})
	}
	return truth.New("the simulation", track)
}
