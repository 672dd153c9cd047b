package calibration

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"fix99/estimator/internal/linalg"
	"fix99/geo"
	"fix99/pseudorange"
)

// Calibrate fits a site to the places of an earlier one, which may be nil, and
// to some visits. A visit takes the place of an earlier one to its position.
func Calibrate(earlier *Site, visits []*Visit) (*Site, error) {
	s, err := gather(earlier, visits)
	if err != nil {
		return nil, err
	}
	markMistyped(s)
	places := s.usable()
	if len(places) == 0 {
		return nil, errors.New(strings.Join(s.Doubts(), "\n"))
	}

	none := crossValidate(s, places, 0)
	for i, p := range none.places {
		p.Before = none.misses[i].rounded()
	}
	var kept terms
	var remains Remains
	if len(s.spots(places)) == 1 {
		kept, remains = alone(s, places)
	} else {
		best := choose(s, places, none)
		kept, remains = best.terms, best.remains()
		for i, p := range best.places {
			p.After = best.misses[i].rounded()
		}
	}
	m := train(s, places, kept)
	// Places that lie together cannot show a sensor's shift, which may then be as
	// large as an anchor's usual bias.
	remains.Uncalibrated = none.sigma
	remains.Unseen = max(m.shifts, min(none.sigma, pseudorange.AnchorBias), hiddenShare*remains.SensorBias)
	s.take(m, remains)
	markSensors(m, places, remains.SensorBias)
	if err := s.check(); err != nil {
		return nil, fmt.Errorf("no calibration fits: %w; check the units and the coordinates", err)
	}
	s.prepare()
	return s, nil
}

// gather returns a site of places and sensors, with no corrections.
func gather(earlier *Site, visits []*Visit) (*Site, error) {
	s := &Site{Format: formatName, Version: version}
	if earlier != nil {
		s.Frame = earlier.Frame
		for _, p := range earlier.Places {
			again := func(v *Visit) bool { return v.Position.Sub(p.Position.vec()).Norm() <= resolution }
			if !slices.ContainsFunc(visits, again) {
				s.add(p, earlier.Sensors)
			}
		}
	}
	for _, v := range visits {
		p, err := v.place()
		if err != nil {
			return nil, err
		}
		if len(s.Places) > 0 && s.Frame != v.frame {
			return nil, fmt.Errorf("%s: its sensors have %s coordinates, and those of the other places %s; calibrate each site by itself",
				v.Name, frameNames[v.frame], frameNames[s.Frame])
		}
		s.Frame = v.frame
		s.add(p, v.sensors)
		if err := s.checkSize(); err != nil {
			return nil, err
		}
	}
	if len(s.Places) == 0 {
		return nil, errors.New("a calibration needs a known place")
	}
	return s, s.checkPlaces()
}

// take sets the site's corrections, as its file will hold them.
func (s *Site) take(m *model, r Remains) {
	const scaleDigits = 1e3 // more than a length has
	s.Offset = rounded(m.offset)
	s.Scale = math.Round(m.scale*1e4*scaleDigits) / (1e4 * scaleDigits)
	for k := range s.Sensors {
		own := &m.sensors[k]
		s.Sensors[k].Offset = rounded(own[linalg.B])
		s.Sensors[k].Shift = Point(geo.Vec{X: rounded(own[0]), Y: rounded(own[1]), Z: rounded(own[2])})
	}
	s.Remains = Remains{
		SensorBias: rounded(r.SensorBias), Common: rounded(r.Common), Floor: rounded(r.Floor),
		Unseen: rounded(r.Unseen), Uncalibrated: rounded(r.Uncalibrated), Largest: rounded(r.Largest),
	}
}

func (e *miss) rounded() *float64 {
	if e == nil {
		return nil
	}
	return new(rounded(e.distance()))
}
