package ingest

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"fix99/pseudorange"
)

// Limits that docs/reference/inputs.md states.
const (
	maxShown   = 5
	maxLate    = 16
	maxEpoch   = 1024
	maxSources = 20000
	fileWindow = 8192
)

// outcome is all that a run gave, with each epoch as a line of text.
type outcome struct {
	epochs, notices []string
	status          Status
	err             error
}

// describe gives "time source: sensor(x y z)=range±sigma …".
func describe(e *pseudorange.Epoch) string {
	when := time.Duration(e.Time).String()
	if e.Dated {
		when = e.Time.UTC().Format(time.RFC3339Nano)
	}
	text := strings.TrimSpace(when+" "+e.Source) + ":"
	for _, m := range e.Measurements {
		text += fmt.Sprintf(" %s(%v %v %v)=%.10g", m.Sensor, m.Position.X, m.Position.Y, m.Position.Z, m.Range)
		if m.Sigma != 0 {
			text += fmt.Sprintf("±%.6g", m.Sigma)
		}
		if m.Group != 0 {
			text += fmt.Sprintf("/%d", m.Group)
		}
	}
	return text
}

func readInputs(t *testing.T, o Options, inputs ...string) (out outcome) {
	t.Helper()
	r, err := Open(inputs, o)
	if err != nil {
		return outcome{err: err}
	}
	out.err = r.Run(t.Context(), Handler{
		Epoch:  func(e *pseudorange.Epoch) error { out.epochs = append(out.epochs, describe(e)); return nil },
		Notice: func(n Notice) { out.notices = append(out.notices, n.String()) },
	})
	out.status = r.Status()
	if err := r.Close(); err != nil {
		t.Error(err)
	}
	return out
}

// readText reads text whole and byte by byte, which must come to the same.
func readText(t *testing.T, o Options, text string) outcome {
	t.Helper()
	o.Stdin = strings.NewReader(text)
	whole := readInputs(t, o, "-")
	o.Stdin = iotest.OneByteReader(strings.NewReader(text))
	sameLines(t, readInputs(t, o, "-").epochs, whole.epochs...)
	return whole
}

func sameLines(t *testing.T, got []string, want ...string) {
	t.Helper()
	if g, w := strings.Join(got, "\n"), strings.Join(want, "\n"); g != w {
		t.Errorf("got\n%.2000s\nwant\n%.2000s", g, w)
	}
}

func mentions[T any](t *testing.T, got T, want string) {
	t.Helper()
	if text := fmt.Sprint(got); !strings.Contains(text, want) {
		t.Errorf("got %q, want it to mention %q", text, want)
	}
}

func tempFile(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	must(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func gzipped(t *testing.T, text string) string {
	t.Helper()
	var b bytes.Buffer
	z := gzip.NewWriter(&b)
	_, err := io.WriteString(z, text)
	must(t, err)
	must(t, z.Close())
	return b.String()
}
