package report

import (
	"encoding/csv"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"fix99/estimator"
	"fix99/geo"
	"fix99/internal/safefile"
)

func TestFileSurvivesRotation(t *testing.T) {
	for format, head := range map[Format]string{CSV: "elapsed,", GeoJSON: geoJSONHead} {
		path, r := filepath.Join(t.TempDir(), "log"), onEarth(geo.Geodetic{})
		f, err := OpenFile(path, format, false)
		must(t, err)
		must(t, f.Write(r))
		must(t, f.Reopen()) // with nothing moved, nothing changes
		must(t, f.Write(r))
		must(t, os.Rename(path, path+".1"))
		must(t, f.Reopen())
		must(t, f.Write(r))
		must(t, f.Close())
		for name, want := range map[string]string{path + ".1": render(t, format, r, r), path: render(t, format, r)} {
			if got, _ := os.ReadFile(name); string(got) != want || !strings.HasPrefix(want, head) {
				t.Errorf("%s holds\n%s\nwant\n%s", name, got, want)
			}
		}
	}
}

func TestFileClosesATornLine(t *testing.T) {
	path := filepath.Join(t.TempDir(), "log")
	must(t, os.WriteFile(path, []byte(`{"elap`), 0o600))
	f, err := OpenFile(path, JSONL, false)
	must(t, err)
	must(t, f.Write(sample()))
	must(t, f.Close())
	if got, _ := os.ReadFile(path); string(got) != "{\"elap\n"+render(t, JSONL, sample()) {
		t.Errorf("the log holds %s", got)
	}
}

// after returns what a file holds after a run has written reports to it.
func after(t *testing.T, before string, format Format, resume bool, reports ...*Report) (string, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "log")
	must(t, os.WriteFile(path, []byte(before), 0o600))
	f, err := OpenFile(path, format, resume)
	if err == nil {
		for _, r := range reports {
			err = errors.Join(err, f.Write(r), f.Flush())
		}
		must(t, f.Close())
	}
	got, readErr := os.ReadFile(path)
	must(t, readErr)
	return string(got), err
}

func TestFileTakesOnlyReportsOfItsFormat(t *testing.T) {
	waiting, r := &Report{Snapshot: estimator.Snapshot{State: estimator.Acquiring}}, onEarth(geo.Geodetic{Lat: 1})
	r.Solution, r.Estimate.Velocity = estimator.Fixed, &geo.Vec{X: 1}
	contents := map[Format]string{
		"a user's map": geoJSONHead + `{"type":"Feature","properties":{}}` + "\n]}\n",
		"timed ranges": `{"elapsed":1,"sensor":"A","range":5}` + "\n",
	}
	inputs, _ := filepath.Glob("../../testdata/*.*")
	for _, path := range append(inputs, "../../e2e/testdata/version1.f99") {
		text, err := os.ReadFile(path)
		must(t, err)
		contents[Format(path)] = string(text)
	}
	for format := range layouts {
		contents[format] = render(t, format, r, waiting)
	}
	for format := range layouts {
		for kind, before := range contents {
			got, err := after(t, before, format, true, waiting)
			if kind == format && (err != nil || got != render(t, format, r, waiting, waiting)) {
				t.Errorf("%s onto its own: %v\n%s", format, err, got)
			} else if kind != format && (!errors.Is(err, ErrForeign) || got != before) {
				t.Errorf("%s onto %s: %v", format, kind, err)
			}
		}
	}
}

func TestGeoJSONFileIsReplacedOnlyByAPosition(t *testing.T) {
	waiting, r := &Report{}, onEarth(geo.Geodetic{})
	old := render(t, GeoJSON, r, r, r)
	for name, c := range map[string]struct {
		before  string
		reports []*Report
		want    string
	}{
		"no report":        {old, nil, old},
		"no position":      {old, []*Report{waiting}, old},
		"not on the Earth": {old, []*Report{waiting, sample()}, old},
		"a position":       {old, []*Report{waiting, r}, render(t, GeoJSON, waiting, r)},
		"a new file":       {"", nil, geoJSONHead + geoJSONTail},
	} {
		if got, _ := after(t, c.before, GeoJSON, false, c.reports...); got != c.want {
			t.Errorf("%s: the file holds\n%s", name, got)
		}
	}
}

func TestGeoJSONResumesWhereverItWasCut(t *testing.T) {
	r := onEarth(geo.Geodetic{})
	one, two := render(t, GeoJSON, r), render(t, GeoJSON, r, r)
	for before, want := range map[string]string{
		geoJSONHead + geoJSONTail: one, one[:len(one)-1]: two, one[:len(one)-len(geoJSONTail)]: two, two[:len(two)-99]: two,
	} {
		if got, err := after(t, before, GeoJSON, true, r); got != want {
			t.Errorf("%v: after\n%s\nthe file holds\n%s", err, before, got)
		}
	}
}

func TestOpenFileIsWholeAndLocked(t *testing.T) {
	path, r := filepath.Join(t.TempDir(), "map"), onEarth(geo.Geodetic{})
	f, err := OpenFile(path, GeoJSON, false)
	must(t, err)
	must(t, errors.Join(f.Write(r), f.Flush()))
	if _, err := OpenFile(path, GeoJSON, false); !errors.Is(err, safefile.ErrLocked) {
		t.Errorf("a second writer gets %v", err)
	}
	if got, _ := os.ReadFile(path); string(got) != render(t, GeoJSON, r) {
		t.Errorf("a run that dies now leaves\n%s", got)
	}
	must(t, f.Close())
}

func TestCSVKeepsToAnEarlierReleasesColumns(t *testing.T) {
	old, _, _ := strings.Cut(csvHeader, ",warnings,")
	got, err := after(t, old+",warnings\n", CSV, false, sample())
	must(t, err)
	if rows, err := csv.NewReader(strings.NewReader(got)).ReadAll(); err != nil || len(rows) != 2 || len(rows[1]) != 53 {
		t.Errorf("%v in\n%s", err, got)
	}
}
