package history

import (
	"testing"

	"fix99/pseudorange"
)

func TestTrailKeepsTheEndFinelyAndTheWholeEvenly(t *testing.T) {
	var trail Trail
	const rest, end = 500, 100_000
	for n := range pseudorange.Time(end + 1) {
		if n == rest && trail.Whole() != nil {
			t.Fatal("a source at rest has a trail")
		}
		trail.add(Place{Time: n}, n >= rest)
	}
	recent, whole := trail.Recent(), trail.Whole()
	if len(recent) != recentPlaces || recent[0].Time != end+1-recentPlaces {
		t.Errorf("%d recent places, from %v", len(recent), recent[0].Time)
	}
	if n := len(whole); n < maxPlaces/2 || n > maxPlaces || whole[0].Time != rest-1 || whole[n-1].Time != end {
		t.Fatalf("%d places in all, from %v to %v", n, whole[0].Time, whole[n-1].Time)
	}
	for i := 1; i < len(whole)-1; i++ {
		if gap := whole[i].Time - whole[i-1].Time; gap != whole[1].Time-whole[0].Time {
			t.Fatalf("place %d follows after %v", i, gap)
		}
	}
}
