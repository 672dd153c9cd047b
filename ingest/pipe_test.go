package ingest

import (
	"io"
	"os"
	"strings"
	"testing"
)

func TestEphemeridesOnAPipeAreReadBeforeTheFiles(t *testing.T) {
	navigation, header, epochs := simulatedRINEX(t)
	observations := header + strings.Join(epochs, "")
	r, w, err := os.Pipe()
	must(t, err)
	t.Cleanup(func() { _ = r.Close() })
	go func() {
		_, _ = io.WriteString(w, navigation) // a failure shows as missing epochs
		_ = w.Close()
	}()
	got := readInputs(t, Options{Stdin: r}, tempFile(t, "obs", observations), "-")
	must(t, got.err)
	sameLines(t, got.epochs, readText(t, Options{}, navigation+observations).epochs...)
}
