// Package sitetest simulates sensors with free clocks, for tests.
package sitetest

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"fix99/geo"
	"fix99/pseudorange"
)

// Network is a site of sensors, references and one tag. Times are in seconds.
type Network struct {
	Seed     uint64
	Sensors  []geo.Vec // named A0, A1 and so on
	Flat     bool      // the tables have no z
	Speed    float64   // m/s
	Duration float64

	// The references take turns, one message each Interval, which varies by the share
	// Jitter. Without Beacons, named R0 and so on, the sensors are the references, or
	// only so many Masters among them, and if OwnStamps they log when they send.
	Beacons          []geo.Vec
	Masters          int
	OwnStamps        bool
	Interval, Jitter float64
	Silent           [2]float64 // no reference sends between these times
	Tag              func(t float64) geo.Vec
	TagInterval      float64

	// A clock is off by up to Offset, and its rate by up to Drift. The rate is a random
	// walk of Wander per √s, and after power-on settles from Warming with a time constant of a minute.
	Offset, Drift, Wander, Warming float64
	Reboots                        map[int]float64 // by sensor: it is deaf for 2 s, and counts from 0
	Epoch                          float64         // whole seconds that every clock reads more

	// These are metres: the noise of a stamp, a sensor's antenna delay, and a path's bias.
	Noise, Delay, PathBias float64
	Blocked                map[[2]int]float64 // a reference's path to a sensor is so much longer
	OwnDelay               float64            // own stamps are so much early
	// These are shares of the arrivals: lost, late by up to 20 Noise, and with any stamp at all.
	Lost, Echoes, Garbage float64
}

// Row is an arrival.
type Row struct {
	Time           float64 // of the emission
	Source, Sensor string
	Stamp          float64 // less Epoch
}

type crystal struct{ time, offset, rate, warming, delay float64 }

// read steps a clock on to a time.
func (c *crystal) read(t, wander float64, g *rand.Rand) float64 {
	const settling = 60
	if dt := t - c.time; dt > 0 {
		step := wander * math.Sqrt(dt) * g.NormFloat64()
		c.offset += (c.rate+step/2)*dt + wander*math.Sqrt(dt*dt*dt/12)*g.NormFloat64() +
			c.warming*settling*(math.Exp(-c.time/settling)-math.Exp(-t/settling))
		c.time, c.rate = t, c.rate+step
	}
	return t + c.offset + c.rate*(t-c.time)
}

// emission is a message. Its reference is −1 for the tag's.
type emission struct {
	time      float64
	source    string
	from      geo.Vec
	reference int
}

func (n *Network) emissions(g *rand.Rand) (all []emission) {
	places, prefix := n.Beacons, "R"
	if places == nil {
		places, prefix = n.Sensors[:cmp.Or(n.Masters, len(n.Sensors))], "A"
	}
	for k, t := 0, 0.01; t < n.Duration; k, t = k+1, t+n.Interval*(1+n.Jitter*(2*g.Float64()-1)) {
		if i := k % len(places); t < n.Silent[0] || t >= n.Silent[1] {
			all = append(all, emission{t, fmt.Sprint(prefix, i), places[i], i})
		}
	}
	for t := 0.03; t < n.Duration; t += n.TagInterval * (0.8 + 0.4*g.Float64()) {
		all = append(all, emission{t, "tag", n.Tag(t), -1})
	}
	slices.SortFunc(all, func(a, b emission) int { return cmp.Compare(a.time, b.time) })
	return all
}

// Rows returns the arrivals, message by message.
func (n *Network) Rows() (rows []Row) {
	g := rand.New(rand.NewPCG(n.Seed, 1))
	uniform := func(limit float64) float64 { return limit * (2*g.Float64() - 1) }
	clocks := make([]crystal, len(n.Sensors))
	for i := range clocks {
		clocks[i] = crystal{offset: n.Offset * g.Float64(), rate: uniform(n.Drift), warming: uniform(n.Warming), delay: n.Delay * g.NormFloat64()}
	}
	rebooted := map[int]bool{}
	for _, e := range n.emissions(g) {
		for i := range n.Sensors {
			c := &clocks[i]
			way, heard := n.way(&e, i, g)
			if at, ok := n.Reboots[i]; ok && e.time >= at && !rebooted[i] {
				if e.time < at+2 {
					continue
				}
				c.offset, rebooted[i] = g.Float64()-e.time, true
			}
			stamp := c.read(e.time+(way+c.delay)/n.Speed, n.Wander, g)
			if g.Float64() < n.Garbage {
				stamp = 17 * g.Float64()
			}
			if heard {
				rows = append(rows, Row{e.time, e.source, fmt.Sprint("A", i), stamp})
			}
		}
	}
	return rows
}

