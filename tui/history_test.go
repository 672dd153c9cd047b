package tui

import (
	"slices"
	"testing"

	"fix99/estimator"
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
