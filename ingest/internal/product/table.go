package product

import (
	"fmt"
	"time"

	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
	"fix99/pseudorange/gnss"
	"fix99/pseudorange/gnss/precise"
)

// Products returns the orbits, clocks and biases that the run's decoders share.
func Products(r *wire.Run) *precise.Products { return wire.Shared[precise.Products](r) }

// timeSystem is the scale in which a file gives its times.
type timeSystem string

// parseTimeSystem takes a blank, or SP3's filler, for GPS time.
func parseTimeSystem(name []byte) (timeSystem, error) {
	switch s := timeSystem(name); s {
	case "", "ccc", "GPS", "GAL", "QZS", "IRN", "BDT", "BDS", "TAI", "UTC", "GLO":
		return s, nil
	default:
		return "", fmt.Errorf("the time system %q is not GPS, GAL, BDT, QZS, IRN, TAI, UTC or GLO", name)
	}
}

// inGPSTime converts a time of the scale.
func (s timeSystem) inGPSTime(t gnss.Time) gnss.Time {
	const atomicLead = 19 * time.Second
	switch s {
	case "BDT", "BDS":
		return t.Add(gnss.BeiDouLag)
	case "TAI":
		return t.Add(-atomicLead)
	case "UTC", "GLO":
		return gnss.FromUTC(pseudorange.TimeOf(t.Calendar()))
	default:
		return t
	}
}

// table collects the samples of one file.
type table[T any] struct {
	samples precise.Table[T]
	size    int
}

// add keeps a sample, and reports whether it comes after the satellite's others.
func (t *table[T]) add(s gnss.Satellite, at gnss.Time, value T) bool {
	if t.samples == nil {
		t.samples = precise.Table[T]{}
	}
	list := t.samples[s]
	if len(list) > 0 && at <= list[len(list)-1].Time {
		return false
	}
	t.samples[s] = append(list, precise.Sample[T]{Time: at, Value: value})
	t.size++
	return true
}

// check refuses a file that no run could hold.
func (t *table[T]) check() error {
	if t.size > precise.MaxSamples {
		return fmt.Errorf("the file is over the limit of %d values", precise.MaxSamples)
	}
	return nil
}

// largestClock is in seconds. Satellites keep their clocks within a few milliseconds.
const largestClock = 0.1

// describe says what a file of samples held, given the time of its last.
func describe(what string, last gnss.Time) string {
	if last == 0 {
		return "no " + what + " of GPS, Galileo or BeiDou"
	}
	return fmt.Sprintf("%s up to %v", what, last)
}
