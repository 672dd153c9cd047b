package estimator_test

import (
	"slices"
	"testing"

	"fix99/estimator"
	"fix99/internal/sim"
	"fix99/pseudorange"
)

func scene(t testing.TB, name string) sim.Scene {
	t.Helper()
	s, err := sim.Named(name)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// play returns a scene's first n epochs.
func play(s sim.Scene, seed uint64, n int) []pseudorange.Epoch {
	stream := s.Stream(seed)
	epochs := make([]pseudorange.Epoch, n)
	for i := range epochs {
		e, _ := stream.Next()
		epochs[i] = *e
		epochs[i].Measurements = slices.Clone(e.Measurements)
	}
	return epochs
}

func localizer(t testing.TB, c estimator.Config) *estimator.Localizer {
	t.Helper()
	l, err := estimator.New(c)
	if err != nil {
		t.Fatal(err)
	}
	return l
}

// feed adds epochs, and returns the final snapshots of the places left.
func feed(t testing.TB, l *estimator.Localizer, epochs []pseudorange.Epoch) (left []*estimator.Snapshot) {
	t.Helper()
	for i := range epochs {
		s, err := l.Add(&epochs[i])
		if err != nil {
			t.Fatal(err)
		}
		if s != nil {
			left = append(left, s)
		}
	}
	return left
}

// lengthen adds an error to each range, and returns the epochs.
func lengthen(epochs []pseudorange.Epoch, by func(epoch, sensor int) float64) []pseudorange.Epoch {
	for i, e := range epochs {
		for k := range e.Measurements {
			e.Measurements[k].Range += by(i, k)
		}
	}
	return epochs
}
