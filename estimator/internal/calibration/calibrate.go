package calibration

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"fix99/estimator/internal/linalg"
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
	var m *model
	var remains Remains
	if len(s.spots(places)) == 1 {
		m, remains = alone(s, places)
	} else {
		best := choose(s, places, none)
		m, remains = train(s, places, best.terms), best.remains()
		// Places that lie together cannot show a sensor's shift, which may then be as
		// large as an anchor's usual bias.
		remains.Unseen = max(m.shifts, min(none.sigma, pseudorange.AnchorBias), hiddenShare*remains.SensorBias)
		for i, p := range best.places {
			p.After = best.misses[i].rounded()
		}
	}
	remains.Uncalibrated = none.sigma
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
			if !slices.ContainsFunc(visits, p.replacedBy) {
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

// replacedBy reports whether a visit is to the same position, or to about where a
// mistyped place was found to be.
func (p *Place) replacedBy(v *Visit) bool {
	typed := p.Position.vec()
	return v.Position.Sub(typed).Norm() <= resolution ||
		p.Found != nil && 2*v.Position.Sub(p.Found.vec()).Norm() < typed.Sub(p.Found.vec()).Norm()
}

// take sets the site's corrections, as its file will hold them.
func (s *Site) take(m *model, r Remains) {
	const scaleDigits = 1e3 // more than a length has
	s.Offset = rounded(m.offset)
	s.Scale = math.Round(m.scale*1e4*scaleDigits) / (1e4 * scaleDigits)
	for k := range s.Sensors {
		own := &m.sensors[k]
		s.Sensors[k].Offset = rounded(own[linalg.B])
		s.Sensors[k].Shift = roundedPoint(own.Position())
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
