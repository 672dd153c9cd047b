package cli

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"fix99/estimator"
	"fix99/ingest"
	"fix99/internal/pipeline"
	"fix99/internal/report"
	"fix99/internal/report/chart"
	"fix99/internal/when"
	"fix99/pseudorange"
)

// runFlags are the settings that run and demo share.
type runFlags struct {
	cmd           *cobra.Command
	config        pipeline.Config
	method        string
	paper         estimator.Paper
	truthAccuracy float64
	geoidFile     string
	zones         zonesFlag

	headless, ascii bool
	format          report.Format
	output, plot    string
	publish         string

	overriding []string // the flags that hold for every session of a recording
}

// shaping lists the flags that shape reports, and that a recording therefore
// keeps for each session. They set fields of [pipeline.Settings]. One that names a
// file must give its content as its text, as [calibrationFlag] does. Package
// ingest keeps the flags that shape decoding.
var shaping = slices.Concat(stopping, paperOnly, []string{
	"every", "restart-every", "forget-after", "confidence", "runs", "method", "seed", "clock", "height", "side", "motion", "sensor-bias", "truth",
	"antenna-height", "datum", "calibration", "grid", "geoid", "zones", "alarm", "reference",
})

var (
	stopping  = []string{"until", "duration", "from", "to"}
	paperOnly = []string{"eta", "beta", "start"}
)

func newRunFlags(cmd *cobra.Command) *runFlags {
	f := &runFlags{cmd: cmd, method: "auto"}
	f.config.Every = pipeline.Auto
	c, e, set := &f.config, &f.config.Estimator, cmd.Flags()
	set.SortFlags = false

	set.BoolVar(&f.headless, "headless", false, "write reports and show no screen; the default when output is piped")
	f.add("format", "NAME", "", "jsonl, csv, text, nmea, geojson, kml, gpx or html (default: by the output's extension, else jsonl)", into(&f.format, parseOutputFormat))
	f.complete("format", "jsonl", "csv", "text", "nmea", "geojson", "kml", "gpx", "html")
	set.StringVarP(&f.output, "output", "o", "", "add the reports to this `FILE`, or make a page if it ends in .html; works beside the screen too")
	set.StringVar(&f.publish, "publish", "", "also send each source's reports to a topic below this `ADDRESS`, as in mqtt://host/site/positions")
	f.add("every", "TIME", "auto", "data time between reports; 0 gives final ones only; auto is 1s, and longer after 10 minutes at rest", into(&c.Every, parseEvery))
	f.add("restart-every", "TIME", "", "close the estimate and begin anew this often", into(&c.RestartEvery, parseTime))
	f.add("forget-after", "TIME", "", "give a source that is silent this long its final report, and drop it", into(&c.ForgetAfter, parseTime))
	f.add("until", "METRES", "", "stop once every position axis is within this half-width", into(&e.Until, parsePositiveMetres))
	f.add("duration", "TIME", "", "stop after this time", into(&c.Duration, parseTime))
	f.addWindowFlags(&c.Window)
	set.StringVar(&f.plot, "plot", "", "draw the plan, the intervals and any errors into this .png or .svg `FILE`")
	f.add("speed", "FACTOR", "", "pace of a file; 0 is flat out (default: to suit its data on the screen, else 0)", into(&c.Speed, parseSpeed))
	set.BoolVar(&f.ascii, "ascii", false, "draw the screen with ASCII characters alone")

	set.Float64Var(&e.Confidence, "confidence", 0.99, "the intervals' `LEVEL`")
	f.add("height", "METRES", "", "the source's known z, or on the Earth its ellipsoidal height", into(&e.Height, parseOptionalMetres))
	f.choice((*string)(&e.Side), "side", "SIDE", "where the source is, seen from sensors in a plane or line", "above", "below", "+x", "-x", "+y", "-y")
	f.choice((*string)(&e.Clock), "clock", "MODEL", "the clock bias b, if not as the input suggests", "none", "constant", "per-epoch")
	e.Motion = estimator.MotionAuto
	f.choice((*string)(&e.Motion), "motion", "MODEL", "whether the source may move", "auto", "static", "moving")
	f.add("sensor-bias", "METRES", "", fmt.Sprintf("standing error to expect of one sensor; 0 leaves the bias part out (default: %v for tables)",
		pseudorange.AnchorBias), into(&e.SensorBias, parseOptionalMetres))
	f.add("truth", "POINT|FILE", "", "where the source truly is, to compare with: x,y[,z] or lat,lon[,height], a table of time,[source,]x,y[,z], or any input",
		func(text string) (err error) {
			c.Truth, err = parseTruth(text, c.Truth)
			return err
		})
	f.add("truth-accuracy", "METRES", "", "how far that table may be off; allowed for in its coverage", into(&f.truthAccuracy, parseLength))

	f.add("antenna-height", "METRES", "", "the antenna's height above its marker, whose position is then reported", into(&e.AntennaHeight, parseOptionalMetres))
	f.addCoordinateFlags()
	f.addWatchFlags()

	set.IntVar(&e.Runs, "runs", 6, "`K`, the number of parallel runs")
	f.choice(&f.method, "method", "NAME", "paper is the published algorithm exactly", "auto", "paper")
	f.add("eta", "NUMBER", "0.5", "step size of --method paper", into(&f.paper.Eta, parsePositive))
	f.add("beta", "NUMBER", "0.505", "exponent by which that step shrinks", into(&f.paper.Beta, parsePositive))
	f.add("start", "POINT", "random", "where all runs of --method paper begin: x,y[,z[,b]]", func(text string) (err error) {
		f.paper.Start, f.paper.StartB, err = parseStart(text)
		return err
	})
	set.Uint64Var(&f.paper.Seed, "seed", 1, "`NUMBER` that selects the random starts, and a demo's noise")
	return f
}

