// Package vet has the checks that all formats of anchors' ranges share.
package vet

import (
	"fmt"
	"slices"

	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
)

// maxNamed is how many sensors each kind of notice names.
const maxNamed = 5

// Sensors checks what one stream says of its sensors.
type Sensors struct {
	stream            *wire.Stream
	unheard, unlisted named
	advised           bool
}

// New returns the checks of a stream.
func New(s *wire.Stream) Sensors { return Sensors{stream: s} }

// Unheard reports whether a true range is exactly 0, which is how kits write that
// an anchor did not answer, and if so counts it as left out. With a clock bias,
// ranges may be counted from the first of them, so that 0 is a measurement.
func (v *Sensors) Unheard(m *pseudorange.Measurement) bool {
	if m.Range != 0 || v.stream.Clock == pseudorange.ClockConstant || v.stream.Clock == pseudorange.ClockPerEpoch {
		return false
	}
	v.stream.Ignore("range of 0", 1)
	if v.unheard.add(m.Sensor) {
		v.stream.Notice(fmt.Sprintf(`%s has a range of exactly 0, which is taken to mean "not heard"; such ranges are left out`, describe(m.Sensor)))
	}
	return true
}

// Unlisted says that a sensor is placed by the data, if there is an anchors file
// that lacks it. Many logs have the tag's own estimate where a position could be.
func (v *Sensors) Unlisted(sensor string) {
	if v.stream.Anchors != nil && v.unlisted.add(sensor) {
		v.stream.Notice(fmt.Sprintf("%s is not in %s, so the position given beside its range is taken for the sensor's",
			describe(sensor), v.stream.Anchors.File))
	}
}

// Advise passes on what there is to say of the anchors file, once.
func (v *Sensors) Advise() {
	if a := v.stream.Anchors; a != nil && !v.advised {
		v.advised = true
		for _, text := range a.Advice {
			v.stream.Notice(text)
		}
	}
}

func describe(sensor string) string {
	if sensor == "" {
		return "a sensor without a name"
	}
	return fmt.Sprintf("sensor %q", sensor)
}

// named is the sensors of which something has been said.
type named []string

// add reports whether a sensor is new, and within the limit.
func (n *named) add(sensor string) bool {
	if len(*n) == maxNamed || slices.Contains(*n, sensor) {
		return false
	}
	*n = append(*n, sensor)
	return true
}
