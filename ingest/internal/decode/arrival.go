package decode

import (
	"fmt"
	"math"
	"slices"

	"fix99/geo"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
)

// maxPseudorange is the longest in metres that a time of arrival may become. A
// float holds it to 15 nm, and a signal from a satellite stays below it.
const maxPseudorange = 1e8

// addArrival turns a time of arrival into a pseudorange. A source's times count
// from 0 while they can, so that every clock model keeps its meaning. Beyond
// that they count from an epoch's own time or, failing that, its first arrival.
func (a *assembler) addArrival(d *draft, r *wire.Row) {
	speed, s := a.run.Speed(), d.source
	if len(d.measurements) == 0 {
		near := func(base wire.Seconds) bool { return math.Abs(r.Arrival.Sub(base))*speed < maxPseudorange }
		switch stamp := (wire.Seconds{Whole: int64(r.Time) / 1e9, Nanos: int64(r.Time) % 1e9}); {
		case near(s.base):
		case r.Timed && near(stamp):
			s.base = stamp
		default:
			s.base = r.Arrival
		}
		d.base = s.base
	}
	m := r.Measurement
	m.Range = r.Arrival.Sub(d.base) * speed
	if len(d.measurements) > 0 {
		first := &d.measurements[0]
		a.checkSpeed(d, m.Range-first.Range, m.Position.Sub(first.Position))
	}
	d.measurements = append(d.measurements, m)
}

// otherSignal reports whether a time of arrival is too far from an epoch's first
// to be of the same signal. That is not judged while the speed may be wrong.
func (a *assembler) otherSignal(d *draft, r *wire.Row) bool {
	const slack = 10 // metres, for noise and echoes between sensors that are close together
	if r.Kind != wire.TOA || a.run.Anchors.Seeks() {
		return false
	}
	first := &d.measurements[0]
	apart := math.Abs(r.Arrival.Sub(d.base)*a.run.Speed()-first.Range) > 2*r.Position.Sub(first.Position).Norm()+slack
	d.source.paired = d.source.paired || !apart
	return apart && (d.source.paired || a.run.WaveSpeed != 0)
}

// checkSpeed notices two arrivals that no signal at the speed of light could
// have made: they differ by far more than the way between their sensors.
func (a *assembler) checkSpeed(d *draft, difference float64, between geo.Vec) {
	const least, ratio = 1e3, 1e3 // in metres, and of the way; sound is slower by 10⁵ or more
	if a.run.WaveSpeed == 0 && math.Abs(difference) > least && math.Abs(difference) > ratio*between.Norm() && between != (geo.Vec{}) {
		d.ledger.Notice("arrival times differ by far more than light takes between the sensors; " +
			"if the signal is sound, give --wave-speed 343, and if the times are not seconds, put their unit in the header")
	}
}

// differences is what an epoch of arrival times needs besides its measurements.
type differences struct {
	base       wire.Seconds
	references []reference
	groups     uint8
}

// reference is a measurement that only other rows imply.
type reference struct {
	index, line int
	placed      bool
}

// maxPlaces bounds assembler.places.
const maxPlaces = 1 << 14

func (d *draft) implied(index int) bool {
	return slices.ContainsFunc(d.references, func(r reference) bool { return r.index == index })
}

// addDifference turns a time difference into pseudoranges. The reference gets a
// range of 0, unless the row links it to sensors that the epoch already has.
// Rows that nothing links get clocks of their own.
func (a *assembler) addDifference(d *draft, r *wire.Row) {
	if len(a.places) == maxPlaces {
		clear(a.places)
	}
	a.places[r.Sensor] = r.Position
	index := func(name string) int {
		return slices.IndexFunc(d.measurements, func(m pseudorange.Measurement) bool { return m.Sensor == name })
	}
	own, of := index(r.Sensor), index(r.Reference)
	if of < 0 {
		ref := pseudorange.Measurement{Sensor: r.Reference, Position: r.ReferenceAt, Sigma: r.Sigma, Group: d.groups}
		switch {
		case own >= 0:
			ref.Range, ref.Group = d.measurements[own].Range-r.Range, d.measurements[own].Group
		case d.groups == pseudorange.Groups:
			d.ledger.Skip(r.Line, "too many references", fmt.Sprintf("an epoch may have at most %d unrelated references", pseudorange.Groups))
			return
		default:
			d.groups++
		}
		of = len(d.measurements)
		d.measurements = append(d.measurements, ref)
		d.references = append(d.references, reference{of, r.Line, r.Placed})
		if own >= 0 {
			return
		}
	}
	if r.Sensor != r.Reference {
		m, ref := r.Measurement, &d.measurements[of]
		m.Range, m.Group = m.Range+ref.Range, ref.Group
		if last := &d.measurements[len(d.measurements)-1]; last != ref && last.Group == m.Group {
			a.checkSpeed(d, m.Range-last.Range, m.Position.Sub(last.Position))
		}
		d.measurements = append(d.measurements, m)
	}
}

// placeReferences gives each reference the position from a row of its own. One
// that has none is left out; the others still differ among themselves.
func (a *assembler) placeReferences(d *draft) {
	for _, ref := range slices.Backward(d.references) {
		m := &d.measurements[ref.index]
		if ref.placed {
			continue
		}
		if at, ok := a.places[m.Sensor]; ok {
			m.Position = at
			continue
		}
		d.ledger.Skip(ref.line, "unknown reference",
			fmt.Sprintf("reference %q has no position; give it a row of its own with tdoa 0, or list it in --anchors FILE", m.Sensor))
		d.measurements = slices.Delete(d.measurements, ref.index, ref.index+1)
		a.held--
	}
	d.references = d.references[:0]
}
