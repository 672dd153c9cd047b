// Package page writes a run's result as one HTML page that needs no other file
// and runs no script.
package page

import (
	"bytes"
	"cmp"
	_ "embed" // for the template
	"errors"
	"fmt"
	"html/template"
	"io"
	"io/fs"
	"math"
	"os"
	"slices"
	"strings"
	"time"

	"fix99/internal/report"
	"fix99/internal/report/chart"
	"fix99/internal/truth"
	"fix99/pseudorange"
)

// Page is a run's result, and how it came about.
type Page struct {
	chart.Run
	// Closed has the estimates of a run with few sources, in the order in which they closed.
	Closed []*report.Report
	// Omissions says what the run had and the page has not.
	Omissions []string

	Program, Command string
	Inputs           []Input
	Notices          []string
}

// Input is a file or link that the run read.
type Input struct {
	Name, Role, Format string
	Lost               int64 // records
}

//go:embed page.html
var layout string

// signature is the start of every page.
const signature = "<!DOCTYPE html>\n<html lang=\"en\" data-generator=\"fix99\">"

// CheckFile refuses a file that holds anything but an earlier page, with [report.ErrForeign].
func CheckFile(path string) error {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil || !info.IsDir() && (info.Size() == 0 || !info.Mode().IsRegular()):
		return err
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	head, err := io.ReadAll(io.LimitReader(file, int64(len(signature))))
	if err == nil && string(head) != signature {
		err = fmt.Errorf("%s holds something else than a page by fix99; %w", path, report.ErrForeign)
	}
	return errors.Join(err, file.Close())
}

// content is what the template fills in.
type content struct {
	*Page
	Title, Period, Level string
	Details              []detail // of a few sources
	Tables               []table  // of all sources, or of all estimates of a few
	Warnings             []string
	Figures              []figure
}

type detail struct {
	report.Sheet
	Heading   string
	Surveyed  bool
	FixedMode []report.Setting
}

type figure struct {
	SVG     template.HTML
	Caption string
}

// HTML returns the page.
func (p *Page) HTML() ([]byte, error) {
	c := content{Page: p, Title: p.title(), Period: p.period(), Level: report.Percent(p.Sources[0].Report.Confidence), Warnings: p.warnings()}
	if len(p.Sources) > chart.MaxDetailed {
		var last []*report.Report
		for _, s := range p.Sources {
			last = append(last, s.Report)
		}
		c.Tables = tablesOf("Last positions", last)
	} else if c.Details = p.details(); len(p.Closed) > len(p.Sources) {
		c.Tables = tablesOf("All estimates", p.Closed)
	}
	for _, picture := range p.Pictures() {
		svg, err := picture.SVG()
		if err != nil {
			return nil, err
		}
		_, element, _ := strings.Cut(string(svg), "<svg") // after the XML declaration
		c.Figures = append(c.Figures, figure{template.HTML("<svg" + element), picture.Caption})
	}
	t, err := template.New("page").Funcs(template.FuncMap{"printable": report.Printable, "metres": truth.Metres}).Parse(layout)
	if err != nil {
		return nil, err
	}
	out := bytes.NewBufferString(signature)
	err = t.Execute(out, &c)
	return out.Bytes(), err
}

func (p *Page) title() string {
	if len(p.Sources) > 1 {
		return fmt.Sprintf("Positions of %d sources", len(p.Sources))
	}
	s, title := &p.Sources[0], "Track"
	if s.Surveyed() {
		title = "Survey"
	}
	if s.Report.Source != "" {
		title += " of " + report.Printable(s.Report.Source)
	}
	return title
}

// period says when the sources were heard.
func (p *Page) period() string {
	var longest time.Duration
	first, last := pseudorange.Time(math.MaxInt64), pseudorange.Time(math.MinInt64)
	for _, s := range p.Sources {
		r := s.Report
		if longest = max(longest, r.Elapsed); r.Dated {
			first, last = min(first, r.Time.Add(-r.Elapsed)), max(last, r.Time)
		}
	}
	if first > last {
		return longest.Round(10*time.Millisecond).String() + " of data"
	}
	return first.UTC().Format(time.DateTime) + " to " + last.UTC().Format(time.DateTime) + " UTC"
}

func (p *Page) details() (details []detail) {
	for _, s := range p.Sources {
		d := detail{Sheet: report.SheetOf(s.Report), Heading: "Last position", Surveyed: s.Surveyed()}
		if d.Surveyed {
			d.Heading, d.FixedMode = "Position", report.FixedMode(s.Report)
		}
		if len(p.Sources) > 1 {
			d.Heading += " of " + cmp.Or(d.Source, "the unnamed source")
		}
		if d.Surveyed && len(p.Closed) > len(p.Sources) {
			d.Heading += ", by the last estimate"
		}
		details = append(details, d)
	}
	return details
}

// warnings returns those that still held at the end, each with the sources that it concerns.
func (p *Page) warnings() (lines []string) {
	const mostLines = 100
	var messages []string
	sources := map[string][]string{}
	for _, s := range p.Sources {
		sheet := report.SheetOf(s.Report)
		for _, message := range sheet.Warnings {
			if sources[message] == nil {
				messages = append(messages, message)
			}
			sources[message] = append(sources[message], sheet.Source)
		}
	}
	for _, message := range messages[:min(len(messages), mostLines)] {
		switch names := sources[message]; {
		case len(names) > 1:
			message = fmt.Sprintf("%s and %d more: %s", cmp.Or(names[0], "the unnamed source"), len(names)-1, message)
		case len(p.Sources) > 1 && names[0] != "":
			message = names[0] + ": " + message
		}
		lines = append(lines, message)
	}
	if len(messages) > mostLines {
		lines = append(lines, fmt.Sprintf("and %d more warnings", len(messages)-mostLines))
	}
	return slices.Concat(lines, p.Omissions)
}
