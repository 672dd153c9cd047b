package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"fix99/estimator"
	"fix99/ingest"
	"fix99/internal/report"
	"fix99/internal/report/chart"
	"fix99/internal/safefile"
	"fix99/pseudorange"
)

// anchorsFlags are the settings of anchors. It shares those of run that apply.
type anchorsFlags struct{ runFlags }

func newAnchorsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "anchors [--anchors KNOWN.csv] [--output ANCHORS.csv] [flags] INPUT...",
		Short: "Find the anchors' positions from the measurements alone",
		Example: `  fix99 anchors --output anchors.csv pairs.csv                     from ranges between them
  fix99 anchors --anchors known.csv -o anchors.csv /dev/ttyACM0    from a tag carried around
  fix99 run --anchors anchors.csv /dev/ttyACM0                     use them`,
		Long: `An anchor is to be found if KNOWN.csv has no row for it, or one with empty x and y;
a z there is its known height. With none known, the first anchor is the origin,
the second lies on +x and the third has y > 0. A live input is read until the
intervals stop shrinking, or until Ctrl-C.`,
		DisableFlagsInUseLine: true,
		Args: func(_ *cobra.Command, inputs []string) error {
			if len(inputs) == 0 {
				return errors.New("anchors needs an input: a file, -, a serial device or an address")
			}
			return nil
		},
	}
	f := &anchorsFlags{runFlags{cmd: cmd}}
	c, e, set := &f.config, &f.config.Estimator, cmd.Flags()
	set.SortFlags = false
	f.addSensorFlags(&c.Ingest)
	set.Lookup("anchors").Usage = "`FILE` with what is known of the anchors"
	set.StringVarP(&f.output, "output", "o", "", "write all the anchors to this `FILE`, for --anchors")
	f.add("format", "NAME", "", "print a report of each anchor found, in place of the table: jsonl, csv, text or geojson", into(&f.format, report.ParseFormat))
	set.StringVar(&f.plot, "plot", "", "draw the layout into this .png or .svg `FILE`")
	f.add("until", "METRES", "", "live, stop once every anchor is within this half-width", into(&e.Until, parsePositiveMetres))
	f.add("duration", "TIME", "", "stop after this time", into(&c.Duration, parseTime))
	set.Float64Var(&e.Confidence, "confidence", 0.99, "the intervals' `LEVEL`")
	f.add("height", "METRES", "", "the carried source's known z, or on the Earth its ellipsoidal height", into(&e.Height, parseOptionalMetres))
	f.choice((*string)(&e.Side), "side", "SIDE", "where the source is, seen from the anchors", "above", "below", "+x", "-x", "+y", "-y")
	f.choice((*string)(&e.Clock), "clock", "MODEL", "the clock bias b, if not as the input suggests", "none", "constant", "per-epoch")
	f.add("sensor-bias", "METRES", "", fmt.Sprintf("standing error to expect of a range (default: %v)", pseudorange.AnchorBias), into(&e.SensorBias, parseOptionalMetres))
	set.StringVar(&c.Ingest.Record, "record", "", "keep the input in this new `FILE`")
	cmd.RunE = func(cmd *cobra.Command, inputs []string) error {
		c.Inputs, c.Ingest.SeekAnchors, c.Ingest.Clock, c.Ingest.Height = inputs, true, e.Clock, e.Height
		if err := f.check(); err != nil {
			return usage(err)
		}
		err := f.run(cmd.Context())
		if errors.Is(err, ingest.ErrUsage) {
			return usage(err)
		}
		return err
	}
	return cmd
}

// check refuses at the start what would fail at the end.
func (f *anchorsFlags) check() error {
	if f.output == "-" {
		return errors.New("--output needs a file's name")
	}
	if f.config.Estimator.Confidence == 0 {
		return errors.New("confidence 0 is not from 0.5 to below 1")
	}
	_, err := estimator.New(f.config.Estimator)
	if f.plot != "" {
		err = cmp.Or(err, chart.CheckName(f.plot), checkFolder(f.plot))
	}
	if f.output != "" {
		err = cmp.Or(err, checkFolder(f.output), report.CheckAnchorsFile(f.output))
	}
	return cmp.Or(err, f.checkFiles())
}

func (f *anchorsFlags) run(ctx context.Context) error {
	reader, err := ingest.Open(f.config.Inputs, f.config.Ingest)
	if err != nil {
		return err
	}
	layout := report.Layout{Confidence: f.config.Estimator.Confidence}
	layout.Frame, layout.Listed = reader.Anchors()
	s := siteSurvey{flags: f, bar: newProgressBar(os.Stderr), mode: reader.Mode()}
	if s.survey, err = estimator.NewAnchorSurvey(f.config.Estimator, layout.Frame, layout.Listed); err != nil {
		return errors.Join(err, reader.Close())
	}
	if err := s.read(ctx, reader); err != nil {
		return err
	}
	if s.mode == ingest.Live { // Ctrl-C ends the measuring, and a second one the program
		ctx = context.WithoutCancel(ctx)
	}
	var warnings []estimator.Warning
	layout.Found, warnings, err = s.survey.Solve(ctx, func(share float64) { s.bar.show(share, "fitting") })
	s.bar.clear()
	if ctx.Err() != nil {
		return errors.New("interrupted, so nothing is written")
	} else if err != nil {
		return err
	}
	return f.hand(&layout, warnings)
}

