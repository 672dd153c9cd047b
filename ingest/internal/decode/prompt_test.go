package decode

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
	"fix99/replay"
)

const period = 50 * time.Millisecond

func beginPrompt(t *testing.T, in Declared) *session {
	t.Helper()
	s := begin(t, in)
	s.engine.run.Prompt = true
	return s
}

// idle lets time pass as a reader does: with ticks, and with an alarm when an epoch is due.
func (s *session) idle(d time.Duration) {
	for end := s.now + d; s.now < end; {
		s.now += time.Millisecond
		if s.now%(100*time.Millisecond) == 0 {
			s.apply(replay.Event{Kind: replay.Tick})
		} else if _, waits := s.engine.Due(); waits {
			s.apply(replay.Event{Kind: replay.Tick, Data: []byte(DueTick)})
		}
	}
}

func rangeRow(epoch, sensor int) string {
	return fmt.Sprintf(`{"time":%g,"sensor":"A%d","x":%d,"y":0,"range":5}`+"\n", float64(epoch)*period.Seconds(), sensor, sensor)
}

// sweep sends an epoch's rows singly, a millisecond apart.
func (s *session) sweep(epoch int, sensors ...int) {
	for _, sensor := range sensors {
		s.idle(time.Millisecond)
		s.send("", rangeRow(epoch, sensor))
	}
}

// trained returns a session that has had 40 epochs of four rows, one by one.
func trained(t *testing.T) *session {
	t.Helper()
	s := beginPrompt(t, udp)
	for i := range 40 {
		s.sweep(i, 0, 1, 2, 3)
		s.idle(period)
	}
	s.wantSizes(slices.Repeat([]int{4}, 40)...)
	return s
}

// wantSizes checks the epochs since its last call.
func (s *session) wantSizes(want ...int) {
	s.t.Helper()
	var got []int
	for _, e := range s.epochs {
		got = append(got, len(e.Measurements))
	}
	if s.epochs = nil; !slices.Equal(got, want) {
		s.t.Fatalf("at %v the epochs have %v measurements, want %v", s.now, got, want)
	}
}

func TestAWholeEpochGoesWithItsDatagram(t *testing.T) {
	for _, datagram := range []string{
		`{"time":1,"ranges":[{"anchor":"A","x":0,"y":0,"range":1},{"anchor":"B","x":1,"y":0,"range":1},{"anchor":"C","x":0,"y":1,"range":1}]}`,
		rangeRow(1, 0) + rangeRow(1, 1) + rangeRow(1, 2),
		"0A1B[0.00,0.00,2.10]=3.05 0A1C[5.00,0.00,2.10]=3.05 0A1D[0.00,5.00,2.10]=3.05\n",
	} {
		s := beginPrompt(t, udp)
		s.send("", datagram)
		s.wantSizes(3)
		s.finish()
		s.wantSizes()
	}
}

func TestASessionWithoutPromptLingers(t *testing.T) {
	s := begin(t, udp)
	s.send("", rangeRow(1, 0)+rangeRow(1, 1)+rangeRow(1, 2))
	s.idle(wire.Linger - time.Millisecond)
	s.wantSizes()
	s.idle(time.Millisecond)
	s.wantSizes(3)
}

func TestSingleRowsGoWithTheLastOrAfterAShortWait(t *testing.T) {
	s := trained(t)
	s.sweep(40, 0, 1, 2, 3)
	s.wantSizes(4)
	s.sweep(41, 0, 1, 3)
	s.idle(waitMargin)
	s.wantSizes()
	s.idle(2 * time.Millisecond)
	s.wantSizes(3)
}

func TestANewSourceMayBeSlowerThanItsInputHasBeen(t *testing.T) {
	s := trained(t)
	for sensor := range 4 {
		s.send("", strings.Replace(rangeRow(40, sensor), "{", `{"source":"new",`, 1))
		s.idle(2 * waitMargin)
	}
	s.idle(2 * wire.Linger)
	s.wantSizes(4)
}

func TestALateRowFollowsAloneAndIsAwaitedFromThenOn(t *testing.T) {
	s := trained(t)
	for i, want := range [][]int{{4, 1}, {5}, {5}} {
		s.sweep(40+i, 0, 1, 2, 3)
		s.idle(80 * time.Millisecond)
		s.sweep(40+i, 4)
		s.idle(300 * time.Millisecond)
		s.wantSizes(want...)
	}
}

func TestAWaitIsForgottenOnceItIsNotNeeded(t *testing.T) {
	s := trained(t)
	s.sweep(40, 0, 1, 2)
	s.idle(200 * time.Millisecond)
	s.sweep(40, 3)
	const epochs = int(3 * peakPeriod / period)
	for i := range epochs {
		s.sweep(45+i, 0, 1, 2, 3)
		s.idle(period - 4*time.Millisecond)
	}
	s.epochs = nil
	s.sweep(45+epochs, 0, 1)
	s.idle(period)
	s.wantSizes(2)
}

func TestEpochsThatOvertakeAreOrderedOnceThatIsSeen(t *testing.T) {
	s := beginPrompt(t, udp)
	for i := range 40 {
		epoch := i ^ 1
		s.send("", rangeRow(epoch, 0)+rangeRow(epoch, 1)+rangeRow(epoch, 2))
		s.idle(period)
	}
	s.finish()
	if len(s.epochs) != 40 || !slices.IsSortedFunc(s.epochs[2:], func(a, b pseudorange.Epoch) int { return int(a.Time - b.Time) }) {
		t.Errorf("got %d epochs, or they are out of order", len(s.epochs))
	}
}

// Whatever the cuts, losses and delays, each row is passed on once, and few epochs are split.
func TestPromptEpochsKeepTheirRows(t *testing.T) {
	for _, in := range []Declared{udp, {Name: "tcp", Delivery: wire.FromConnection}} {
		const epochs = 500
		random, s, sent := rand.New(rand.NewPCG(1, 2)), beginPrompt(t, in), 0
		for i := range epochs {
			for sensor := range 8 {
				if random.Float64() < 0.2 {
					continue
				}
				s.idle(time.Duration(3*random.ExpFloat64()) * time.Millisecond)
				s.send("", rangeRow(i, sensor))
				sent++
			}
			s.idle(period / 2)
		}
		s.finish()
		for _, e := range s.epochs {
			sent -= len(e.Measurements)
		}
		if sent != 0 || len(s.epochs) > epochs+epochs/100 {
			t.Errorf("%s: %d rows are unaccounted for, and %d epochs became %d", in.Name, sent, epochs, len(s.epochs))
		}
	}
}

func TestALiveFixGoesWithItsLastSentence(t *testing.T) {
	s := beginPrompt(t, Declared{Name: "serial", Delivery: wire.FromConnection})
	for second := range 5 {
		s.send("", fix(second, 0))
		s.idle(time.Second)
	}
	s.epochs = nil
	rmc, gga, _ := strings.Cut(fix(5, 0), "\n")
	s.send("", rmc+"\n")
	s.wantSizes()
	s.send("", gga)
	s.wantSizes(3)
}

func TestASenderThatNeverEndsItsLastLineIsNotWaitedFor(t *testing.T) {
	s := beginPrompt(t, udp)
	for i := range 20 {
		s.idle(period)
		s.epochs = nil
		s.send("", strings.TrimSpace(rangeRow(i, 0)+rangeRow(i, 1)+rangeRow(i, 2)))
	}
	s.wantSizes(3)
}
