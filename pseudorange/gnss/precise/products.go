package precise

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"fix99/geo"
	"fix99/pseudorange/gnss"
)

// Sample is a tabulated value.
type Sample[T any] struct {
	Time  gnss.Time
	Value T
}

// Table is what one file says of each satellite, in order of time.
type Table[T any] map[gnss.Satellite][]Sample[T]

// Products holds orbits, clocks and code biases. The zero value is empty. Neither
// it nor the correctors that draw on it are safe for concurrent use.
type Products struct {
	satellites map[gnss.Satellite]*tables
	frames     []Sample[string] // each from its time on
	orbits     []Span
	clocks     []Span // of the clock files
	samples    int
}

// tables is all that is known of one satellite.
type tables struct {
	orbit orbit
	// coarse is the clock that came with the orbit, and fine that of a clock file.
	coarse, fine clock
	biases       []Bias
}

// Span is a stretch of time, with both its ends.
type Span struct{ First, Last gnss.Time }

// margin is how far beyond its ends a table is used: a signal that arrives at the
// first tabulated time was sent before it.
const margin = 2 * time.Second

func (s Span) holds(t gnss.Time) bool { return t >= s.First.Add(-margin) && t <= s.Last.Add(margin) }

// MaxSamples is the most that [Products] holds: a month of 30 s clocks for all systems.
const MaxSamples = 10_000_000

// AddOrbits keeps the centres of mass of an orbit file, in metres in the named
// frame, and its clocks in seconds. Where files overlap, the first one holds.
func (p *Products) AddOrbits(frame string, positions Table[geo.Vec], clocks Table[float64]) error {
	span, n := positions.extent()
	_, m := clocks.extent()
	if err := p.reserve(n + m); err != nil || n == 0 {
		return err
	}
	p.orbits = append(p.orbits, span)
	p.frames = splice(p.frames, []Sample[string]{{span.First, frame}})
	for s, samples := range positions {
		o := &p.of(s).orbit
		*o = orbit{samples: splice(o.samples, samples)}
	}
	for s, samples := range clocks {
		p.of(s).coarse.add(samples)
	}
	return nil
}

// AddClocks keeps how many seconds the clocks of a clock file are ahead. While
// they last, they take the place of those that came with the orbits.
func (p *Products) AddClocks(clocks Table[float64]) error {
	span, n := clocks.extent()
	if err := p.reserve(n); err != nil || n == 0 {
		return err
	}
	p.clocks = append(p.clocks, span)
	for s, samples := range clocks {
		p.of(s).fine.add(samples)
	}
	return nil
}

func (p *Products) reserve(samples int) error {
	if p.samples+samples > MaxSamples {
		return fmt.Errorf("the products hold more than %d values; give fewer days at a time", MaxSamples)
	}
	p.samples += samples
	return nil
}

func (p *Products) of(s gnss.Satellite) *tables {
	if p.satellites == nil {
		p.satellites = map[gnss.Satellite]*tables{}
	}
	if p.satellites[s] == nil {
		p.satellites[s] = new(tables)
	}
	return p.satellites[s]
}

// Spans returns the times that each orbit file and each clock file covers. The
// caller must not change them.
func (p *Products) Spans() (orbits, clocks []Span) { return p.orbits, p.clocks }

// Frame names the reference frame of the orbits nearest to a time, such as IGS20.
func (p *Products) Frame(t gnss.Time) string {
	if len(p.frames) == 0 {
		return ""
	}
	return p.frames[max(firstAfter(p.frames, t)-1, 0)].Value
}

// state is a satellite at one time.
type state struct {
	motion
	reading
	solution
}

// solution tells apart the files that a satellite's clock may come from. From one to
// the next each clock steps by centimetres of its own, as at a cycle slip.
type solution struct {
	fine  bool // it is a clock file
	index int  // among those of its kind; −1 between two files
}

// indexOf returns that of the first span that holds a time, or −1.
func indexOf(spans []Span, t gnss.Time) int {
	return slices.IndexFunc(spans, func(s Span) bool { return s.holds(t) })
}

// state returns a satellite's, if the products cover it. The clocks of one time
// are all from one kind of file, since each kind may keep a time of its own.
func (p *Products) state(s gnss.Satellite, t gnss.Time) (v state, ok bool) {
	own := p.satellites[s]
	if own == nil {
		return v, false
	}
	if v.motion, ok = own.orbit.at(t); !ok {
		return v, false
	}
	v.index = indexOf(p.clocks, t)
	if v.reading, v.fine = own.fine.at(t); v.fine || v.index >= 0 {
		return v, v.fine
	}
	v.index = indexOf(p.orbits, t)
	v.reading, ok = own.coarse.at(t)
	return v, ok
}

// At is part of [gnss.Orbits]. The position is that of the centre of mass.
func (p *Products) At(s gnss.Satellite, t gnss.Time) (position geo.Vec, clock float64, ok bool) {
	v, ok := p.state(s, t)
	return v.position, v.ahead + v.relativity(), ok
}

// extent returns the times that a table covers, and its size.
func (table Table[T]) extent() (span Span, samples int) {
	for _, list := range table {
		if len(list) == 0 {
			continue
		}
		first, last := list[0].Time, list[len(list)-1].Time
		if samples == 0 {
			span = Span{first, last}
		}
		span = Span{min(span.First, first), max(span.Last, last)}
		samples += len(list)
	}
	return span, samples
}

// firstAfter returns the index of the first sample that is later than t.
func firstAfter[T any](samples []Sample[T], t gnss.Time) int {
	i, _ := slices.BinarySearchFunc(samples, t+1, func(s Sample[T], t gnss.Time) int { return cmp.Compare(s.Time, t) })
	return i
}

// longestStep is the most time between samples that is bridged.
const longestStep = 20 * time.Minute

// bracket returns the index of the sample that begins the step in which t lies, or
// which it misses by no more than the margin.
func bracket[T any](samples []Sample[T], t gnss.Time) (i int, ok bool) {
	next := firstAfter(samples, t)
	for _, i := range [...]int{next - 1, next, next - 2} {
		if i < 0 || i+1 >= len(samples) {
			continue
		}
		if step := (Span{samples[i].Time, samples[i+1].Time}); step.holds(t) && step.Last.Sub(step.First) <= longestStep {
			return i, true
		}
	}
	return 0, false
}

// splice adds the fresh samples that lie outside the stretches which the held ones
// cover. Two solutions differ by centimetres, so their samples must not alternate.
func splice[T any](held, fresh []Sample[T]) []Sample[T] {
	all := append(make([]Sample[T], 0, len(held)+len(fresh)), held...)
	for _, s := range fresh {
		next := firstAfter(held, s.Time)
		known := next > 0 && (held[next-1].Time == s.Time || next < len(held) && held[next].Time.Sub(held[next-1].Time) <= longestStep)
		if !known {
			all = append(all, s)
		}
	}
	slices.SortFunc(all, func(a, b Sample[T]) int { return cmp.Compare(a.Time, b.Time) })
	return all
}