// addInputFlags declares the flags that concern real inputs.
func (f *runFlags) addInputFlags() {
	o, set := &f.config.Ingest, f.cmd.Flags()
	f.addSensorFlags(o)
	set.BoolVar(&o.Sync, "sync", false, "the sensors' clocks run free: follow them by the sources that --anchors lists")
	set.Var(&calibrationFlag{target: &f.config.Estimator.Calibration}, "calibration", "correct the sensors by what fix99 calibrate has found; none drops a recording's")
	set.StringVar(&o.Systems, "systems", "", "satellite systems to use, as `LETTERS`: G GPS, E Galileo, C BeiDou, J QZSS (default: all)")
	f.add("elevation-mask", "DEGREES", "", "leave out satellites below this elevation", into(&o.ElevationMask, parseOptional))
	f.choice(&o.Prefer, "prefer", "KIND", "what to use of a stream that has both, if not the better", "ranges", "fixes")
	set.StringArrayVar(&o.Base, "base", nil, "`INPUT` with a base station's observations, for centimetres against it; may be repeated")
	f.add("base-position", "POINT", "", "the base's marker: lat,lon,height or ECEF x,y,z (default: as the base states)", func(text string) (err error) {
		o.BasePosition, err = parseMarker(text)
		return err
	})
	set.BoolVar(&f.config.Smooth, "smooth", false, "make each report from the whole log, what came later included; not for live inputs")
	set.StringVar(&o.Record, "record", "", "keep the input in this new `FILE`, for an exact replay")
	set.BoolVar(&o.Resume, "resume", false, "with --record: replay the file if it exists, and carry on")
}

// addSensorFlags declares the flags for reading fixed sensors, which calibrate has too.
func (f *runFlags) addSensorFlags(o *ingest.Options) {
	f.cmd.Flags().StringVar(&o.Anchors, "anchors", "", "`FILE` with the sensors' positions")
	f.add("columns", "NAME=COLUMN,...", "", "which of a table's columns is which, by heading or number: range_mm=estimate,sensor=2", func(text string) error {
		o.Columns = strings.TrimPrefix(o.Columns+","+text, ",")
		return nil // package ingest checks it
	})
	f.cmd.Flags().StringVar(&o.Sigma, "sigma", "", "standard deviation of measurements that state none: a `VALUE` such as 5cm or 1ms; bare, in metres, or seconds for arrival times")
	f.add("wave-speed", "M/S", "", "speed of the signal, for times of arrival; 343 for sound (default: light's)", into(&o.WaveSpeed, parsePositive))
	f.add("allow", "CIDR", "", "accept UDP senders and TCP clients from this network only; may be repeated", func(text string) error {
		networks, err := parseNetworks(text)
		o.Allow = append(o.Allow, networks...)
		return err
	})
}

