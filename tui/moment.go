package tui

import (
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"fix99/internal/when"
	"fix99/pseudorange"
)

// timePrompt is a time that is being typed.
type timePrompt struct {
	open bool
	text string
}

// longestTime is the bytes of a date with nanoseconds and a zone, and some to spare.
const longestTime = 40

func (m *model) askForTime(*Replay) { m.prompt = timePrompt{open: true} }

// typeTime takes a key, or pasted text, while the prompt is open.
func (m *model) typeTime(key string, pasted bool) {
	p := &m.prompt
	switch {
	case pasted || utf8.RuneCountInString(key) == 1:
		if len(p.text)+len(key) <= longestTime {
			p.text += key
		}
	case key == "backspace" || key == "ctrl+h":
		_, size := utf8.DecodeLastRuneInString(p.text)
		p.text = p.text[:len(p.text)-size]
	case key == "ctrl+u":
		p.text = ""
	case key == "esc":
		p.open = false
	case key == "enter":
		if p.open = false; p.text != "" {
			steer((*model).goToTypedTime)(m)
		}
	}
}

func (m *model) goToTypedTime(r *Replay) {
	to, err := placeOfTime(m.prompt.text, r.Start)
	switch {
	case err != nil:
		m.tell(caution, "No such time: "+err.Error())
	case to < r.Position:
		m.seekBack(r, to)
	default:
		m.seek(to)
	}
}

// placeOfTime returns the place in a replay that a text means. Without dates,
// 12:30 is the stopwatch of the progress bar and not a time of day.
func placeOfTime(text string, start time.Time) (time.Duration, error) {
	if start.IsZero() && strings.Contains(text, ":") {
		if place, ok := readStopwatch(text); ok {
			return place, nil
		}
	}
	at, err := when.Parse(text)
	if err != nil {
		return 0, err
	}
	var first pseudorange.Time
	if !start.IsZero() {
		first = pseudorange.TimeOf(start)
	}
	t, err := at.In(first, !start.IsZero())
	return t.Sub(first), err
}

// readStopwatch reads m:ss or h:mm:ss.
func readStopwatch(text string) (time.Duration, bool) {
	var seconds float64
	parts := strings.Split(strings.TrimSpace(text), ":")
	for _, part := range parts {
		v, err := strconv.ParseFloat(part, 64)
		if err != nil || !(v >= 0 && v < 1e6) || len(parts) > 3 {
			return 0, false
		}
		seconds = 60*seconds + v
	}
	return time.Duration(seconds * float64(time.Second)), true
}

// promptLine stands in the footer while a time is typed.
func (m *model) promptLine() line {
	example := "12:30 as on the bar, or 90s"
	if r := m.frame.Replay; r != nil && !r.Start.IsZero() {
		example = r.Start.Add(r.Position).Format(time.TimeOnly) + " in UTC, a date and time, or 90s"
	}
	return join("   ", faint.text("go to ").and(bold, m.prompt.text).and(accent, "_"), hint("enter", "go"), hint("esc", "cancel"), faint.text("such as "+example))
}

func (m *model) previousEvent(r *Replay) {
	if r.OneWay {
		m.seekBack(r, 0) // which says why not
		return
	}
	m.toEvent(PreviousEvent)
}

func (m *model) toEvent(action Action) {
	m.seekTarget = theEnd // not known
	m.send(Command{Action: action})
}

// eventTime writes when an event happened: in the data's time, or as on the progress bar.
func (m *model) eventTime(e Event) string {
	switch r := m.frame.Replay; {
	case !e.Time.IsZero():
		return e.Time.Format(time.TimeOnly)
	case r != nil && !r.Start.IsZero():
		return r.Start.Add(e.Place).Format(time.TimeOnly)
	}
	return stopwatch(e.Place)
}
