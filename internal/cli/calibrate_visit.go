package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"time"

	"fix99/estimator"
	"fix99/geo"
	"fix99/ingest"
	"fix99/pseudorange"
)

// errEnough ends the reading at a place.
var errEnough = errors.New("enough")

// A pipe that is still waiting after livePipe has a device behind it.
const livePipe = 3 * time.Second

// visitor reads the measurements of one known place.
type visitor struct {
	flags *calibrateFlags
	place ingest.Place
	live  bool // the input may never end
	piped bool
	bar   *progressBar

	visit  *estimator.Visit // nil until the first epoch
	source string
	other  string // one that --source has left out
	first  pseudorange.Time
	n      int
	began  time.Time // by the ticks of a live input
}

// visit reads some inputs to their end, or live ones until there is enough.
func (f *calibrateFlags) visit(ctx context.Context, place ingest.Place, inputs []string) (*estimator.Visit, error) {
	reader, err := ingest.Open(inputs, f.ingest)
	if err != nil {
		return nil, err
	}
	v := visitor{flags: f, place: place, live: reader.Mode() == ingest.Live, piped: reader.Mode() == ingest.Piped, bar: newProgressBar(os.Stderr)}
	if v.live {
		tell("measuring at " + place.Name + "; keep the source still and stand clear of it")
	}
	err = reader.Run(ctx, ingest.Handler{Epoch: v.add, Tick: v.tick, Notice: func(n ingest.Notice) {
		v.bar.clear()
		tell(n.String())
	}})
	v.bar.clear()
	if errors.Is(err, errEnough) {
		err = nil
	}
	if skipped, dropped := reader.Lost(); skipped+dropped > 0 {
		tell(fmt.Sprintf("%s: %d skipped, %d dropped", place.Name, skipped, dropped))
	}
	err = cmp.Or(err, reader.Close())
	switch {
	case ctx.Err() != nil:
		return nil, fmt.Errorf("interrupted, so %s is left as it was; --duration sets a shorter time", f.output)
	case err != nil:
		return nil, err
	case v.visit == nil && v.other != "":
		return nil, fmt.Errorf("%s: no source is named %q, but there is %q", place.Name, f.source, v.other)
	case v.visit == nil:
		return nil, fmt.Errorf("%s: no measurement arrived", place.Name)
	}
	return v.visit, nil
}

func (v *visitor) add(e *pseudorange.Epoch) error {
	if len(e.Measurements) == 0 {
		return nil
	}
	if v.flags.source != "" && e.Source != v.flags.source {
		v.other = e.Source
		return nil
	}
	if err := v.take(e); errors.Is(err, errEnough) {
		return err
	} else if err != nil {
		return fmt.Errorf("%s: %w", v.place.Name, err)
	}
	if v.progress() >= 1 {
		return errEnough
	}
	return nil
}

func (v *visitor) take(e *pseudorange.Epoch) error {
	if v.visit == nil {
		position, err := positionIn(e, v.place)
		if err != nil {
			return err
		}
		v.visit = estimator.NewVisit(v.place.Name, position, v.flags.ingest.Clock)
		v.source, v.first = e.Source, e.Time
	}
	if e.Source != v.source {
		return fmt.Errorf("there are several sources, such as %q and %q; name the one at the known place with --source", v.source, e.Source)
	}
	if limit := v.flags.duration; limit > 0 && e.Time.Sub(v.first) >= limit && !v.live {
		return errEnough
	}
	v.n += len(e.Measurements)
	return v.visit.Add(e)
}

// progress returns that of an input which is to stop when it has given enough.
func (v *visitor) progress() float64 {
	if v.visit == nil || v.flags.duration > 0 || !v.live {
		return 0
	}
	return v.visit.Progress()
}

// tick shows the progress, and ends a live visit of a given duration.
func (v *visitor) tick(t ingest.Tick) error {
	if !v.live && !v.piped { // a recording
		return nil
	}
	if v.began.IsZero() {
		v.began = t.Now
	}
	share, lasted := v.progress(), t.Now.Sub(v.began)
	v.live = v.live || lasted >= livePipe
	if limit := v.flags.duration; limit > 0 && v.live {
		share = float64(lasted) / float64(limit)
	}
	v.bar.show(share, fmt.Sprintf("%d measurements", v.n))
	if share >= 1 {
		return errEnough
	}
	return nil
}

// positionIn returns a place's position in the frame of an epoch's sensors. On
// the Earth, three small numbers are latitude, longitude and height.
func positionIn(e *pseudorange.Epoch, place ingest.Place) (geo.Vec, error) {
	const highest = 1e6 // metres; in ECEF, such a point would be deep in the Earth
	p, earth := place.Position, e.Frame == pseudorange.Earth
	switch {
	case place.Frame == pseudorange.Earth && !earth:
		return p, errors.New("the place has a latitude and a longitude, and the sensors x and y; give it in their coordinates")
	case place.Frame == pseudorange.Plane && e.Frame != pseudorange.Plane:
		return p, errors.New("the sensors have heights, so the place needs one too; give x,y,z or lat,lon,height")
	case earth && math.Abs(p.X) <= 90 && math.Abs(p.Y) <= 360 && math.Abs(p.Z) < highest:
		return geo.Geodetic{Lat: p.X, Lon: p.Y, Height: p.Z}.ECEF(), nil
	}
	return p, nil
}
