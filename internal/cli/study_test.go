package cli

import (
	"errors"
	"io/fs"
	"os"
	"strings"
	"testing"
)

func TestStudyWritesTableAndPlot(t *testing.T) {
	t.Chdir(t.TempDir())
	text, _, err := outputOf(t, newStudyCommand(), "linear --trials 3 --n 600 --dim 2 --confidence 0.9 --csv out.csv --plot out.svg")
	csv, csvErr := os.ReadFile("out.csv")
	svg, svgErr := os.ReadFile("out.svg")
	if err := errors.Join(err, csvErr, svgErr); err != nil {
		t.Fatal(err)
	}
	const lines = 1 + 3*plotPoints // a header, and three methods
	if strings.Count(text, "\n") != lines || strings.Count(string(csv), "\n") != lines ||
		!strings.Contains(string(csv), "\nlinear-2,oracle,,1,600,0.9,3,") || !strings.Contains(string(svg), "<svg") {
		t.Errorf("got\n%s\n%s", text, csv)
	}
}

func TestFailedStudyLeavesFilesAlone(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("old.csv", []byte("trials,mc_error,kept"), 0o600); err != nil {
		t.Fatal(err)
	}
	checkRefused(t, newStudyCommand, map[string]string{"linear --n 3 --csv old.csv --plot new.png": "raise --n"})
	if old, err := os.ReadFile("old.csv"); string(old) != "trials,mc_error,kept" {
		t.Errorf("old.csv holds %q, %v", old, err)
	}
	if _, err := os.Stat("new.png"); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("new.png: got %v, want it absent", err)
	}
	// This would take hours if the trials came before the check.
	if _, _, err := outputOf(t, newStudyCommand(), "all --trials 1000000 --csv absent/out.csv"); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing folder: got %v", err)
	}
}

func TestStudyRefusesWrongFlags(t *testing.T) {
	checkRefused(t, newStudyCommand, map[string]string{
		"--trials 0":                                  "--trials 0",
		"--confidence 99":                             "write 99% as 0.99",
		"runs --runs 6,1":                             "--runs 1",
		"linear --dim 0":                              "--dim 0",
		"linear --plot a.gif":                         ".png or .svg",
		"hotelling --runs 5":                          "more than 5 runs",
		"non-convex --burn-in 9000":                   "raise --n",
		"coverage --scenario nowhere":                 "choose from",
		"coverage --method newton":                    "auto or paper",
		"coverage --n 0":                              "--n 0",
		"coverage --runs 0":                           "--runs 0",
		"coverage --sensor-bias -1":                   "sensor bias -1",
		"coverage --method paper --scenario acoustic": "changes each epoch",
	})
}
