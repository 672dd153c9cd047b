package cli

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"fix99/estimator"
	"fix99/geo"
	"fix99/ingest"
	"fix99/internal/safefile"
	"fix99/pseudorange"
)

// calibrateFlags are the settings of calibrate.
type calibrateFlags struct {
	points, output string
	at             []float64
	source         string
	duration       time.Duration
	ingest         ingest.Options
}

func newCalibrateCommand() *cobra.Command {
	var f calibrateFlags
	cmd := &cobra.Command{
		Use:   "calibrate (--points POINTS.csv | --at POINT INPUT...) --output SITE.json",
		Short: "Learn what a site's sensors read wrong, from known places",
		Example: `  fix99 calibrate --at 2,1.5,1 --output site.json /dev/ttyACM0   one more place, live
  fix99 calibrate --points points.csv --output site.json         from logs
  fix99 run --calibration site.json /dev/ttyACM0                 use it`,
		Long: `Keep the source still at each place, and spread the places over the site. One
helps a little, and six to ten give most of the gain. POINTS.csv is a table of
file,x,y[,z] or file,lat,lon,height, with files relative to it.`,
		DisableFlagsInUseLine: true,
		Args:                  func(_ *cobra.Command, inputs []string) error { return f.check(inputs) },
		RunE:                  func(cmd *cobra.Command, inputs []string) error { return f.run(cmd.Context(), inputs) },
	}
	set, declare := cmd.Flags(), runFlags{cmd: cmd}
	set.SortFlags = false
	set.StringVar(&f.points, "points", "", "calibrate anew on the logs that this `FILE` lists")
	declare.add("at", "POINT", "", "add the place where the source is: x,y[,z] or lat,lon,height", func(text string) (err error) {
		f.at, err = parseNumbers(text)
		if err != nil || len(f.at) < 2 || len(f.at) > 3 {
			return errors.New("write x,y or x,y,z or lat,lon,height")
		}
		return nil
	})
	set.StringVarP(&f.output, "output", "o", "", "the calibration's `FILE`")
	set.StringVar(&f.source, "source", "", "the `NAME` of the source at the known place, if the input has several")
	declare.add("duration", "TIME", "", "measure this long at a place (default: all of a file; live, until it is enough)", into(&f.duration, parseTime))
	declare.choice((*string)(&f.ingest.Clock), "clock", "MODEL", "the clock bias b, if not as the input suggests", "none", "constant", "per-epoch")
	declare.add("height", "METRES", "", "that of sensors with only a latitude and a longitude; give run the same", into(&f.ingest.Height, parseOptional))
	declare.addSensorFlags(&f.ingest)
	return cmd
}

func (f *calibrateFlags) check(inputs []string) error {
	switch {
	case (f.points == "") == (f.at == nil):
		return errors.New("calibrate needs either --points POINTS.csv, or --at X,Y[,Z] and an input")
	case f.points != "" && len(inputs) > 0:
		return fmt.Errorf("--points takes no input such as %s: its table lists the logs", inputs[0])
	case f.at != nil && len(inputs) == 0:
		return errors.New("--at needs an input: a file, -, a serial device or an address")
	case f.output == "" || f.output == "-":
		return errors.New("calibrate needs --output SITE.json")
	}
	return nil
}

func (f *calibrateFlags) run(ctx context.Context, inputs []string) error {
	// Nobody should measure for minutes to learn that the result cannot be kept.
	if _, err := f.earlier(); err != nil {
		return usage(err)
	}
	if err := checkFolder(f.output); err != nil {
		return err
	}
	visits, err := f.visitAll(ctx, inputs)
	if errors.Is(err, ingest.ErrUsage) {
		return usage(err)
	} else if err != nil {
		return err
	}
	c, err := f.update(ctx, visits)
	if err != nil {
		return err
	}
	fmt.Print(c.Summary())
	for _, warning := range c.Doubts() {
		tell("warning: " + warning)
	}
	return nil
}

// update calibrates on some visits, and with --at on the output's places too, and
// replaces the output. Operators who share the file take turns at this.
func (f *calibrateFlags) update(ctx context.Context, visits []*estimator.Visit) (*estimator.Calibration, error) {
	const longestTurn = 5 * time.Minute
	path := f.output
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	turn, cancel := context.WithTimeout(ctx, longestTurn)
	defer cancel()
	release, err := safefile.Reserve(turn, path)
	if err != nil {
		return nil, fmt.Errorf("cannot write %s: %w", f.output, err)
	}
	defer release()

	earlier, err := f.earlier()
	if err != nil {
		return nil, err
	}
	anew := earlier != nil && f.points != ""
	if anew {
		earlier = nil
	}
	bar := newProgressBar(os.Stderr)
	c, err := estimator.CalibrateContext(ctx, func(share float64) { bar.show(share, "fitting") }, earlier, visits...)
	bar.clear()
	if ctx.Err() != nil {
		return nil, fmt.Errorf("interrupted, so %s is left as it was", f.output)
	} else if err != nil {
		return nil, err
	}
	data, err := c.Encode()
	if err != nil {
		return nil, err
	}
	if err := safefile.Replace(path, data); err != nil {
		return nil, err
	}
	if anew {
		tell(f.output + " held another calibration, which is replaced")
	}
	return c, nil
}

// earlier returns the calibration that the output holds, or nil if it is absent
// or empty. Anything else must not be overwritten, nor the log of a run that has
// yet to write to it.
func (f *calibrateFlags) earlier() (c *estimator.Calibration, err error) {
	info, err := os.Stat(f.output)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, nil
	case err == nil && !info.Mode().IsRegular():
		return nil, fmt.Errorf("--output %s is not a plain file; choose another name", f.output)
	case err == nil && info.Size() == 0:
		file, err := safefile.Open(f.output, 0)
		if err != nil {
			return nil, err
		}
		return nil, file.Close()
	}
	if c, err = loadCalibration(f.output); err != nil {
		return nil, fmt.Errorf("--output %s is left as it is: %w; choose another name", f.output, err)
	}
	return c, nil
}

// visitAll reads the place of --at, or those of --points.
func (f *calibrateFlags) visitAll(ctx context.Context, inputs []string) ([]*estimator.Visit, error) {
	if f.at != nil {
		v, err := f.visit(ctx, typedPlace(f.at), inputs)
		return []*estimator.Visit{v}, err
	}
	places, err := ingest.ReadPlaces(f.points)
	if err != nil {
		return nil, err
	}
	visits := make([]*estimator.Visit, len(places))
	for i, p := range places {
		visits[i], err = f.visit(ctx, p, []string{p.Path})
		if err != nil {
			return nil, err
		}
	}
	return visits, nil
}

// typedPlace returns the place of two or three numbers, which also name it.
func typedPlace(v []float64) ingest.Place {
	if len(v) == 2 {
		return ingest.Place{Name: fmt.Sprintf("%v,%v", v[0], v[1]), Frame: pseudorange.Plane, Position: geo.Vec{X: v[0], Y: v[1]}}
	}
	return ingest.Place{Name: fmt.Sprintf("%v,%v,%v", v[0], v[1], v[2]), Position: geo.Vec{X: v[0], Y: v[1], Z: v[2]}}
}