// addWindowFlags declares the flags that choose a part of a log.
func (f *runFlags) addWindowFlags(w *when.Window) {
	f.add("from", "WHEN", "", "leave out what is earlier: 2026-01-05T10:30:00 or 10:30 in UTC, or 90s from the first epoch", into(&w.From, when.Parse))
	f.add("to", "WHEN", "", "leave out what is later", into(&w.To, when.Parse))
}

func (f *runFlags) add(name, kind, preset, help string, parse func(string) error) {
	f.cmd.Flags().Var(&value{kind, preset, parse}, name, help)
}

// choice declares a flag that takes one of a few words.
func (f *runFlags) choice(target *string, name, kind, help string, words ...string) {
	list := strings.Join(words[:len(words)-1], ", ") + " or " + words[len(words)-1]
	f.add(name, kind, *target, help+": "+list, func(text string) error {
		if *target = strings.ToLower(text); !slices.Contains(words, *target) {
			return errors.New("write " + list)
		}
		return nil
	})
	f.complete(name, words...)
}

func (f *runFlags) complete(name string, words ...string) {
	// This fails only for a flag that does not exist.
	_ = f.cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp))
}

// listShaping lists the flags that a recording is to keep.
func (f *runFlags) listShaping() error {
	c, set := &f.config, f.cmd.Flags()
	for _, name := range shaping {
		// A recording must play where a table of truth or a geoid's file is not.
		if !set.Changed(name) || name == "truth" && c.Truth.Name != "" || name == "geoid" && f.geoidFile != "" {
			continue
		}
		if f.method != "paper" && slices.Contains(paperOnly, name) {
			return fmt.Errorf("--%s belongs to --method paper; the default method needs no tuning", name)
		}
		c.Ingest.Flags = append(c.Ingest.Flags, "--"+name+"="+set.Lookup(name).Value.String())
	}
	return nil
}

// settle checks the flags as a whole and completes the configuration.
func (f *runFlags) settle() error {
	c, set := &f.config, f.cmd.Flags()
	if err := f.listShaping(); err != nil {
		return err
	}
	if f.method == "paper" {
		c.Estimator.Paper = &f.paper
	}
	f.shareWithIngest()
	if c.Truth != nil {
		c.Truth.Accuracy = f.truthAccuracy
	}
	switch {
	case c.Estimator.Confidence == 0: // which package estimator would take for the default
		return errors.New("confidence 0 is not from 0.5 to below 1")
	case c.Estimator.Runs == 0:
		return fmt.Errorf("runs 0 is not from 2 to %d", estimator.MaxRuns)
	case c.Ingest.Sync && c.Estimator.Clock != "" && c.Estimator.Clock != pseudorange.ClockPerEpoch:
		return fmt.Errorf("--sync finds each message's own emission time, so it cannot go with --clock %s", c.Estimator.Clock)
	case c.Watch.Reference != nil && !set.Changed("alarm"):
		return errors.New("--reference needs --alarm METRES")
	case c.Ingest.Resume && c.Ingest.Record == "":
		return errors.New("--resume needs --record FILE")
	}
	if err := c.Window.Check(); err != nil {
		return fmt.Errorf("--from and --to: %w", err)
	}
	if f.plot != "" {
		if err := chart.CheckName(f.plot); err != nil {
			return err
		}
	}
	if _, err := estimator.New(c.Estimator); err != nil {
		return err
	}
	if err := f.loadTruth(); err != nil {
		return err
	}
	return f.checkFiles()
}
