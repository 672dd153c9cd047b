package calibration

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"fix99/estimator/internal/batch"
	"fix99/estimator/internal/linalg"
	"fix99/pseudorange"
)

// job is a calibration in the making.
type job struct {
	*Site
	stopped  func() error
	progress func(share float64)
	trials   float64 // done so far
}

// train counts one of a trial's fits. Once the job is stopped it fits nothing.
func (j *job) train(places []*Place, t terms, fits int) *model {
	if j.stopped() != nil {
		return newModel(j.Site)
	}
	j.trials += 1 / float64(fits)
	j.progress(min(j.trials/float64(len(candidates)+2), 1))
	return train(j.Site, places, t)
}

// Calibrate fits a site to the places of an earlier one, which may be nil, and
// to some visits. A visit takes the place of an earlier one to its position.
func Calibrate(ctx context.Context, earlier *Site, visits []*Visit, progress func(share float64)) (*Site, error) {
	s, err := gather(earlier, visits)
	if err != nil {
		return nil, err
	}
	j := job{Site: s, stopped: ctx.Err, progress: progress}
	j.markMistyped()
	places := s.usable()
	if len(places) == 0 {
		return nil, cmp.Or(ctx.Err(), errors.New(strings.Join(s.Warnings(), "\n")))
	}
	m, remains := j.fit(places)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	s.take(m, remains)
	markSensors(m, places, remains.SensorBias)
	if err := s.check(); err != nil {
		return nil, fmt.Errorf("no calibration fits: %w; check the units and the coordinates", err)
	}
	s.prepare()
	return s, nil
}

// fit also notes each place's error before and after.
func (j *job) fit(places []*Place) (m *model, r Remains) {
	none := j.crossValidate(places, terms{})
	for _, h := range none.places {
		h.Before = h.distance()
	}
	if len(j.spots(places)) == 1 {
		m, r = alone(j.Site, places)
	} else {
		best := j.choose(places, none)
		m, r = j.train(places, best.terms, 1), best.remains()
		// Places that lie together cannot show a sensor's shift, which may then be as
		// large as an anchor's usual bias.
		r.Unseen = max(m.shifts, min(none.sigma, pseudorange.AnchorBias), math.Sqrt(hidden(best.sigma*best.sigma)))
		for _, h := range best.places {
			h.After = h.distance()
		}
	}
	r.Uncalibrated = none.sigma
	return m, r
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
	return v.Position.Sub(typed).Norm() <= batch.Resolution ||
		p.Found != nil && 2*v.Position.Sub(p.Found.vec()).Norm() < typed.Sub(p.Found.vec()).Norm()
}

// take sets the site's corrections, as its file will hold them.
func (s *Site) take(m *model, r Remains) {
	s.Offset = rounded(m.common[batch.Offset])
	s.Scale = math.Round(m.common[batch.Scale]*perMetre*perMetre) / (perMetre * perMetre)
	for k := range s.Sensors {
		s.Sensors[k].Offset = rounded(m.found[k][linalg.B])
		s.Sensors[k].Shift = roundedPoint(m.shift(k))
	}
	s.Remains = Remains{
		SensorBias: rounded(r.SensorBias), Common: rounded(r.Common), Floor: rounded(r.Floor),
		Unseen: rounded(r.Unseen), Uncalibrated: rounded(r.Uncalibrated), Largest: rounded(r.Largest),
	}
}
