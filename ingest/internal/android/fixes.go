package android

import (
	"errors"
	"math"
	"slices"
	"strings"
	"time"

	"fix99/geo"
	"fix99/ingest/internal/fix"
	"fix99/pseudorange"
)

// fixes reads Fix records, and holds them until it is known whether they are wanted.
type fixes struct {
	list fix.List
	held []heldFix
}

type heldFix struct {
	fix.Fix
	line int
}

// read holds the fix of a record. Android states the radius that holds 68% of
// horizontal errors, which is taken for the standard deviation of each axis.
func (x *fixes) read(r *record, line int, sky []pseudorange.Satellite) {
	provider := strings.ToLower(r.text("Provider"))
	switch mock := r.text("MockLocation"); {
	case provider != "gps" && provider != "gnss":
		x.list.Ignore("fused or network location", "the log's locations are fused or from the network, and none is of the GPS provider")
		return
	case mock == "1" || mock == "true":
		x.list.Ignore("fix that is not measured", fix.NotMeasured)
		return
	}
	accuracy := r.float("AccuracyMeters", "Accuracy")
	f := fix.Fix{
		Lat: r.float("LatitudeDegrees", "Latitude"), Lon: r.float("LongitudeDegrees", "Longitude"),
		Height: r.float("AltitudeMeters", "Altitude"),
		Stated: geo.Vec{X: accuracy, Y: accuracy, Z: r.float("VerticalAccuracyMeters")},
		Sky:    slices.Clone(sky), Strength: fix.MeanStrength(sky),
		Velocity: fix.OverGround(r.float("SpeedMps", "Speed"), r.float("BearingDegrees", "Bearing"), r.float("SpeedAccuracyMps")),
	}
	if !math.IsNaN(f.Height) {
		f.Level = fix.Ellipsoid
	}
	f.Time, f.Dated = fix.At(time.UnixMilli(r.integer("UnixTimeMillis", "(UTC)TimeInMs", "TimeInMs")).UTC())
	if !f.Dated && r.err == nil {
		r.err = errors.New("the Fix record has no Unix time in milliseconds")
	}
	if r.err == nil {
		x.held = append(x.held, heldFix{f, line})
	}
}

func (x *fixes) release() {
	for i := range x.held {
		x.list.Add(&x.held[i].Fix, x.held[i].line)
	}
	x.held = x.held[:0]
}

func (x *fixes) drop() {
	if len(x.held) > 0 {
		x.list.Stream.Ignore("fix beside raw ranges", len(x.held))
		x.held = x.held[:0]
	}
}
