package gpx

import (
	"math"
	"strings"
	"testing"

	"fix99/geo"
	"fix99/ingest/internal/wire/wiretest"
)

const sample = `<?xml version="1.0" encoding="ISO-8859-1"?>
<gpx version="1.1"><wpt lat="1" lon="2"/><trk><trkseg>
<!-- <trkpt lat="3" lon="4"></trkpt> -->
<trkpt lon='11.0000000' lat='48.0000000'>
 <ele>500</ele><geoidheight>47</geoidheight><time>2025-06-01T12:00:00+02:00</time><name>` + "M\xfchle" + `</name><hdop>3</hdop>
 <extensions><g:TrackPointExtension><g:speed>10</g:speed><g:course>90</g:course></g:TrackPointExtension></extensions>
</trkpt>
<trkpt lat="48" lon="11.0001"><ele>500</ele><time>2025-06-01T10:00:01</time><desc><![CDATA[> </trkpt>]]></desc></trkpt>
<trkpt lat="48" lon="11.0002"><time>2025-06-01T10:00:02Z</time><fix>none</fix></trkpt>
<trkpt lat="north" lon="11"/>
<trkpt lat="48" lon="11.0003"><ele>5`

func TestPoints(t *testing.T) {
	got := wiretest.Read(t, Format, sample)
	if len(got.Epochs) != 2 || got.Causes["no fix"] != 1 || got.Causes["damaged point"] != 1 || got.Causes["cut short"] != 1 {
		t.Fatalf("got %d epochs, and %v", len(got.Epochs), got.Causes)
	}
	first, second := got.Epochs[0], got.Epochs[1]
	if first.Near.Sub(geo.Geodetic{Lat: 48, Lon: 11, Height: 547}.ECEF()).Norm() > 1e-6 || first.Errors.Floor.Z > 11 ||
		first.Time.UTC().Unix() != 1748772000 || first.Velocity.X != 10 || math.Abs(first.Measurements[0].Sigma-5.4) > 0.001 {
		t.Errorf("got %+v", first)
	}
	if second.Time.Sub(first.Time).Seconds() != 1 || second.Errors.Floor.Z < 20 || second.Measurements[0].Sigma > 3.61 {
		t.Errorf("got %+v", second)
	}
}

func TestWaypointsAreNoMeasurements(t *testing.T) {
	got := wiretest.Read(t, Format, `<gpx><wpt lat="48" lon="11"/></gpx>`)
	if len(got.Epochs) > 0 || !strings.Contains(got.Err.Error(), "no track points") {
		t.Errorf("got %+v", got)
	}
}

func FuzzDecode(f *testing.F) { wiretest.Fuzz(f, Format, sample) }
