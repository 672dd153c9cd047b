//go:build linux

// Speed measures a fix99 binary against each speed target, side by side with
// its yardstick, and prints which hold. Run it by make bench on an idle machine.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"strings"

	"fix99/internal/study"
)

// bench is one run of all the measurements.
type bench struct {
	fix99   string // the binary
	before  string // an earlier release's, or ""
	data    string // the folder of recorded data
	work    string // a folder for inputs
	repeats int

	table  study.Table
	missed int
}

func main() {
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "speed:", err)
		os.Exit(1)
	}
}

func run() (err error) {
	b := bench{table: study.Table{Header: []string{"work", "measured", "target", "verdict"}}}
	flag.StringVar(&b.fix99, "fix99", "./fix99", "the `binary` to measure")
	flag.StringVar(&b.before, "before", "", "an earlier release's `binary`, which is not to be the faster")
	flag.StringVar(&b.data, "data", "../shared/data", "the `folder` of recorded data")
	flag.IntVar(&b.repeats, "repeats", 3, "how often to run each command; the fastest counts")
	only := flag.String("only", "", "measure only the `parts` whose names hold this text")
	flag.Parse()

	if b.work, err = os.MkdirTemp("", "fix99-speed"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(b.work)) }()

	for _, part := range b.parts() {
		if !strings.Contains(part.name, *only) {
			continue
		}
		fmt.Fprintln(os.Stderr, "measuring", part.name)
		if err := part.measure(); absent(err) {
			b.table.Rows = append(b.table.Rows, []string{part.name, err.Error(), "", "skipped"})
		} else if err != nil {
			b.judge(part.name, false, "", "%v", err)
		}
	}
	if err := b.table.WriteText(os.Stdout); err != nil {
		return err
	}
	if b.missed > 0 {
		return fmt.Errorf("missed %d of %d targets", b.missed, len(b.table.Rows))
	}
	return nil
}

// judge adds a row to the table.
func (b *bench) judge(work string, holds bool, target, format string, figures ...any) {
	verdict := "pass"
	if !holds {
		verdict = "MISS"
		b.missed++
	}
	b.table.Rows = append(b.table.Rows, []string{work, fmt.Sprintf(format, figures...), target, verdict})
}
