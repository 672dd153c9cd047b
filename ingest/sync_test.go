package ingest

import (
	"context"
	"math"
	"slices"
	"testing"

	"fix99/geo"
	"fix99/pseudorange"
)

// arrivals returns the epochs of some files under free clocks, and the notices.
func arrivals(t *testing.T, texts ...string) (epochs []pseudorange.Epoch, notices []Notice) {
	t.Helper()
	var inputs []string
	for _, text := range texts {
		inputs = append(inputs, tempFile(t, "in.csv", text))
	}
	r, err := Open(inputs, Options{Sync: true, Anchors: tempFile(t, "anchors.csv", "sensor,x,y\nB,0,0\nA,5,0\nRef1,2,3\n")})
	must(t, err)
	must(t, r.Run(context.Background(), Handler{
		Epoch:  func(e *pseudorange.Epoch) error { epochs = append(epochs, *e); return nil },
		Notice: func(n Notice) { notices = append(notices, n) },
	}))
	must(t, r.Close())
	return epochs, notices
}

func TestFreeClocksGiveEachArrivalAlone(t *testing.T) {
	epochs, _ := arrivals(t, "source,sensor,toa\nref01,A,1568045052.000000000125\ntag,B,3.5\n")
	if len(epochs) != 2 {
		t.Fatalf("got %+v", epochs)
	}
	ref, tag := epochs[0].Arrival, epochs[1].Arrival
	if epochs[0].Source != "Ref1" || *ref.Transmitter != (geo.Vec{X: 2, Y: 3}) || ref.Rank != 2 || ref.Stamp != 1568045052e9 || ref.Fraction != 0.125 {
		t.Errorf("the reference is %+v", ref)
	}
	if *tag != (pseudorange.Arrival{Stamp: 3.5e9, Rank: 1}) {
		t.Errorf("the tag is %+v", tag)
	}
}

func TestTicks(t *testing.T) {
	// The counter's last value: (2⁴⁰ − 1)/(128 × 499.2 MHz) = 17.207401025625376 s.
	for text, notice := range map[string]string{
		"toa_ticks\ntag,A,1099511627775": "", "toa_ticks\ntag,A,1099511627775.0": "",
		"toa [DTU]\ntag,A,0xFFFFFFFFFF": "", "toa\ntag,A,1099511627775": "read as DW1000 ticks",
	} {
		epochs, notices := arrivals(t, "source,sensor,"+text+"\n")
		if len(epochs) != 1 || epochs[0].Arrival.Stamp != 17_207_401_025 || math.Abs(epochs[0].Arrival.Fraction-0.625376) > 1e-6 {
			t.Errorf("%q: got %+v", text, epochs)
		}
		if notice != "" {
			mentions(t, notices, notice)
		} else if notices != nil {
			t.Errorf("%q: %v", text, notices)
		}
	}
	_, notices := arrivals(t, "source,sensor,toa_ticks\ntag,A,12\ntag,A,1.5\n")
	mentions(t, notices, "not a whole number of ticks")
	_, notices = arrivals(t, "source,sensor,toa\ntag,A,1.5\ntag,A,1099511627775\n")
	mentions(t, notices, "too large; give its unit")
}

func TestADamagedRowBetweenAnchorsIsNoHeader(t *testing.T) {
	for _, row := range []string{"A,B,NaN", "A,B,", "tag,A,timeout"} {
		if epochs, _ := arrivals(t, "source,sensor,toa_ticks\n"+row+"\nA,B,12\n"+row+"\nB,A,13\n"); len(epochs) != 2 {
			t.Errorf("beside %q, %d of two rows are read", row, len(epochs))
		}
	}
}

func TestFilesOfDatedClocksAreMerged(t *testing.T) {
	epochs, _ := arrivals(t, "source,sensor,toa\nx,A,1568045001.5\nz,A,1568045003.5\n", "source,sensor,toa\ny,B,1568045002.5\n")
	var order []string
	for _, e := range epochs {
		order = append(order, e.Source)
	}
	if !slices.Equal(order, []string{"x", "y", "z"}) {
		t.Errorf("the order is %q", order)
	}
}
