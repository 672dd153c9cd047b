package product

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"fix99/ingest/internal/wire"
)

// result is all that a stream gave.
type result struct {
	wire.Sink
	run     wire.Run
	skipped []string
	err     error
}

func (r *result) Skip(line int, _, detail string) {
	r.skipped = append(r.skipped, fmt.Sprintf("%d: %s", line, detail))
}

// decode reads a text in chunks of a size.
func decode(f wire.Format, text string, size int) *result {
	r := new(result)
	d := f.New(&wire.Stream{Sink: r, Run: &r.run})
	for chunk := range slices.Chunk([]byte(text), size) {
		if r.err = d.Write(chunk); r.err != nil {
			return r
		}
	}
	r.err = d.End()
	return r
}

// read decodes a sound text, with DOS line ends and a byte at a time.
func read(t *testing.T, f wire.Format, text string) *wire.Run {
	t.Helper()
	r := decode(f, strings.ReplaceAll(text, "\n", "\r\n"), 1)
	if !f.Sniff([]byte(text), nil) || len(r.skipped) > 0 || !strings.HasPrefix(r.err.Error(), "it holds") {
		t.Fatalf("not read: %q, %v", r.skipped, r.err)
	}
	return &r.run
}

// complaints checks that each replacement in a text is reported with the given words.
func complaints(t *testing.T, f wire.Format, text string, cases map[string][2]string) {
	t.Helper()
	for want, change := range cases {
		r := decode(f, strings.Replace(text, change[0], change[1], 1), 1<<20)
		if got := fmt.Sprint(r.skipped, r.err); !strings.Contains(got, want) {
			t.Errorf("with %q: got %s, want %q", change[1], got, want)
		}
	}
}

// labelled lays out a text in which | stands before each label.
func labelled(text string) string {
	var out strings.Builder
	for line := range strings.SplitSeq(strings.TrimPrefix(text, "\n"), "\n") {
		if content, label, ok := strings.Cut(line, "|"); ok {
			line = fmt.Sprintf("%-60s%s", content, label)
		}
		out.WriteString(line + "\n")
	}
	return out.String()
}

// fuzz checks that where a text is cut changes nothing, and lets use try what it gave.
func fuzz(f *testing.F, format wire.Format, seed string, use func(*testing.T, *wire.Run)) {
	f.Add(seed, 7)
	f.Fuzz(func(t *testing.T, text string, size int) {
		format.Sniff([]byte(text), nil)
		whole, cut := decode(format, text, 1<<20), decode(format, text, size&63+1)
		if a, b := fmt.Sprint(whole.skipped, whole.err), fmt.Sprint(cut.skipped, cut.err); a != b {
			t.Errorf("whole: %s\ncut: %s", a, b)
		}
		use(t, &whole.run)
	})
}