// hand gives the result to the operator, in each form that was asked for.
func (f *anchorsFlags) hand(layout *report.Layout, warnings []estimator.Warning) error {
	var err error
	if f.format == "" {
		err = layout.WriteTable(os.Stdout)
	} else {
		err = layout.WriteReports(os.Stdout, f.format)
	}
	for _, s := range layout.Found {
		warnings = append(warnings, s.Warnings...)
		if !report.Bounded(s.Estimate) {
			warnings = append(warnings, estimator.Warning{Message: fmt.Sprintf("anchor %q is not found: %s", s.Source, cmp.Or(s.Waiting, "too few ranges reach it"))})
		}
	}
	for _, w := range warnings {
		tell("warning: " + w.Message)
	}
	if !slices.ContainsFunc(layout.Found, func(s estimator.Snapshot) bool { return report.Bounded(s.Estimate) }) {
		return cmp.Or(err, errors.New("no anchor was found"))
	}
	if f.output != "" {
		err = errors.Join(safefile.Replace(f.output, layout.AnchorsFile()), err)
	}
	if f.plot != "" {
		err = errors.Join(chart.WriteLayout(f.plot, layout), err)
	}
	return err
}

// siteSurvey reads the measurements of anchors.
type siteSurvey struct {
	flags  *anchorsFlags
	survey *estimator.AnchorSurvey
	bar    *progressBar
	mode   ingest.Mode

	n     int
	first pseudorange.Time
	began time.Time // by the ticks, from the first measurement

	// The live input is fitted at growing intervals.
	due    time.Duration
	widths []float64 // the widest half-width at each fit
}

// read takes in the inputs to their end, or live ones until there is enough.
func (s *siteSurvey) read(ctx context.Context, reader *ingest.Reader) error {
	if s.mode == ingest.Live {
		tell("measuring; carry any tag slowly all over the site, and past each anchor")
	}
	err := reader.Run(ctx, ingest.Handler{
		Epoch:  s.add,
		Tick:   func(t ingest.Tick) error { return s.tick(ctx, t) },
		Notice: func(n ingest.Notice) { s.bar.clear(); tell(n.String()) },
	})
	s.bar.clear()
	if errors.Is(err, errEnough) || ctx.Err() != nil {
		err = nil
	}
	if skipped, dropped := reader.Lost(); skipped+dropped > 0 {
		tell(fmt.Sprintf("%d skipped, %d dropped", skipped, dropped))
	}
	return cmp.Or(err, reader.Close())
}

func (s *siteSurvey) add(e *pseudorange.Epoch) error {
	if s.n == 0 {
		s.first = e.Time
	}
	if limit := s.flags.config.Duration; limit > 0 && e.Time.Sub(s.first) >= limit && s.mode != ingest.Live {
		return errEnough
	}
	s.n += len(e.Measurements)
	return s.survey.Add(e)
}

const (
	// The first live fit is after firstFit, and each later one fitGrowth times as late.
	firstFit, fitGrowth = 4 * time.Second, 1.3
	// There is enough when the widest interval has not shrunk to below shrunk of
	// what it was patientFits fits ago, when under half of the time had passed.
	shrunk, patientFits = 0.9, 3
)

// tick shows the progress of a live input, and ends it when there is enough.
func (s *siteSurvey) tick(ctx context.Context, t ingest.Tick) error {
	if s.mode != ingest.Live && s.mode != ingest.Piped || s.n == 0 {
		return nil
	}
	if s.began.IsZero() {
		s.began, s.due = t.Now, firstFit
	}
	lasted := t.Now.Sub(s.began)
	if lasted >= livePipe {
		s.mode = ingest.Live
	}
	if lasted >= s.due {
		s.due = time.Duration(fitGrowth * float64(lasted))
		s.widths = append(s.widths, s.widest(ctx))
	}
	share, label := s.progress(lasted), fmt.Sprintf("%d measurements", s.n)
	if n := len(s.widths); n > 0 && !math.IsInf(s.widths[n-1], 1) {
		label += fmt.Sprintf(", within %.2f m", s.widths[n-1])
	}
	if s.bar.show(share, label); share >= 1 {
		return errEnough
	}
	return nil
}

// widest returns the widest half-width so far, which is infinite while an anchor is
// not found, is ambiguous or is held only loosely.
func (s *siteSurvey) widest(ctx context.Context) (half float64) {
	found, _, err := s.survey.Solve(ctx, nil)
	if err != nil {
		return math.Inf(1)
	}
	for _, a := range found {
		if a.Estimate == nil || a.Warnings != nil {
			return math.Inf(1)
		}
		for _, axis := range a.Estimate.Axes {
			half = max(half, axis.HalfWidth)
		}
	}
	return half
}

// progress returns the share gathered of what is enough.
func (s *siteSurvey) progress(lasted time.Duration) (share float64) {
	c, n := &s.flags.config, len(s.widths)
	if c.Duration > 0 {
		share = float64(lasted) / float64(c.Duration)
	}
	switch {
	case n > 0 && c.Estimator.Until > 0:
		return max(share, c.Estimator.Until/s.widths[n-1])
	case n == 0 || c.Duration > 0:
		return share
	}
	steady := 0
	for _, half := range slices.Backward(s.widths) {
		if !(s.widths[n-1]/half >= shrunk) || math.IsInf(s.widths[n-1], 1) {
			break
		}
		steady++
	}
	return float64(steady) / (patientFits + 1)
}
