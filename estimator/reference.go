package estimator

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"fix99/geo"
	"fix99/pseudorange"
)

// validateReference checks the settings that say to what a position refers.
func (c *Config) validateReference() error {
	const tallest = 1000 // m; more is a height in millimetres, or an altitude
	switch {
	case c.AntennaHeight != nil && !(math.Abs(*c.AntennaHeight) < tallest):
		return fmt.Errorf("antenna height %v is not a height above the marker in metres, below %d", *c.AntennaHeight, tallest)
	case !slices.Contains([]geo.Datum{"", geo.ETRF2000, geo.NAD83, geo.GDA2020}, c.Datum):
		return fmt.Errorf("datum %q is not ETRF2000 (for ETRS89), NAD83 or GDA2020", c.Datum)
	case c.Datum != "" && c.Height != nil:
		return errors.New("--height is in the frame of the input, and --datum would change it; give one or the other")
	}
	return nil
}

// refer moves a snapshot's estimate to the point and the frame that the user
// asked for. The estimate is already below the antenna by taken metres.
func (c *Config) refer(s *Snapshot, taken float64) {
	if s.Estimate == nil {
		return
	}
	if s.Point == "" && s.Kind > pseudorange.Anchors {
		s.Point = pseudorange.Antenna
	}
	if c.AntennaHeight != nil && s.Frame != pseudorange.Plane {
		s.Estimate.shift(s.Frame.At(s.Estimate.Position).Up.Scale(taken - *c.AntennaHeight))
		s.Point = pseudorange.Marker
	}
	if c.Datum == "" {
		return
	}
	if why := untransformable(s, c.Datum); why != "" {
		s.Warnings = append(s.Warnings, Warning{WarnDatum, fmt.Sprintf("the position is not transformed to %s: %s", c.Datum, why)})
		return
	}
	transform(s, c.Datum)
}

// untransformable says why a snapshot's position cannot be given in a datum, or returns "".
func untransformable(s *Snapshot, d geo.Datum) string {
	_, global := realisationOf(s.Datum)
	switch {
	case s.Frame != pseudorange.Earth || s.Kind == pseudorange.Anchors:
		return "it is in the frame of the sensors' coordinates"
	case !global:
		return fmt.Sprintf("it is in the frame %q, which need not be a global one; a base given in %s gives positions in it", s.Datum, d)
	case !s.Dated:
		return "the input has no date, and the frames move apart by centimetres a year"
	case !d.Covers(geo.FromECEF(s.Estimate.Position)):
		return "that frame is for another part of the world"
	}
	return ""
}

// globalFrame matches the names by which receivers and products call the ITRF,
// such as WGS 84, IGS14, IGb08 and ITRF2020, and takes the realisation's year.
var globalFrame = regexp.MustCompile(`^(?:WGS ?84|(?:IG[A-Z]|ITRF?)(?:19|20)?(\d\d)|IGS|ITRF)`)

func realisationOf(name string) (frame geo.ITRF, global bool) {
	match := globalFrame.FindStringSubmatch(strings.ToUpper(name))
	if match == nil {
		return 0, false
	}
	if year, err := strconv.Atoi(match[1]); err == nil {
		frame = geo.ITRF(2000 + year)
	}
	return frame, true
}

func transform(s *Snapshot, d geo.Datum) {
	frame, _ := realisationOf(s.Datum)
	from, when := s.Estimate.Position, s.Start.Add(s.Time.Sub(s.Start)/2).UTC()
	to := d.From(frame, from, when)
	s.Estimate.shift(to.Sub(from))
	if s.HasGeoid { // the ellipsoid moves, and sea level does not
		s.Geoid += geo.FromECEF(to).Height - geo.FromECEF(from).Height
	}
	realisation := ""
	if d == geo.NAD83 {
		realisation = "2011, "
	}
	s.Datum = fmt.Sprintf("%s (%sepoch %.2f)", d, realisation, d.Epoch(when))
}

// shift moves all of an estimate's places alike.
func (e *Estimate) shift(by geo.Vec) {
	e.Position = e.Position.Add(by)
	e.Runs, e.Candidates = slices.Clone(e.Runs), slices.Clone(e.Candidates)
	for _, places := range [][]geo.Vec{e.Runs, e.Candidates} {
		for i := range places {
			places[i] = places[i].Add(by)
		}
	}
}
