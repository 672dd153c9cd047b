package ingest

import (
	"context"
	"math"
	"sync/atomic"

	"fix99/geo"
	"fix99/ingest/internal/message"
)

// addBase opens an input of the base. Only its links may learn the rover's position.
func (in *inputs) addBase(ctx context.Context, arg string, caller *caller) error {
	files, links := len(in.files), len(in.links)
	in.options.Position = caller.position
	err := in.add(ctx, arg)
	in.options.Position = nil
	for _, f := range in.files[files:] {
		in.base = append(in.base, f.Name)
	}
	for _, l := range in.links[links:] {
		in.base = append(in.base, l.Name)
	}
	return err
}

// caller carries a position from the decoding goroutine to a caster's link.
type caller struct{ at atomic.Pointer[geo.Vec] }

func (c *caller) position() geo.Vec {
	if p := c.at.Load(); p != nil {
		return *p
	}
	return geo.Vec{}
}

func (c *caller) moveTo(p geo.Vec) {
	if p != c.position() {
		c.at.Store(new(p))
	}
}

// checkBasePosition refuses a position that is not on the ground.
func checkBasePosition(p *geo.Vec) error {
	const farthest = 10e3 // metres from the ellipsoid
	if p != nil && !(math.Abs(geo.FromECEF(*p).Height) < farthest) {
		return message.Usagef("--base-position is not within 10 km of the Earth's surface; write lat,lon,height or ECEF x,y,z in metres")
	}
	return nil
}
