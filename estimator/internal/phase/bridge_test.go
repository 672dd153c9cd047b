package phase

import (
	"math"
	"testing"
	"time"

	"fix99/pseudorange"
)

// A Brownian bridge over the time T has the covariance q²·s·(T − t)/T between times s ≤ t.
func TestBridge(t *testing.T) {
	const rate, length, step = 0.004, 900 * time.Second, 30 * time.Second
	var f filter
	var b bridge
	for since := 2 * step; since < length; since += step {
		f.cross(&b, pseudorange.Bridge{Rate: rate, Since: since, Until: length - since}, step)
		u := b.state
		if since == 2*step {
			u.Value = 1
		}
		left := float64(length-since) / float64(length)
		variance, mean := rate*rate*since.Seconds()*left, float64(length-since)/float64(length-2*step)
		if got := f.Covariance[u.Index][u.Index]; math.Abs(got-variance) > 1e-12 || math.Abs(u.Value-mean) > 1e-12 {
			t.Fatalf("after %v: got %v with the variance %v, want %v and %v", since, u.Value, got, mean, variance)
		}
	}
	if f.cross(&b, pseudorange.Bridge{Rate: rate, Since: step, Until: length - step}, 2*step); b.state.Value != 0 || len(f.States) != 1 {
		t.Errorf("the next bridge begins at %v, with %d states", b.state.Value, len(f.States))
	}
}