// way returns the length that a message seems to travel to a sensor, and whether it arrives.
func (n *Network) way(e *emission, sensor int, g *rand.Rand) (float64, bool) {
	// A path's bias is fixed by its ends, and for the tag changes over a few metres.
	path := rand.New(rand.NewPCG(n.Seed, uint64(1000*sensor+e.reference+2)))
	way := n.Sensors[sensor].Sub(e.from).Norm() + n.Blocked[[2]int{e.reference, sensor}]
	if e.reference >= 0 {
		way += n.PathBias * path.NormFloat64()
	} else {
		wave := geo.Vec{X: path.NormFloat64(), Y: path.NormFloat64(), Z: path.NormFloat64()}
		way += n.PathBias * math.Sqrt2 * math.Sin(wave.Dot(e.from)+2*math.Pi*path.Float64())
	}
	noise, echo, lost := n.Noise*g.NormFloat64(), 20*n.Noise*g.Float64(), g.Float64() < n.Lost
	if g.Float64() >= n.Echoes {
		echo = 0
	}
	if n.Beacons == nil && e.reference == sensor {
		return way - n.OwnDelay, n.OwnStamps
	}
	return way + noise + echo, !lost
}

// Anchors returns the table of sensors and references.
func (n *Network) Anchors() string {
	var b strings.Builder
	row := func(name, x, y, z string) {
		if n.Flat {
			z = ""
		}
		b.WriteString(strings.TrimSuffix(strings.Join([]string{name, x, y, z}, ","), ",") + "\n")
	}
	row("sensor", "x", "y", "z")
	for i, p := range slices.Concat(n.Sensors, n.Beacons) {
		name := fmt.Sprint("A", i)
		if i >= len(n.Sensors) {
			name = fmt.Sprint("R", i-len(n.Sensors))
		}
		row(name, fmt.Sprint(p.X), fmt.Sprint(p.Y), fmt.Sprint(p.Z))
	}
	return b.String()
}

// Table writes rows, with or without their times, and with stamps in seconds or in ticks that wrap.
func (n *Network) Table(rows []Row, timed, ticks bool) string {
	var b strings.Builder
	if timed {
		b.WriteString("time,")
	}
	if ticks {
		b.WriteString("source,sensor,toa_ticks\n")
	} else {
		b.WriteString("source,sensor,toa\n")
	}
	for _, r := range rows {
		if timed {
			fmt.Fprintf(&b, "%.4f,", r.Time)
		}
		fmt.Fprintf(&b, "%s,%s,", r.Source, r.Sensor)
		if whole, part := math.Modf(r.Stamp); ticks {
			fmt.Fprintf(&b, "%d\n", int64(math.Round(r.Stamp*pseudorange.TicksPerSecond))%pseudorange.TicksPerWrap)
		} else {
			fmt.Fprintf(&b, "%.0f.%012d\n", n.Epoch+whole, int64(part*1e12))
		}
	}
	return b.String()
}

// Hall returns a UWB site of eight anchors that hear each other, with a drone that
// flies at about 1 m/s. Its errors are those of a DW1000 with a plain crystal.
func Hall(seed uint64) *Network {
	g := rand.New(rand.NewPCG(seed, 0))
	w, l, phase := 6+10*g.Float64(), 6+10*g.Float64(), 6*g.Float64()
	n := &Network{
		Seed: seed, Speed: pseudorange.SpeedOfLight, Duration: 60, Interval: 0.1, TagInterval: 0.1,
		Offset: 17, Drift: 20e-6, Wander: 2e-9, Warming: 0.5e-6,
		Noise: 0.06, Delay: 0.1, PathBias: 0.08, Lost: 0.05, Echoes: 0.02,
		Tag: func(t float64) geo.Vec {
			return geo.Vec{X: w * (0.5 + 0.35*math.Sin(2.5*t/w+phase)), Y: l * (0.5 + 0.35*math.Sin(1.9*t/l)), Z: 1.6 + 0.7*math.Sin(0.4*t)}
		},
	}
	for i := range 8 {
		n.Sensors = append(n.Sensors, geo.Vec{X: math.Round(w*10) / 10 * float64(i&1), Y: math.Round(l*10) / 10 * float64(i>>1&1), Z: 0.2 + 3*float64((i^i>>1^i>>2)&1)})
	}
	return n
}
