package page

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"fix99/estimator"
	"fix99/internal/report"
	"fix99/internal/report/chart"
	"fix99/internal/truth"
)

// pageOf returns one with so many sources, in which every text from outside is the same.
func pageOf(t *testing.T, sources int, text string) string {
	t.Helper()
	p := Page{Command: text, Inputs: []Input{{Name: text, Format: text}}, Notices: []string{text}}
	p.Truth, p.Errors = &truth.Table{Name: text}, []truth.Errors{{Direction: "horizontal", Distances: []float64{0.25}}}
	for i := range sources {
		p.Sources = append(p.Sources, chart.Source{Report: &report.Report{Snapshot: estimator.Snapshot{
			Source: fmt.Sprint(text, i), Confidence: 0.95, Estimate: new(estimator.Estimate),
			Sensors: []estimator.Sensor{{Name: text}}, Warnings: []estimator.Warning{{Message: text}},
		}}})
	}
	html, err := p.HTML()
	if err != nil {
		t.Fatal(err)
	}
	return string(html)
}

func TestTextFromTheInputStaysText(t *testing.T) {
	for _, sources := range []int{1, 2, 5} {
		plain, marked := pageOf(t, sources, "name"), pageOf(t, sources, "<i a=\"\x1b\u202e")
		if strings.Contains(marked, "<i ") || strings.ContainsAny(marked, "\x1b\u202e") || !strings.Contains(marked, "&lt;i a=") || !strings.Contains(plain, "95% interval") {
			t.Errorf("the page of %d sources is\n%s", sources, marked)
		}
	}
}

func TestASiteHasARowForEachSourceAndEachWarningOnce(t *testing.T) {
	html := pageOf(t, 5, "tag")
	if !strings.Contains(html, "<li>tag0 and 4 more: tag</li>") || !strings.Contains(html, "<tr><td>tag4</td>") {
		t.Error(html)
	}
}

func TestOnlyAPageIsReplaced(t *testing.T) {
	path := filepath.Join(t.TempDir(), "page.html")
	for content, want := range map[string]error{"": nil, pageOf(t, 1, "a"): nil, "<!DOCTYPE html>\n<html>": report.ErrForeign} {
		if err := errors.Join(os.WriteFile(path, []byte(content), 0o600), CheckFile(path)); !errors.Is(err, want) {
			t.Errorf("a file of %.30q gives %v", content, err)
		}
	}
}
