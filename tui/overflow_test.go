package tui

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/charmbracelet/lipgloss"

	"fix99/estimator"
	"fix99/geo"
)

var (
	awkwardText = []string{
		"", " ", "\x1b[2J\x1b]0;title\a", "a\r\nb\tc\x00\x7f\u009b", "\xff\xfe", "\u202eright to left\u2028",
		strings.Repeat("倉庫", 90), strings.Repeat("long ", 200), strings.Repeat("x", 700), "e\u0301\u0302\u0303", "\u0301",
		"👩‍👩‍👧 ❤️ 👍🏽 🇩🇰 1️⃣", "कि ±±±±±±±±±±±±",
	}
	awkwardNumbers = []float64{0, 1e-300, 1e-9, 0.0996, 1, 2e7, 1e18, math.MaxFloat64, math.Inf(1), math.NaN()}
	everyKey       = strings.Fields("1 2 3 4 5 6 tab shift+tab esc ? up down pgdown ] f c g v z a + - 0 s r p . < > left end 5 5 / o O l enter backspace")
)

func pick[T any](r *rand.Rand, from []T) T { return from[r.IntN(len(from))] }

// spoil puts awkward text and numbers into some of a frame's fields.
func spoil(r *rand.Rand, f *Frame) {
	s := &f.Snapshot
	texts := []*string{&s.Source, &s.Waiting, &s.Datum, &f.Recording.Path, &f.Inputs[0].Name, &f.Inputs[0].Detail, &f.Events[0].Text}
	numbers := []*float64{&f.Inputs[0].Rate}
	for i := range s.Sensors {
		x := &s.Sensors[i]
		texts = append(texts, &x.Name, &x.Fault)
		numbers = append(numbers, &x.Position.X, &x.Bias, &x.Scatter)
	}
	for i := range s.Sky {
		numbers = append(numbers, &s.Sky[i].Elevation, &s.Sky[i].Strength)
	}
	for i := range f.Sources {
		texts = append(texts, &f.Sources[i].Name, &f.Sources[i].Datum)
		if e := f.Sources[i].Estimate; e != nil && i < 10 {
			numbers = append(numbers, &e.Position.Y, &e.Axes[0].HalfWidth, &f.Sources[i].HalfWidth)
		}
	}
	if e := s.Estimate; e != nil {
		h := &f.History[r.IntN(len(f.History))]
		numbers = append(numbers, &e.Position.X, &e.B, &e.Axes[0].HalfWidth, &e.Axes[1].HalfWidth, &e.Axes[2].HalfWidth,
			&e.BInterval.HalfWidth, &h.Position.Y, &h.HalfWidth[0])
		f.History = f.History[:r.IntN(len(f.History))]
		f.Truth = &geo.Vec{X: pick(r, awkwardNumbers)}
	}
	for _, text := range texts {
		if r.IntN(3) == 0 {
			*text = pick(r, awkwardText)
		}
	}
	for _, number := range numbers {
		if r.IntN(6) == 0 {
			*number = pick(r, awkwardNumbers)
		}
	}
	for range r.IntN(6) {
		s.Warnings = append(s.Warnings, estimator.Warning{Message: pick(r, awkwardText)})
	}
}

// fits fails unless the picture is within its size and holds only printable text.
func fits(t *testing.T, b *bench) {
	t.Helper()
	rows := strings.Split(b.View(), "\n")
	if len(rows) != b.h {
		t.Fatalf("%d rows at %d×%d", len(rows), b.w, b.h)
	}
	for _, row := range rows {
		unprintable := strings.ContainsFunc(row, func(r rune) bool { return !unicode.IsGraphic(r) || b.run.ASCII && r > '~' })
		if width := lipgloss.Width(row); width > b.w || unprintable || !utf8.ValidString(row) {
			t.Fatalf("at %d×%d, a row of %d cells: %q", b.w, b.h, width, row)
		}
	}
}

func TestNoFrameOverflowsAnySize(t *testing.T) {
	for seed := range uint64(400) {
		r := rand.New(rand.NewPCG(seed, 0))
		f := pick(r, goldens).frame()
		if seed%4 != 0 {
			spoil(r, &f)
		}
		b := newBench(f, 1, 1)
		b.run.ASCII = r.IntN(4) == 0
		for range 4 {
			b.w, b.h = 1+r.IntN(pick(r, []int{60, 100, 240})), 1+r.IntN(pick(r, []int{16, 30, 70}))
			b.keys(pick(r, everyKey), pick(r, everyKey))
			fits(t, b)
		}
	}
}

func FuzzText(f *testing.F) {
	for _, text := range awkwardText {
		f.Add(text, uint8(40))
	}
	f.Fuzz(func(t *testing.T, text string, width uint8) {
		frame := acquiring()
		frame.Snapshot.Source, frame.Snapshot.Waiting, frame.Inputs[0].Name = text, text, text
		fits(t, newBench(frame, 1+int(width), 24))
	})
}
