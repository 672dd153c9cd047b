package cli

import (
	"errors"
	"os"

	"fix99/internal/report"
	"fix99/internal/safefile"
)

// output is where reports go.
type output struct {
	write                func(*report.Report) error
	flush, reopen, close func() error
	onTerminal           bool
	log                  *report.File // nil unless it is a file
	continued            bool         // it holds an earlier run's reports
}

func (f *runFlags) openOutput(screen bool) (output, error) {
	nothing := func() error { return nil }
	none := output{write: func(*report.Report) error { return nil }, flush: nothing, reopen: nothing, close: nothing}
	if f.wantsPage() {
		return none, nil
	}
	format, err := report.FormatOf(f.output)
	if f.format != "" {
		format = f.format
	} else if err != nil {
		return output{}, usagef("--output %s: %w", f.output, err)
	}
	switch {
	case f.output != "" && f.output != "-":
		file, err := report.OpenFile(f.output, format, f.config.Ingest.Resume)
		if errors.Is(err, report.ErrForeign) {
			return output{}, usage(err)
		} else if err != nil {
			return output{}, err
		}
		return output{write: file.Write, flush: file.Flush, reopen: file.Reopen, close: file.Close, log: file, continued: file.Continued()}, nil
	case screen:
		return none, nil
	}
	w := report.NewWriter(safefile.Lines{File: os.Stdout}, format)
	return output{write: w.Write, flush: w.Flush, reopen: nothing, close: w.Close, onTerminal: isTerminal(os.Stdout)}, nil
}
