package cli

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"fix99/ingest"
	"fix99/internal/pipeline"
	"fix99/internal/report"
	"fix99/internal/report/chart"
	"fix99/internal/report/page"
	"fix99/internal/safefile"
	"fix99/internal/truth"
)

// pageFormat is no format of reports: a page is written once, at the end.
const pageFormat report.Format = "html"

func parseOutputFormat(name string) (report.Format, error) {
	if strings.EqualFold(name, string(pageFormat)) {
		return pageFormat, nil
	}
	format, err := report.ParseFormat(name)
	if err != nil {
		return "", errors.New("write jsonl, csv, text, nmea, geojson, kml, gpx or html")
	}
	return format, nil
}

func (f *runFlags) wantsPage() bool {
	extension := strings.ToLower(filepath.Ext(f.output))
	return f.format == pageFormat || f.format == "" && (extension == ".html" || extension == ".htm")
}

// What a plot and a page hold at most.
const (
	maxDrawn  = 10000 // sources
	maxListed = 1000  // estimates of a few sources
)

// result makes the plot and the page. Without either it does nothing.
type result struct {
	plot, page string // their files; "-" is stdout

	latest   []*report.Report // each source's last final report with a position
	index    map[string]int   // into that, by source
	closed   []*report.Report // the first of all such reports
	unlisted int              // the others
}

// openResult fails at the start of a run where the files could not be written at its end.
func (f *runFlags) openResult() (*result, error) {
	r := &result{plot: f.plot, index: map[string]int{}}
	if f.wantsPage() {
		r.page = cmp.Or(f.output, "-")
	}
	if r.plot != "" {
		if err := checkFolder(r.plot); err != nil {
			return nil, err
		}
	}
	if r.page == "" || r.page == "-" {
		return r, nil
	}
	err := page.CheckFile(r.page)
	if errors.Is(err, report.ErrForeign) {
		return nil, usage(err)
	}
	return r, cmp.Or(err, checkFolder(r.page))
}

func (r *result) wanted() bool { return r.plot != "" || r.page != "" }

// beside returns a function that writes a report, and keeps it if it is needed.
func (r *result) beside(write func(*report.Report) error) func(*report.Report) error {
	if !r.wanted() {
		return write
	}
	return func(rep *report.Report) error {
		if rep.Final && rep.Estimate != nil {
			r.keep(rep)
		}
		return write(rep)
	}
}

func (r *result) keep(final *report.Report) {
	if i, known := r.index[final.Source]; known {
		r.latest[i] = final
	} else if len(r.latest) < maxDrawn {
		r.index[final.Source], r.latest = len(r.latest), append(r.latest, final)
	}
	if len(r.closed) < maxListed {
		r.closed = append(r.closed, final)
	} else {
		r.unlisted++
	}
}

// sources returns those that have a position, and says what is missing of them.
func (r *result) sources(results []pipeline.Result, all int) (sources []chart.Source, omissions []string) {
	followed := map[string]bool{}
	for _, result := range results {
		if result.Report.Estimate != nil {
			sources = append(sources, chart.Source{Report: result.Report, History: result.History, Trail: result.Trail})
			followed[result.Report.Source] = true
		}
	}
	moved := false
	for _, final := range r.latest {
		if !followed[final.Source] {
			sources, moved = append(sources, chart.Source{Report: final}), moved || final.Estimate.Velocity != nil
		}
	}
	if len(sources) < all {
		omissions = append(omissions, fmt.Sprintf("%d of %d sources are shown; the others have no position, came back after being forgotten, or are beyond the first %d", len(sources), all, maxDrawn))
	}
	if moved {
		omissions = append(omissions, fmt.Sprintf("tracks are drawn for the first %d sources only", keptHistories))
	}
	return sources, omissions
}

// write makes the files, after the run.
func (r *result) write(p *pipeline.Pipeline, table *truth.Table, notices []string) (err error) {
	if !r.wanted() {
		return nil
	}
	summary := p.Summary()
	sources, omissions := r.sources(summary.Results, summary.Sources)
	if len(sources) == 0 {
		return fmt.Errorf("%s: no source has a position to draw", cmp.Or(r.plot, r.page))
	}
	for _, text := range omissions {
		tell(cmp.Or(r.plot, r.page) + ": " + text)
	}
	run := chart.Run{Sources: sources, Truth: table, Errors: summary.Score.Errors()}
	if r.plot != "" {
		err = chart.Write(r.plot, run.Pictures()...)
	}
	if r.page == "" {
		return err
	}
	if r.unlisted > 0 && len(sources) <= chart.MaxDetailed {
		omissions = append(omissions, fmt.Sprintf("the table of estimates lacks the last %d", r.unlisted))
	}
	notices = append(notices, summary.Notices...)
	if lines := summary.Score.Lines(table); len(lines) > 0 { // the first says what was compared
		notices = append(notices, lines[0])
	}
	return errors.Join(err, r.writePage(&page.Page{
		Run: run, Closed: r.closed, Omissions: omissions, Program: "fix99 " + buildVersion(), Command: commandLine(os.Args[1:]),
		Inputs: pageInputs(summary.Inputs), Notices: notices,
	}))
}

func (r *result) writePage(p *page.Page) error {
	html, err := p.HTML()
	switch {
	case err != nil:
		return fmt.Errorf("cannot make the page: %w", err)
	case r.page == "-":
		_, err = os.Stdout.Write(html)
		return err
	}
	return safefile.Replace(r.page, html)
}

func pageInputs(all []ingest.InputStatus) (inputs []page.Input) {
	for _, in := range all {
		role := "supporting data"
		if in.Base {
			role = "base"
		} else if in.Measurements > 0 {
			role = "measurements"
		}
		inputs = append(inputs, page.Input{Name: in.Name, Role: role, Format: in.Format, Lost: in.Skipped + in.Dropped})
	}
	return inputs
}

// commandLine writes arguments as a shell takes them, without their passwords.
func commandLine(args []string) string {
	plain, words := regexp.MustCompile(`^[\w@%+=:,./-]+$`), slices.Clone(args)
	for i, arg := range args {
		if words[i] = hidePasswords(arg, args[i:i+1]); !plain.MatchString(words[i]) {
			words[i] = "'" + strings.ReplaceAll(words[i], "'", `'\''`) + "'"
		}
	}
	return "fix99 " + strings.Join(words, " ")
}
