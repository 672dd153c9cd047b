package ubx

import (
	"math"
	"slices"
	"testing"
	"time"

	"fix99/ingest/internal/bitfield"
	"fix99/ingest/internal/receiver"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange/gnss"
)

// rig is a decoder with all that it has given.
type rig struct {
	wire.Sink
	*Decoder
	epochs []gnss.Observations
	causes []string
}

func newRig() *rig {
	r := new(rig)
	r.Decoder = New(&wire.Stream{Sink: r, Run: &wire.Run{}}, func(o *gnss.Observations) {
		r.epochs = append(r.epochs, gnss.Observations{Time: o.Time, Signals: slices.Clone(o.Signals)})
	})
	return r
}

func (r *rig) Skip(_ int, cause, _ string) { r.causes = append(r.causes, cause) }
func (r *rig) Ignore(cause string, _ int)  { r.causes = append(r.causes, cause) }

func (r *rig) send(message uint16, payload []byte) {
	r.Decode(slices.Concat([]byte{Sync, 0x62, byte(message >> 8), byte(message), 0, 0}, payload, []byte{0, 0}))
}

func rawx(week uint16, seconds float64, blocks ...[]byte) []byte {
	p := le.AppendUint16(le.AppendUint64(nil, math.Float64bits(seconds)), week)
	return append(append(p, 18, byte(len(blocks)), 1, 1, 0, 0), slices.Concat(blocks...)...)
}

func block(gnssID, svID, sigID, status byte, code float64) []byte {
	p := le.AppendUint64(le.AppendUint64(nil, math.Float64bits(code)), math.Float64bits(1e8))
	return append(p, 0, 0, 0, 0, gnssID, svID, sigID, 0, 0xF4, 0xFB, 45, 0, 0, 0, status, 0)
}

func TestSize(t *testing.T) {
	poll := []byte{0xB5, 0x62, 0x0A, 0x04, 0, 0, 0x0E, 0x34} // of MON-VER
	if Size(poll) != len(poll) || !Valid(poll) || Size(poll[:3]) <= 3 {
		t.Error("a poll is not recognised")
	}
	if Size([]byte{0xB5, 0x63}) != 0 || Size([]byte{0xB5, 0x62, 2, 0x15, 0xFF, 0xFF}) != 0 {
		t.Error("a wrong sync byte or an impossible length should begin no frame")
	}
}

func TestRanges(t *testing.T) {
	const all = codeValid | phaseValid | halfCycleResolved
	r := newRig()
	r.send(rxmRAWX, rawx(2300, 86399.996,
		block(0, 7, 3, all, 2e7), block(2, 11, 6, codeValid|phaseValid, 2.3e7), block(5, 2, 0, 0, 4e7),
		block(6, 3, 2, all, 2e7), block(3, 20, 99, all, 2e7), block(0, 8, 0, all, math.NaN())))
	sat := func(s gnss.System, n uint8) gnss.Satellite { return gnss.Satellite{System: s, Number: n} }
	want := []gnss.Observation{
		{Satellite: sat(gnss.GPS, 7), Signal: gnss.Signal{Band: '2', Mode: 'L'}, Slip: true, Code: 2e7, Phase: 1e8, Strength: 45},
		{Satellite: sat(gnss.Galileo, 11), Signal: gnss.Signal{Band: '7', Mode: 'Q'}, Code: 2.3e7, Strength: 45},
		{Satellite: sat(gnss.QZSS, 2), Signal: gnss.Signal{Band: '1', Mode: 'C'}, Strength: 45},
		{Satellite: sat(gnss.GLONASS, 3), Strength: 45},
	}
	got := r.epochs[0]
	if !slices.Equal(got.Signals, want) || got.Time.Calendar() != time.Date(2024, 2, 4, 23, 59, 59, 996e6, time.UTC) {
		t.Errorf("got %v, want %v", got, want)
	}
	if want := []string{"unknown signal", "malformed UBX message"}; !slices.Equal(r.causes, want) {
		t.Errorf("left out for %q, want %q", r.causes, want)
	}
}

func TestRangesThatAreLeftOut(t *testing.T) {
	signal := block(0, 7, 0, codeValid, 2e7)
	for _, c := range []struct {
		payload []byte
		cause   string
	}{
		{rawx(0, 12, signal), "receiver does not know the time yet"},
		{rawx(2300, math.NaN(), signal), "malformed UBX message"},
		{rawx(60000, 12, signal), "malformed UBX message"},
		{rawx(2300, 12, signal)[:40], "malformed UBX message"},
		{nil, "malformed UBX message"},
	} {
		r := newRig()
		if r.send(rxmRAWX, c.payload); len(r.epochs) > 0 || !slices.Equal(r.causes, []string{c.cause}) {
			t.Errorf("% x gave %v for %q, want nothing for %q", c.payload, r.epochs, r.causes, c.cause)
		}
	}
}

