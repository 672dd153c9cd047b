package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"fix99/estimator"
	"fix99/ingest"
	"fix99/internal/pipeline"
	"fix99/internal/report"
	"fix99/tui"
)

const (
	// keptHistories is the number of sources whose convergence is kept from
	// the start, at some 70 KB each. On the screen, others get theirs when first shown.
	keptHistories = 200
	// maxSummaries is the number of sources summed up when the screen closes.
	maxSummaries = 10
)

func newRunCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "run [flags] INPUT...",
		Short: "Locate a source, on the screen or headless",
		Example: `  fix99 run /dev/ttyUSB0                          survey a GPS antenna on the screen
  fix99 run ranges.csv --anchors anchors.csv      replay a log of ranges
  fix99 run ranges.csv --every 0 --format text    just the answer
  fix99 run station.crx.gz nav.rnx.gz -o day.html  a page to hand over
  fix99 run udp://:5005 --headless --output log.jsonl --record raw.f99 --resume`,
		Long: `INPUT is a file, - for standard input, a serial device (/dev/ttyUSB0, COM3,
serial:///dev/ttyUSB0?baud=115200), udp://host:port, tcp://host:port,
tcp-listen://:port, mqtt://host:port/topic/filter, gpsd://host:port or
ntrip://host:port/mount. Its format is detected.

The exit status is 0 with a result, 1 with none or on a failure, and 2 for a
wrong command line.`,
		Args: func(_ *cobra.Command, inputs []string) error {
			if len(inputs) == 0 {
				return errors.New("run needs an input: a file, -, a serial device or an address; with none at hand, try 'fix99 demo'")
			}
			return nil
		},
	}
	f := newRunFlags(cmd)
	f.addInputFlags()
	cmd.RunE = func(cmd *cobra.Command, inputs []string) error {
		f.config.Inputs = inputs
		remove, err := f.spoolStdin(cmd.Context())
		defer remove()
		if err != nil {
			return err
		}
		taken, err := f.inherit()
		if err != nil {
			return err
		}
		if len(taken) == 0 {
			return f.run(cmd.Context())
		}
		inherited := "as recorded: " + strings.Join(taken, " ")
		tell(inherited)
		return f.run(cmd.Context(), inherited)
	}
	return cmd
}

// tell writes a line of diagnostics.
func tell(text string) { fmt.Fprintln(os.Stderr, "fix99: "+report.Printable(text)) }

// wantsScreen reports whether there is a terminal that nothing else lays claim to.
func (f *runFlags) wantsScreen() bool {
	reportsOnStdout := f.output == "-" || f.output == "" && f.format != ""
	dataTyped := slices.Contains(f.config.Inputs, "-") && isTerminal(os.Stdin)
	return !f.headless && !reportsOnStdout && !dataTyped && isTerminal(os.Stdout)
}

// run carries out run or demo. The operator has been given the notices.
func (f *runFlags) run(ctx context.Context, notices ...string) (err error) {
	if err := f.settle(); err != nil {
		return usage(err)
	}
	c := f.config
	result, err := f.openResult()
	if err != nil {
		return err
	}
	c.Screen = f.wantsScreen()
	if c.Screen || result.wanted() {
		c.Histories = keptHistories
	}
	published, err := parsePublication(f.publish)
	if err != nil {
		return err
	}
	out, err := f.openOutput(c.Screen)
	if err != nil {
		return err
	}
	defer func() { err = cmp.Or(err, out.close()) }()
	bar := newProgressBar(os.Stderr)
	defer bar.clear()
	c.Progress = func(share float64) { bar.show(share, "") }
	c.Notice = func(text string) { bar.clear(); tell(text) }
	c.Report, c.Flush, c.Log, c.Continued = out.write, out.flush, out.log, out.continued
	if out.onTerminal {
		c.Report = func(r *report.Report) error { bar.clear(); return cmp.Or(out.write(r), out.flush()) }
	}
	c.Report = result.beside(published.beside(c.Report))

	p, err := pipeline.Open(ctx, c)
	bar.clear()
	if errors.Is(err, ingest.ErrUsage) {
		return usage(err)
	} else if err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	published.start(p.Controls().Notify, cancel)
	onHangup(ctx, cancel, func() {
		if err := out.reopen(); err != nil {
			p.Controls().Notify(err.Error())
		}
	})
	if c.Screen {
		err = f.show(ctx, p)
	} else {
		err = p.Run(ctx)
	}
	bar.clear()
	err = errors.Join(published.finish(), err)
	if errors.Is(err, pipeline.ErrSpent) {
		return usage(err) // so that a service manager does not try again
	}
	for _, line := range p.Summary().Score.Lines(c.Truth) {
		tell(line)
	}
	return cmp.Or(err, result.write(p, c.Truth, notices))
}

// onHangup serves both meanings of SIGHUP: the terminal is gone, or the log has
// been rotated.
func onHangup(ctx context.Context, stop, reopen func()) {
	hadTerminal := isTerminal(os.Stdout)
	hangups := make(chan os.Signal, 1)
	signal.Notify(hangups, syscall.SIGHUP)
	go func() {
		for {
			select {
			case <-ctx.Done():
				return
			case <-hangups:
			}
			if hadTerminal && !isTerminal(os.Stdout) {
				stop()
			} else {
				reopen()
			}
		}
	}()
}

// show runs the pipeline beside the screen until either ends, and leaves a
// summary in the terminal.
func (f *runFlags) show(ctx context.Context, p *pipeline.Pipeline) error {
	ctx, cancel := context.WithCancel(ctx)
	done := make(chan error)
	go func() {
		err := p.Run(ctx)
		cancel()
		done <- err
	}()
	screenErr := tui.Run(ctx, tui.Options{
		Frame: func(source string) tui.Frame { return frameOf(p.View(source)) },
		Send:  func(c tui.Command) { obey(p.Controls(), c) },
		ASCII: f.ascii,
		Save:  func(s estimator.Snapshot) (string, error) { return saveReport(p.ReportOf(&s)) },
	})
	cancel()
	err := awaitEnd(done)
	if screenErr != nil {
		return fmt.Errorf("cannot show the screen: %w; try --headless", screenErr)
	}

	for _, event := range p.View("").Events {
		if event.Problem {
			tell(event.Text)
		}
	}
	run := p.Summary()
	results, sources := run.Results, run.Sources
	var summary strings.Builder
	for _, result := range results[:min(len(results), maxSummaries)] {
		if result.Report.Estimate != nil || err == nil {
			err = cmp.Or(err, report.WriteOne(&summary, report.Text, result.Report))
		}
	}
	if sources > maxSummaries {
		fmt.Fprintf(&summary, "and %d more sources; --output keeps them all\n", sources-maxSummaries)
	}
	text := summary.String()
	if f.ascii {
		text = strings.NewReplacer("±", "+/-", "°", " deg").Replace(text)
	}
	fmt.Print(text)
	return err
}

// awaitEnd waits for a run that has been told to stop, and says so if that takes long.
func awaitEnd(done <-chan error) error {
	const prompt = 2 * time.Second
	hint := time.AfterFunc(prompt, func() { tell("still writing the last reports; Ctrl-C twice abandons them") })
	defer hint.Stop()
	return <-done
}
