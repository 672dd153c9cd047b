package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"fix99/ingest"
	"fix99/internal/pipeline"
)

// inherit takes the flags that the user left out from the latest session of the
// recording among the inputs, or of the one being resumed, and returns those it took.
//
// What the user gives to a replay holds for all its sessions. What is given to a
// resumed run holds for the new session, except when to stop, which is the run's.
func (f *runFlags) inherit() (taken []string, err error) {
	c, set := &f.config, f.cmd.Flags()
	c.Recorded = f.settingsOf
	var recorded []string
	if c.Ingest.Resume {
		recorded = withoutStopping(ingest.LatestFlags(c.Ingest.Record))
	} else if len(c.Inputs) == 1 {
		recorded = ingest.LatestFlags(c.Inputs[0])
	}
	for _, name := range shaping {
		if set.Changed(name) && !c.Ingest.Resume {
			f.overriding = append(f.overriding, name)
		}
	}
	return f.take(recorded)
}

func splitFlag(flag string) (name, text string) {
	name, text, _ = strings.Cut(strings.TrimPrefix(flag, "--"), "=")
	return name, text
}

func withoutStopping(flags []string) []string {
	return slices.DeleteFunc(slices.Clone(flags), func(flag string) bool {
		name, _ := splitFlag(flag)
		return slices.Contains(stopping, name)
	})
}

// take sets those of the recorded flags that are not set yet, and returns them.
func (f *runFlags) take(recorded []string) (taken []string, err error) {
	set := f.cmd.Flags()
	ownMethod := set.Changed("method") && f.method != "paper"
	for _, flag := range recorded {
		name, text := splitFlag(flag)
		if !slices.Contains(shaping, name) || set.Changed(name) || ownMethod && slices.Contains(paperOnly, name) {
			continue
		}
		if err := set.Set(name, text); err != nil {
			return nil, fmt.Errorf("the recording holds an %w; give --%s yourself", err, name)
		}
		taken = append(taken, shortFlag(flag))
	}
	return taken, nil
}

// settingsOf returns the settings of a recorded session. They come from its flags
// as those of a command line do, so no flag needs any code here.
func (f *runFlags) settingsOf(recorded []string) (pipeline.Settings, error) {
	common := slices.DeleteFunc(slices.Clone(f.config.Ingest.Flags), func(flag string) bool {
		name, _ := splitFlag(flag)
		return !slices.Contains(f.overriding, name) && !slices.Contains(stopping, name)
	})
	session := newRunFlags(new(cobra.Command))
	session.addInputFlags()
	session.truthAccuracy = f.truthAccuracy
	for _, flags := range [][]string{common, withoutStopping(recorded)} {
		if _, err := session.take(flags); err != nil {
			return pipeline.Settings{}, err
		}
	}
	if err := session.settle(); err != nil {
		return pipeline.Settings{}, usagef("with the flags of a recorded session: %w", err)
	}
	if table := f.config.Truth; table != nil && table.Name != "" { // which is never recorded
		session.config.Truth = table
	}
	if f.geoidFile != "" { // nor is this
		session.config.Coordinates.Geoid = f.config.Coordinates.Geoid
	}
	return session.config.Settings, nil
}

// shareWithIngest passes on the flags that shape decoding too. A replay's sessions
// have their own, which only the user's override; a new table of anchors needs the height.
func (f *runFlags) shareWithIngest() {
	e, o := &f.config.Estimator, &f.config.Ingest
	given := func(name string) bool {
		return f.config.Recorded == nil || o.Resume || slices.Contains(f.overriding, name)
	}
	if given("clock") {
		o.Clock = e.Clock
	}
	if given("height") || o.Anchors != "" {
		o.Height = e.Height
	}
}
