package history

import (
	"slices"
	"testing"

	"fix99/estimator"
	"fix99/geo"
	"fix99/pseudorange"
)

func TestHistoryKeepsTheWholeRunEvenly(t *testing.T) {
	var h History
	var early, copied []Sample
	s := estimator.Snapshot{Estimate: new(estimator.Estimate)}
	const epochs = 1_000_000
	taken := 0
	for n := 1; n <= epochs; n++ {
		if h.due() {
			h.add(&s, Levels{})
			taken++
		}
		if n == maxSamples-1 {
			early, copied = h.Samples(), slices.Clone(h.Samples())
		}
	}
	samples := h.Samples()
	if n := len(samples); n < maxSamples/2 || n > maxSamples || taken > 8*maxSamples {
		t.Fatalf("%d samples kept of %d taken", n, taken)
	}
	gap := samples[2].Epoch - samples[1].Epoch
	if first, last := samples[0].Epoch, samples[len(samples)-1].Epoch; first != 1 || last <= epochs-gap {
		t.Errorf("the samples run from epoch %d to %d", first, last)
	}
	for i := 2; i < len(samples); i++ {
		if got := samples[i].Epoch - samples[i-1].Epoch; got != gap {
			t.Fatalf("sample %d follows after %d epochs, the others after %d", i, got, gap)
		}
	}
	if !slices.Equal(early, copied) {
		t.Error("samples changed after they were handed out")
	}
}

func TestHistoryHoldsEachLevel(t *testing.T) {
	l, err := estimator.New(estimator.Config{})
	if err != nil {
		t.Fatal(err)
	}
	var h History
	for n := range 50 {
		e := pseudorange.Epoch{Time: pseudorange.Time(n) * 1e9, Frame: pseudorange.Plane}
		for i, p := range []geo.Vec{{}, {X: 6}, {Y: 8}, {X: 6, Y: 8}} {
			e.Measurements = append(e.Measurements, pseudorange.Measurement{Position: p, Range: 5 + 0.01*float64((n*(i+2))%7-3)})
		}
		if _, err := l.Add(&e); err != nil {
			t.Fatal(err)
		}
		h.Observe(l)
	}
	last := h.Samples()[len(h.Samples())-1]
	for i, level := range []float64{0.95, 0.99, 0.999} {
		if got, want := last.atLevel[i][0], float32(l.SnapshotAt(level).Estimate.Axes[0].HalfWidth); got != want || got == 0 {
			t.Errorf("the half-width at %v is kept as %v, and is %v", level, got, want)
		}
	}
}