// lnavSubframe returns RXM-SFRBX for G05, sent at 23:00 on the Saturday of week
// 2300, of an orbit whose reference time is the following midnight.
func lnavSubframe(id int, issue uint64) []byte {
	fields := [][2]uint64{{8, 0x8B}, {16, 0}, {17, 601200 / 6}, {2, 0}, {3, uint64(id)}, {2, 0}}
	fields = append(fields, map[int][][2]uint64{
		1: {{10, 2300 % 1024}, {50, 0}, {50, 0}, {10, 0}, {8, issue}},
		2: {{8, issue}, {48, 0}, {32, 0}, {32, 1 << 26}, {16, 0}, {32, 5154 << 19}},
		3: {{32, 0}, {32, 0}, {32, 5 << 27}, {48, 0}, {24, 1<<24 - 22000}, {8, issue}},
	}[id]...)
	var w bitfield.Writer
	for _, f := range fields {
		w.Put(int(f[0]), f[1])
	}
	p := []byte{0, 5, 0, 0, 10, 0, 2, 0}
	for r := bitfield.NewReader(append(w.Bytes, make([]byte, 30)...)); len(p) < 48; {
		p = le.AppendUint32(p, uint32(r.Uint(24)<<6))
	}
	return p
}

func TestEphemerisNeedsOneIssue(t *testing.T) {
	r := newRig()
	midnight := gnss.GPS.WeekTime(2301, 0)
	stored := func() *gnss.Ephemeris {
		return receiver.Navigation(r.stream).Ephemeris(gnss.Satellite{System: gnss.GPS, Number: 5}, midnight)
	}
	// As after a cold start, no RXM-RAWX has told the week.
	r.send(rxmSFRBX, lnavSubframe(1, 7))
	r.send(rxmSFRBX, lnavSubframe(2, 6))
	if r.send(rxmSFRBX, lnavSubframe(3, 7)); stored() != nil {
		t.Fatal("subframes of two issues made an ephemeris")
	}
	r.send(rxmSFRBX, lnavSubframe(2, 7))
	if e := stored(); e == nil || e.Toe != midnight || e.Toc != midnight || e.SqrtA != 5154 || e.E != 1.0/128 {
		t.Errorf("got %+v, left out for %q", e, r.causes)
	}
}

func TestOldSubframesAreForgotten(t *testing.T) {
	r := newRig()
	r.send(rxmRAWX, rawx(2300, 500000))
	r.send(rxmSFRBX, lnavSubframe(2, 7))
	r.send(rxmRAWX, rawx(2300, 601200))
	r.send(rxmSFRBX, lnavSubframe(1, 7))
	r.send(rxmSFRBX, lnavSubframe(3, 7))
	if toe := receiver.Navigation(r.stream).Latest(); toe != 0 {
		t.Errorf("a subframe of the day before went into the ephemeris for %v", toe)
	}
}

func TestDamagedGalileoPage(t *testing.T) {
	page := append([]byte{2, 11, 1, 0, 8, 0, 2, 0}, make([]byte, 32)...)
	page[8+3], page[8+16+3] = 1, 0x80 // word type 1, and the odd part's mark
	r := newRig()
	if r.send(rxmSFRBX, page); !slices.Equal(r.causes, []string{"damaged Galileo page"}) {
		t.Errorf("left out for %q", r.causes)
	}
}

// FuzzDecode goes behind the checksum, where mutations of a stream seldom reach.
func FuzzDecode(f *testing.F) {
	f.Add(rawx(2300, 1, block(0, 7, 3, 7, 2e7)), lnavSubframe(1, 7), lnavSubframe(2, 7), lnavSubframe(3, 7))
	d1 := func(id byte) []byte {
		return append([]byte{3, 20, 0, 0, 10, 0, 2, 0, 0, id << 4, 0x90, 0x38}, make([]byte, 36)...)
	}
	f.Add(rawx(0, 1), d1(1), d1(2), d1(3))
	f.Fuzz(func(t *testing.T, ranges, first, second, third []byte) {
		r := newRig()
		r.send(rxmRAWX, ranges)
		for _, p := range [][]byte{first, second, third} {
			r.send(rxmSFRBX, p)
		}
		for _, epoch := range r.epochs {
			for _, o := range epoch.Signals {
				if math.IsNaN(o.Code+o.Phase) || math.IsInf(o.Code+o.Phase, 0) {
					t.Errorf("got %+v", o)
				}
			}
		}
	})
}
