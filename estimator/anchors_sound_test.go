package estimator_test

import (
	"testing"

	"fix99/geo"
	"fix99/pseudorange"
)

// With no anchor known, only the speed of sound gives the layout its size.
func TestMicrophonesAllowForAFrostyDay(t *testing.T) {
	t.Parallel()
	h := newPlant(6, 1)
	h.anchors = []geo.Vec{{}, {X: 24}, {X: 25, Y: 14}, {X: 1, Y: 15}, {X: 12, Y: -2}, {X: 13, Y: 17}}
	h.blocked, h.path = 0, 0.01
	epochs := h.scatter(40, pseudorange.ClockPerEpoch)
	for i := range epochs {
		epochs[i].WaveSpeed = 343
		for k := range epochs[i].Measurements {
			epochs[i].Measurements[k].Range *= 343.0 / 325
		}
	}
	var all axisTally
	found := findAnchors(t, nil, epochs)
	for k, at := range h.anchors[1:] {
		all.add(found[anchorName(k+1)].Estimate, at)
	}
	if all.coverage() < 1 || middle(all.halves) > 2 {
		t.Error(&all)
	}
}
