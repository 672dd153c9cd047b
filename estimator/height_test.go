package estimator

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"fix99/geo"
	"fix99/pseudorange"
)

// Three anchors on a ceiling place a lift only if its height is known.
func TestAStatedHeightMayChange(t *testing.T) {
	site := geo.Geodetic{Lat: 48, Lon: 11, Height: 500}
	for frame, origin := range map[pseudorange.Frame]geo.Vec{pseudorange.Space: {}, pseudorange.Earth: site.ECEF()} {
		axes, random := frame.At(origin), rand.New(rand.NewPCG(1, 2))
		place := func(x, y, z float64) geo.Vec {
			return origin.Add(axes.East.Scale(x)).Add(axes.North.Scale(y)).Add(axes.Up.Scale(z))
		}
		l, err := New(Config{})
		if err != nil {
			t.Fatal(err)
		}
		var truth geo.Vec
		for i := range 300 {
			z := float64(i) / 75
			truth = place(2, 1.5, z)
			e := pseudorange.Epoch{Time: pseudorange.Time(0).Add(time.Duration(i) * 100 * time.Millisecond), Frame: frame, Height: z, HasHeight: i > 4}
			if frame == pseudorange.Earth {
				e.Height += site.Height
			}
			for _, at := range []geo.Vec{place(0, 0, 6), place(9, 0, 6), place(4, 8, 6)} {
				e.Measurements = append(e.Measurements, pseudorange.Measurement{Position: at, Range: at.Sub(truth).Norm() + 0.03*random.NormFloat64()})
			}
			if _, err := l.Add(&e); err != nil {
				t.Fatal(err)
			}
		}
		s := l.Snapshot()
		off := axes.Local(s.Estimate.Position).Sub(axes.Local(truth))
		if s.State != Static || off.Norm() > 0.02 || math.Abs(off.Z) > 1e-4 || len(s.Sensors) != 3 || s.Sensors[0].Position.Sub(place(0, 0, 6)).Norm() > 1e-6 {
			t.Errorf("frame %d: %s, off by %v, with sensors %+v", frame, s.State, off, s.Sensors)
		}
	}
}
