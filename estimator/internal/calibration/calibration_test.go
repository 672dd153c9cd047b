package calibration

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"fix99/geo"
	"fix99/pseudorange"
)

// version1 returns a file of release 58d5871, for four anchors on a ceiling.
func version1(t *testing.T) ([]byte, *Site) {
	t.Helper()
	data, err := os.ReadFile("testdata/version1.json")
	if err != nil {
		t.Fatal(err)
	}
	s, err := Parse(data)
	if err != nil {
		t.Fatal(err)
	}
	return data, s
}

// epochAt returns exact ranges to a site's sensors, with a scale and an offset.
func epochAt(s *Site, at geo.Vec, scale, offset float64) *pseudorange.Epoch {
	e := new(pseudorange.Epoch)
	for _, c := range s.Sensors {
		distance := c.Stated.vec().Sub(at).Norm()
		e.Measurements = append(e.Measurements, pseudorange.Measurement{Sensor: c.Name, Position: c.Stated.vec(), Range: (1+scale)*distance + offset})
	}
	return e
}

func visitsTo(t *testing.T, s *Site, scale, offset float64) (visits []*Visit) {
	t.Helper()
	for i, p := range s.Places {
		v := &Visit{Name: fmt.Sprint(i), Position: p.Position.vec()}
		if err := v.Add(epochAt(s, v.Position, scale, offset), pseudorange.ClockNone); err != nil {
			t.Fatal(err)
		}
		visits = append(visits, v)
	}
	return visits
}

func errorsAt(s *Site, at geo.Vec) pseudorange.ErrorModel {
	c := NewCorrector(s)
	c.Locate(at, true, false)
	return c.Correct(epochAt(s, at, 0, 0), pseudorange.Anchors).Errors
}

func TestAFileOfVersion1OpensWhole(t *testing.T) {
	data, s := version1(t)
	if again, err := s.Encode(); err != nil || !bytes.Equal(again, data) {
		t.Errorf("written again, the file differs (%v)", err)
	}
}

func TestTheScaleAndOffsetAreFoundAndTakenOff(t *testing.T) {
	_, room := version1(t)
	s, err := Calibrate(t.Context(), nil, visitsTo(t, room, 0.03, 0.4), func(float64) {})
	if err != nil {
		t.Fatal(err)
	}
	at := geo.Vec{X: 2, Y: 5, Z: 1}
	for _, m := range NewCorrector(s).Correct(epochAt(s, at, 0.03, 0.4), pseudorange.Anchors).Measurements {
		if distance := m.Position.Sub(at).Norm(); math.Abs(m.Range-distance) > 0.002 {
			t.Errorf("sensor %s reads %.4f after correction, want %.4f", m.Sensor, m.Range, distance)
		}
	}
}

func TestTheFloorReachesTheEpoch(t *testing.T) {
	_, s := version1(t)
	s.Remains.Floor = 0.3
	if floor := errorsAt(s, s.Places[0].Position.vec()).Floor.X; floor < 0.2 || floor > 0.32 {
		t.Errorf("the floor is %.3f, want about 0.3", floor)
	}
}

// Under these anchors, ranges that are 0.2 m longer lower the position by 0.59 m.
func TestThereIsRoomForAnotherTagsDelay(t *testing.T) {
	_, s := version1(t)
	if floor := errorsAt(s, geo.Vec{X: 5, Y: 3.5, Z: 1}).Floor; 2.576*floor.Z < 0.59 || floor.X > 0.04 {
		t.Errorf("the floor is %.3f, want z to hold 0.59 m at 99%% and x to stay tight", floor)
	}
}

func TestAFitShowsProgressAndStops(t *testing.T) {
	_, room := version1(t)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var shares []float64
	_, err := Calibrate(ctx, nil, visitsTo(t, room, 0, 0.4), func(share float64) {
		if shares = append(shares, share); share > 0.5 {
			cancel()
		}
	})
	if !errors.Is(err, context.Canceled) || !slices.IsSorted(shares) || slices.Max(shares) > 0.55 {
		t.Errorf("got %v after the shares %.2f, want it to stop half way", err, shares)
	}
}

func TestDamagedFilesAreRefused(t *testing.T) {
	data, _ := version1(t)
	for _, c := range []struct{ old, new, words string }{
		{`"fix99 calibration"`, `"other"`, "not a calibration"},
		{`"version": 1`, `"version": 2`, "version 2"},
		{`"frame": "xyz",`, `"frame": "xyz"`, "at line 5"},
		{`"frame": "xyz"`, `"frame": "polar"`, "polar"},
		{`"scale"`, `"sacle"`, "sacle"},
		{`"sensor": 3`, `"sensor": 4`, `a reading of place`},
		{`"sensor_bias": `, `"sensor_bias": -`, "remains"},
		{`"scale": 0,`, ``, `"scale" is missing`},
		{`"scale": 0`, `"scale": "0"`, "line 6: scale cannot be string"},
		{`[ 0, 0, 2.6 ]`, `[ 0, null, 2.6 ]`, "null"},
		{`"fix99`, "f\x00i\x00x\x009\x009\x00", "UTF-16"},
		{`[ 0, 0, 2.6 ]`, `[ 0, 0 ]`, "three numbers"},
	} {
		if _, err := Parse(bytes.Replace(data, []byte(c.old), []byte(c.new), 1)); err == nil || !strings.Contains(err.Error(), c.words) {
			t.Errorf("with %s: got %v, want an error with %q", c.new, err, c.words)
		}
	}
}
