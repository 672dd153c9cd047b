package survey

import "testing"

func TestAWildSweepIsNoNoise(t *testing.T) {
	each := []sweepFits{{count: 1, rss: 0.01, dof: 1}, {count: 1, rss: 400, dof: 1}, {count: 1, rss: 0.06, dof: 2}, {count: 1, rss: 0.5, dof: 1}}
	if got := sumFits(each, 0); got.count != 3 || got.dof != 4 || got.rss > 1 {
		t.Errorf("%+v, want all but the second", got)
	}
	if got := sumFits(each, 25); got.count != 4 {
		t.Errorf("%+v, want all where errors of 5 m are expected", got)
	}
}
