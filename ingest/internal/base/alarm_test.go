package base_test

import (
	"flag"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"fix99/geo"
	"fix99/ingest/internal/receiver"
	"fix99/ingest/internal/wire"
	"fix99/internal/watch"
	"fix99/pseudorange/gnss"
)

var days = flag.Int("days", 0, "simulate so many whole days of a watched antenna, in place of one short spell")

func spells() (n int, length time.Duration) {
	if *days > 0 {
		return *days, 24 * time.Hour
	}
	return 1, 2 * time.Hour
}

// monument is a rover 1 km from its base, with multipath, under an alarm.
type monument struct {
	*scene
	alarm   watch.Alarm
	raised  bool
	home    geo.ENU
	elapsed time.Duration
}

func newMonument(t *testing.T, seed int, limit float64) *monument {
	const (
		phaseMultipath, codeMultipath = 0.003, 0.4 // m
		wavelength                    = 0.2        // m, roughly
		memory                        = 0.9        // from one epoch to the next, for five minutes
	)
	m := &monument{scene: newScene(t, 1000)}
	m.random, m.home = rand.New(rand.NewPCG(uint64(seed), 7)), geo.Tangent(geo.FromECEF(m.rover.at))
	multipath := map[[2]byte][2]float64{}
	m.rover.ionosphere = 0.001
	m.rover.alter = func(_ time.Duration, o *gnss.Observation) {
		key := [2]byte{o.Satellite.Number, o.Signal.Band}
		state := multipath[key]
		for i := range state {
			state[i] = memory*state[i] + math.Sqrt(1-memory*memory)*m.random.NormFloat64()
		}
		multipath[key] = state
		o.Phase += phaseMultipath / wavelength * state[0]
		o.Code += codeMultipath * state[1]
	}
	m.each = func() {
		m.alarm.Observe(new(m.localizer.Snapshot()), limit, nil)
		m.raised = m.raised || m.alarm.Raised()
	}
	return m
}

// move takes the rover evenly from one offset to another.
func (m *monument) move(length time.Duration, from, to geo.Vec) {
	const step, reissue = 30 * time.Second, 2 * time.Hour
	for at := time.Duration(0); at < length && !m.raised; at += step {
		m.rover.at = m.home.Global(from.Add(to.Sub(from).Scale(float64(at) / float64(length))))
		m.play(m.elapsed, m.elapsed+step)
		if m.elapsed += step; m.elapsed%reissue == 0 {
			m.reissue(reissue)
		}
	}
}

// reissue states the same orbits and clocks for a later time.
func (m *monument) reissue(after time.Duration) {
	const gm = 3.986005e14
	for i := range m.orbits {
		e := &m.orbits[i]
		e.M0 = math.Remainder(e.M0+math.Sqrt(gm)/(e.SqrtA*e.SqrtA*e.SqrtA)*after.Seconds(), 2*math.Pi)
		e.Toe, e.Toc, e.Af0 = e.Toe.Add(after), e.Toc.Add(after), e.Af0+e.Af1*after.Seconds()
		if err := receiver.Navigation(&wire.Stream{Sink: m.scene, Run: &m.run}).Add(new(*e)); err != nil {
			m.t.Fatal(err)
		}
	}
}

func TestARestingAntennaRaisesNoAlarm(t *testing.T) {
	n, length := spells()
	alarms := 0
	for seed := range n {
		m := newMonument(t, seed, 0.001)
		if m.move(length, geo.Vec{}, geo.Vec{}); m.raised || m.alarm.Displacement().HalfWidths[0] > 0.05 {
			alarms++
			t.Logf("seed %d, after %v: %v", seed, m.elapsed, m.alarm.Displacement())
		}
	}
	if t.Logf("%d of %d spells of %v have a false alarm", alarms, n, length); alarms > n/100 {
		t.Fail()
	}
}

func TestAStepOrACreepOfAnAntennaIsCaught(t *testing.T) {
	const limit = 0.02
	n, length := spells()
	for name, lasts := range map[string]time.Duration{"step": 0, "creep": length / 2} {
		missed := 0
		for seed := range (n + 3) / 4 {
			m := newMonument(t, seed, limit)
			m.move(length/4, geo.Vec{}, geo.Vec{})
			early, to := m.raised, geo.Vec{X: limit + 2*m.alarm.Displacement().HalfWidths[0]}
			m.move(lasts, geo.Vec{}, to)
			m.move(30*time.Minute, to, to)
			if early || !m.raised {
				missed++
				t.Logf("seed %d: %v, and truly %.3f m", seed, m.alarm.Displacement(), to.X)
			}
		}
		if t.Logf("%d of %d are missed: a %s", missed, (n+3)/4, name); missed > 0 {
			t.Fail()
		}
	}
}
