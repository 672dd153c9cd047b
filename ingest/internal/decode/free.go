package decode

import (
	"fmt"
	"slices"

	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
)

// maxStamp is the most seconds that a free clock may read, so that any difference
// of two fits a time. It is the year 2106.
const maxStamp = 1 << 32

// freeRow passes on a time of arrival by a free clock as an epoch of its own, as
// only those who know the clocks can tell which belong together.
func (a *assembler) freeRow(in *ledger, r *wire.Row) {
	at, ok := stampOf(r)
	if !ok {
		in.Skip(r.Line, "out of range", fmt.Sprintf("toa %d s is too large; give its unit, as in toa_ns or toa_ticks", r.Arrival.Whole))
		return
	}
	arrival := &pseudorange.Arrival{Stamp: at, Fraction: r.Arrival.Rest, Timed: r.Timed}
	e := pseudorange.Epoch{
		Source: r.Source, Frame: r.Frame, Clock: pseudorange.ClockPerEpoch, Errors: pseudorange.ErrorModel{SensorBias: pseudorange.AnchorBias},
		Height: r.Height, HasHeight: r.HasHeight, WaveSpeed: a.run.Speed(), Arrival: arrival, Measurements: []pseudorange.Measurement{r.Measurement},
	}
	e.Measurements[0].Range = 0
	if r.Timed {
		e.Time, e.Dated = r.Time, r.Dated
	} else if in.delivery.Live() {
		e.Time = pseudorange.Time(a.now)
	}
	if anchors := a.run.Anchors; anchors != nil {
		arrival.Rank = slices.Index(anchors.Order, r.Sensor) + 1
		if name, position, listed := anchors.Find(r.Source); listed {
			e.Source, arrival.Transmitter = name, &position
		}
	}
	a.out.deliver(&e, a.out.read)
}

func stampOf(r *wire.Row) (t pseudorange.Time, ok bool) {
	return pseudorange.Time(r.Arrival.Whole*1e9 + r.Arrival.Nanos), r.Arrival.Whole > -maxStamp && r.Arrival.Whole < maxStamp
}

// turnOf returns the time by which a row that states none takes its turn among
// files. That is first of all, so that such files follow one another. But free
// clocks that read dates are near enough to merge a file from each sensor.
func (a *assembler) turnOf(r *wire.Row) pseudorange.Time {
	const firstUnix = 1e18
	if t, ok := stampOf(r); ok && a.run.Sync && r.Kind == wire.TOA && t >= firstUnix {
		return t
	}
	return -1 << 63
}
