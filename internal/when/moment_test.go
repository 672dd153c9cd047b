package when

import (
	"errors"
	"strings"
	"testing"
	"time"

	"fix99/pseudorange"
)

func window(t *testing.T, from, to string) (w Window) {
	t.Helper()
	for m, text := range map[*Moment]string{&w.From: from, &w.To: to} {
		var err error
		if text != "" {
			*m, err = Parse(text)
		}
		if err != nil {
			t.Fatalf("%q: %v", text, err)
		}
	}
	return w
}

// january reads a day and a time in January 2026.
func january(text string) pseudorange.Time {
	t, _ := time.Parse("2006-01-02 15:04:05", "2026-01-"+text)
	return pseudorange.TimeOf(t)
}

func TestWindows(t *testing.T) {
	for name, c := range map[string]struct{ first, from, to, wantFrom, wantTo string }{
		"dates":                     {"05 10:00:00", "2026-01-05T10:30:00Z", "2026/01/06 01:00", "05 10:30:00", "06 01:00:00"},
		"zones":                     {"05 10:00:00", "2026-01-05 12:30:00.5 +02:00", "11:00 utc", "05 10:30:00.5", "05 11:00:00"},
		"durations":                 {"05 10:00:00", "90", "+1h30m", "05 10:01:30", "05 11:30:00"},
		"from just before the log":  {"05 10:05:00", "10:00", "", "05 10:00:00", ""},
		"from the next morning":     {"05 22:00:00", "1:00", "", "06 01:00:00", ""},
		"to the next morning":       {"05 22:00:00", "", "01:00", "", "06 01:00:00"},
		"across midnight":           {"05 22:00:00", "23:00", "01:00", "05 23:00:00", "06 01:00:00"},
		"begun within that":         {"06 00:30:00", "23:00", "01:00", "05 23:00:00", "06 01:00:00"},
		"begun long after its open": {"05 14:00:00", "08:00", "15:00", "05 08:00:00", "05 15:00:00"},
		"a daily file":              {"04 23:59:42", "23:30", "", "05 23:30:00", ""},
		"to its last second":        {"04 23:59:42", "06:00", "23:59:59", "05 06:00:00", "05 23:59:59"},
		"a later day":               {"05 10:00:00", "2026-01-07", "12:00", "07 00:00:00", "07 12:00:00"},
	} {
		from, to, err := window(t, c.from, c.to).in(january(c.first), true)
		if err != nil || c.from != "" && from != january(c.wantFrom) || c.to != "" && to != january(c.wantTo) {
			t.Errorf("%s: from %v to %v, %v", name, from.UTC(), to.UTC(), err)
		}
	}
}

func TestGate(t *testing.T) {
	g := Gate{Window: window(t, "2s", "3s")}
	for second, want := range []Side{Before, Before, Within, Within, After} {
		if side, err := g.Place(pseudorange.Time(second+7)*1e9, false); side != want || err != nil || g.Waiting() != (second < 2) {
			t.Errorf("second %d: %v, %v", second, side, err)
		}
	}
	late := Gate{Window: window(t, "12:00", "")}
	_, _ = late.Place(january("05 10:00:00"), true)
	if err := late.Missed(); g.Missed() != nil || err == nil || !strings.Contains(err.Error(), "run from 2026-01-05T10:00:00Z") {
		t.Errorf("got %v and %v", g.Missed(), err)
	}
	if _, err := (&Gate{Window: window(t, "2026-01-05", "")}).Place(0, false); !errors.Is(err, ErrUndated) {
		t.Errorf("a date in an undated log: %v", err)
	}
	if window(t, "5m", "1m").Check() == nil || window(t, "23:00", "01:00").Check() != nil {
		t.Error("Check is wrong")
	}
}

func FuzzParse(f *testing.F) {
	for _, text := range []string{"25:00", "-5s", "2026-02-30", "9999-01-01", "106751d", "NaN", "10:30+02:00"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if m, err := Parse(text); err == nil {
			if at, err := m.In(january("05 10:00:00"), true); err != nil || at < -pseudorange.Time(day) {
				t.Errorf("%q is %v, %v", text, at, err)
			}
		}
	})
}
