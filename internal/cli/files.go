package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"fix99/internal/report"
)

// checkFiles refuses to write into a file that the run also reads or writes.
func (f *runFlags) checkFiles() error {
	used := append(slices.Concat(f.config.Inputs, f.config.Ingest.Base), f.config.Ingest.Anchors, f.geoidFile, f.zones.file)
	if f.config.Truth != nil {
		used = append(used, f.config.Truth.Files...)
	}
	for _, target := range []struct{ flag, path string }{{"record", f.config.Ingest.Record}, {"output", f.output}, {"plot", f.plot}} {
		if target.path == "" || target.path == "-" {
			continue
		}
		if slices.ContainsFunc(used, func(path string) bool { return liesIn(path, target.path) }) {
			return fmt.Errorf("--%s %s is a file that this run already uses; choose another name", target.flag, target.path)
		}
		used = append(used, target.path)
	}
	return nil
}

// liesIn reports whether a path is that of a file, or leads into it as into an archive.
func liesIn(path, file string) bool {
	for !sameFile(path, file) {
		if _, err := os.Stat(path); err == nil || path == filepath.Dir(path) {
			return false
		}
		path = filepath.Dir(path)
	}
	return true
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	if errA != nil || errB != nil {
		a, errA = filepath.Abs(a)
		b, errB = filepath.Abs(b)
		return errA == nil && errB == nil && a == b
	}
	return infoA.Mode().IsRegular() && os.SameFile(infoA, infoB)
}

// checkFolder fails at the start of a run where a file is to be written at its end.
func checkFolder(path string) error {
	probe, err := os.CreateTemp(filepath.Dir(path), ".fix99-*")
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Errorf("cannot write %s: %w", path, cause.Err)
	} else if err != nil {
		return err
	}
	return errors.Join(probe.Close(), os.Remove(probe.Name()))
}

// saveReport writes a report to a new file in the working directory.
func saveReport(r *report.Report) (name string, err error) {
	stem := time.Now().Format("fix99-20060102-150405")
	name = stem + ".json"
	for n := 2; ; n++ {
		file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		if err == nil {
			return name, errors.Join(report.WriteOne(file, report.JSONL, r), file.Close())
		}
		if !errors.Is(err, fs.ErrExist) {
			return "", err
		}
		name = fmt.Sprintf("%s-%d.json", stem, n)
	}
}
