package android

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"fix99/geo"
	"fix99/ingest/internal/wire"
	"fix99/ingest/internal/wire/wiretest"
	"fix99/pseudorange/gnss"
)

const header = `# Raw,TimeNanos,FullBiasNanos,HardwareClockDiscontinuityCount, Svid,TimeOffsetNanos,State,ReceivedSvTimeNanos,` +
	`ReceivedSvTimeUncertaintyNanos,Cn0DbHz,PseudorangeRateMetersPerSecond,AccumulatedDeltaRangeState,AccumulatedDeltaRangeMeters,` +
	`CarrierFrequencyHz,ConstellationType
# Fix,Provider,LatitudeDegrees,LongitudeDegrees,AltitudeMeters,SpeedMps,AccuracyMeters,BearingDegrees,UnixTimeMillis
`

// raw returns a record that is received 10 ms into week 2300.
func raw(system, svid, state int, sent int64, frequency string) string {
	return fmt.Sprintf("Raw,1010000000,-1391039999000000000,3,%d,0.0,%d,%d,20,45,-190.293672798,5,1902.93672798,%s,%d\n", svid, state, sent, frequency, system)
}

const (
	week      = int64(gnss.Week)
	fixRecord = "Fix,GPS,48.0,11.0,547.0,10.0,2.4,90.0,1748772000000\n"
)

func TestRanges(t *testing.T) {
	const flight = 80e6 // ns, so that each was sent in the week before
	for record, want := range map[string]string{
		raw(1, 7, 15, week-70e6, ""):                "G07 1C 23983396.64 1000.0",
		raw(1, 7, 16385, week-70e6, "1176450050"):   "G07 5Q 23983396.64 746.8",
		raw(5, 30, 15, week-14e9-70e6, "1.5611E9"):  "C30 2I 23983396.64 990.9",
		raw(6, 11, 3072, 110e6-flight, ""):          "E11 1C 23983396.64 1000.0",
		raw(4, 194, 15, week-70e6, ""):              "J02 1C 23983396.64 1000.0",
		raw(1, 7, 3, 10e6, ""):                      "G07 1C 0.00 1000.0",
		raw(1, 7, 15|ambiguous, week-70e6, ""):      "G07 1C 0.00 1000.0",
		raw(1, 7, 15, week-6070e6, "1575420030.00"): "G07 1C 0.00 1000.0",
	} {
		var got string
		d := newDecoder(wiretest.New().Stream).(*decoder)
		d.ranges.observe = func(o *gnss.Observations) {
			s := o.Signals[0]
			got = fmt.Sprintf("%v %v %.2f %.1f", s.Satellite, s.Signal, s.Code, s.Doppler)
			if o.Time != gnss.GPS.WeekTime(2300, 0.01) || math.Abs(s.Phase-10*s.Doppler) > 0.001 || !s.Slip {
				t.Errorf("got %+v", o)
			}
		}
		d.Split([]byte(header + record))
		if d.Idle(); got != want {
			t.Errorf("%s gives %q, want %q", record, got, want)
		}
	}
}

func fourRanges() (text string) {
	for svid := range 4 {
		text += raw(1, svid+1, 15, week-70e6, "")
	}
	return text
}

func TestFixesStandInForRangesWithoutEphemerides(t *testing.T) {
	got := wiretest.Read(t, Format, header+fixRecord+"Fix,FLP,48.1,11.0,1,,3,,1748772000500\n"+fourRanges())
	if len(got.Epochs) != 1 || !slices.ContainsFunc(got.Notices, func(n string) bool { return strings.Contains(n, "navigation file") }) {
		t.Fatalf("got %+v", got)
	}
	e := got.Epochs[0]
	if e.Near.Sub(geo.Geodetic{Lat: 48, Lon: 11, Height: 547}.ECEF()).Norm() > 1e-6 || e.Velocity.X != 10 ||
		math.Abs(e.Measurements[0].Sigma-2.6) > 1e-6 || e.Time.UTC().Unix() != 1748772000 {
		t.Errorf("got %+v", e)
	}
}

func TestWhatIsLackingIsNamed(t *testing.T) {
	for text, want := range map[string]string{
		fourRanges(): "GPS ephemerides are missing for 2024-02-04",
		"Fix,FLP,48.1,11.0,1,,3,,1748772000500\n": "fused",
		fixRecord[:20]: "cut short",
	} {
		if got := wiretest.Read(t, Format, header+text); !strings.Contains(fmt.Sprint(got.Err), want) {
			t.Errorf("got %v, want %q", got.Err, want)
		}
	}
	preferring := wiretest.New()
	preferring.Stream.Prefer = wire.PreferRanges
	if got := preferring.Decode(Format, header+fixRecord+fourRanges(), 100); len(got.Epochs) > 0 || got.Err == nil {
		t.Errorf("--prefer ranges gives %+v", got)
	}
}

func FuzzDecode(f *testing.F) { wiretest.Fuzz(f, Format, header+fixRecord+fourRanges()+fixRecord) }
