package decode

import (
	"encoding/json"
	"fmt"
	"testing"
	"time"

	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
	"fix99/replay"
)

// session drives an engine with events at made-up times, so that nothing sleeps.
type session struct {
	t       *testing.T
	engine  *Engine
	now     time.Duration
	epochs  []pseudorange.Epoch // with measurements
	notices []string
}

func begin(t *testing.T, inputs ...Declared) *session {
	t.Helper()
	return beginWith(t, wire.Settings{}, inputs...)
}

func beginWith(t *testing.T, settings wire.Settings, inputs ...Declared) *session {
	t.Helper()
	s := &session{t: t, engine: New(settings)}
	s.engine.Handle(Handler{
		Epoch: func(e *pseudorange.Epoch) error {
			if len(e.Measurements) > 0 {
				s.epochs = append(s.epochs, wire.CloneEpoch(e))
			}
			return nil
		},
		Notice: func(_ string, _ int, text string) { s.notices = append(s.notices, text) },
		Info:   func(_, text string) { s.notices = append(s.notices, text) },
	})
	data, err := json.Marshal(Session{Inputs: inputs})
	if err != nil {
		t.Fatal(err)
	}
	s.apply(replay.Event{Kind: replay.Begin, Data: data})
	return s
}

var udp = Declared{Name: "udp://:5005", Delivery: wire.FromDatagrams}

func (s *session) apply(ev replay.Event) {
	s.t.Helper()
	ev.At = time.Date(2026, 1, 5, 0, 0, 0, 0, time.UTC).Add(s.now).UnixNano()
	if err := s.engine.Apply(&ev); err != nil {
		s.t.Fatal(err)
	}
}

// send gives the first input bytes from a sender.
func (s *session) send(origin, text string) {
	s.t.Helper()
	s.apply(replay.Event{Kind: replay.Bytes, Origin: origin, Data: []byte(text)})
}

// wait lets time pass, and ticks.
func (s *session) wait(d time.Duration) {
	s.t.Helper()
	s.now += d
	s.apply(replay.Event{Kind: replay.Tick})
}

func (s *session) finish() {
	s.t.Helper()
	if err := s.engine.Finish(); err != nil {
		s.t.Fatal(err)
	}
}

// fix returns the sentences of a fix at so many seconds after 10:00, and so many
// ten-thousandths of a minute east of 11°.
func fix(second, east int) (text string) {
	clock := time.Date(2025, 6, 1, 10, 0, second, 0, time.UTC).Format("150405.00")
	place := fmt.Sprintf("4800.%05d,N,01100.%04d0,E", (second+3600)%7, east)
	for _, body := range []string{"GNRMC," + clock + ",A," + place + ",0.0,,010625,,,A", "GNGGA," + clock + "," + place + ",1,12,0.8,500.0,M,47.0,M,,"} {
		var sum byte
		for _, c := range []byte(body) {
			sum ^= c
		}
		text += fmt.Sprintf("$%s*%02X\r\n", body, sum)
	}
	return text
}
