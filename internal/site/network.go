package site

import (
	"cmp"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"

	"fix99/pseudorange"
)

// maxClocks is how many sensors' clocks are followed.
const maxClocks = 128

// network turns the arrivals at sensors with free clocks into signals. Those of
// references set the clocks. Those of other sources are timed by the references
// before them, never by later ones.
type network struct {
	clocks       []*clock // in the order first heard
	bySensor     map[sensorID]*clock
	transmitters map[string]*transmitter
	collector    collector
	ensemble     *ensemble
	keeper       timekeeper
	emit         func(*Signal)

	agreedBy   int64 // serial number of the latest arrival when sensors last agreed on a reference
	foundedBy  int64 // and when the site's time was taken from one clock
	unused     int64
	turnedAway bool // a sensor beyond maxClocks
}

func newNetwork(speed, bias float64, emit func(*Signal)) *network {
	return &network{
		bySensor: map[sensorID]*clock{}, transmitters: map[string]*transmitter{}, ensemble: newEnsemble(speed, bias), emit: emit,
		collector: collector{speed: speed, bySource: map[string][]*message{}, linger: leastLinger},
	}
}

// add takes in an epoch of one arrival.
func (n *network) add(e *pseudorange.Epoch) {
	a := n.receive(e)
	switch {
	case a == nil:
		n.unused++
	case e.Arrival.Transmitter != nil:
		n.addReference(e, a)
	default:
		n.collect(e, a)
		if a.message == nil {
			n.unused++
		}
	}
	if a != nil {
		a.clock.heard = a.serial
	}
	n.release()
}

// receive returns an epoch's arrival with its stamp unwrapped, or nil if there is no room for its sensor.
func (n *network) receive(e *pseudorange.Epoch) *arrival {
	m := &e.Measurements[0]
	c := n.bySensor[identify(m)]
	if c == nil {
		if len(n.clocks) == maxClocks {
			n.turnedAway = true
			return nil
		}
		c = n.welcome(e)
	}
	expected := c.counter.expect(e.Time)
	if now := n.collector.newest.Add(e.Time.Sub(n.collector.stated)); c.confirmed {
		expected = now.Add(n.ensemble.offset(c, now))
	}
	s := c.counter.unwrap(stamp{e.Arrival.Stamp, e.Arrival.Fraction}, expected)
	c.counter.note(s.whole, e.Time)
	return &arrival{Measurement: *m, clock: c, stamp: s, stated: e.Time, serial: n.collector.count()}
}

func (n *network) welcome(e *pseudorange.Epoch) *clock {
	m, ensemble := &e.Measurements[0], n.ensemble
	noise := max(ensemble.bias, pseudorange.AnchorBias)
	if ensemble.medium != (medium{}) {
		const soundTiming = 0.5e-3 // seconds: hydrophones log whole milliseconds
		noise = soundTiming * ensemble.speed
	}
	ahead := e.Arrival.Stamp.Sub(e.Time)
	c := &clock{
		sensor: identify(m), rank: e.Arrival.Rank, stability: newStability(cmp.Or(m.Sigma, noise), ensemble.speed),
		counter: counter{endless: ensemble.medium != medium{}, ahead: [3]time.Duration{ahead, ahead, ahead}},
	}
	n.clocks, n.bySensor[c.sensor] = append(n.clocks, c), c
	return c
}

// collect gives the arrival of a locked clock its time and its message.
func (n *network) collect(e *pseudorange.Epoch, a *arrival) {
	const mostMargin = 1 // second; a clock that is further off must be found anew
	c, ensemble := a.clock, n.ensemble
	if !c.locked {
		return
	}
	a.locks, a.time = c.locks, ensemble.timeOf(c, a.stamp)
	// Whether a stamp is wild must not be judged by the margin at its own time.
	at := min(a.time, n.collector.newest.Add(max(a.stated.Sub(n.collector.stated), n.collector.newest.Sub(c.set), time.Second)))
	a.margin = duration(min(gate*math.Sqrt(ensemble.covariance(c, c, max(at, ensemble.time)))/ensemble.speed, mostMargin))
	n.collector.add(e, a)
}

func (n *network) addReference(e *pseudorange.Epoch, a *arrival) {
	t := n.transmitters[e.Source]
	if t == nil {
		t = &transmitter{paths: map[*clock]*path{}}
		n.transmitters[e.Source] = t
	}
	t.position = *e.Arrival.Transmitter
	if n.redundant(a, t) {
		return
	}
	t.bursts.assign(a, t.paths[a.clock], e.Arrival.Timed, t.overtaken())
	p := t.hear(a)
	n.found(a, p)
	n.collect(e, a)
	if m := a.message; m != nil && m.transmitter == nil {
		m.transmitter, m.emitted = t, -(1+n.ensemble.scale.Value)*a.Position.Sub(t.position).Norm()/n.ensemble.speed
		t.recent = keepLatest(append(t.recent, m), recentMessages)
		for _, other := range t.ordered {
			if other != p {
				n.lock(t, other)
			}
		}
	} else if m == nil || m.closed {
		n.lock(t, p)
	}
}

// redundant reports whether an arrival is a radio's stamp of its own message, while it
// hears other references too. Such a stamp may lack both antenna delays, some 150 m.
func (n *network) redundant(a *arrival, t *transmitter) bool {
	c := a.clock
	if a.Position != t.position || n.ensemble.medium != (medium{}) {
		c.hearsOthers = true
		return false
	}
	redundant := c.hearsOthers
	c.hearsOthers = false
	return redundant
}

// found takes the site's time from the first clock that hears a reference. It starts
// afresh from another if none has agreed with that one after many messages.
func (n *network) found(a *arrival, p *path) {
	first := len(n.ensemble.clocks) == 0
	if !first && (n.agreedBy > 0 || a.clock.locked || len(p.recent) < recentArrivals || p.recent[0].serial < n.foundedBy) {
		return
	}
	for _, c := range n.ensemble.clocks {
		c.locks, c.locked = c.locks+1, false
	}
	n.foundedBy = a.serial
	n.restart(a.clock, &line{time: a.stamp.whole}, a.stated)
}

// restart puts a clock on a line.
func (n *network) restart(c *clock, l *line, stated pseudorange.Time) {
	if c == n.keeper.clock {
		n.keeper.shift += n.ensemble.offset(c, l.time) - l.offset
	}
	n.ensemble.start(c, l)
	n.collector.newest, n.collector.stated = l.time, stated // which goes back if all clocks have stepped
}

func (n *network) tick(now time.Duration) {
	n.collector.now = now
	n.release()
}

// release uses the messages that are complete.
func (n *network) release() {
	for m := n.collector.next(len(n.clocks)); m != nil; m = n.collector.next(len(n.clocks)) {
		n.use(m)
	}
}

func (n *network) flush() {
	for len(n.collector.open) > 0 {
		n.use(n.collector.close(0))
	}
}

func (n *network) use(m *message) {
	if t := m.transmitter; t != nil {
		current := *m
		current.arrivals = slices.DeleteFunc(slices.Clone(m.arrivals), (*arrival).void)
		if n.ensemble.observe(&current) {
			m.emitted, n.agreedBy = current.emitted, n.collector.serial
			n.keeper.references++
		}
		for _, a := range current.arrivals {
			n.lock(t, t.paths[a.clock])
		}
		return
	}
	known := slices.DeleteFunc(slices.Clone(m.arrivals), func(a *arrival) bool { return a.void() || !n.ensemble.knows(a.clock, m.time) })
	n.unused += int64(len(m.arrivals))
	if len(known) < 2 {
		return
	}
	s := n.signal(m, known)
	if n.keeper.date(&s.epoch, m, n) {
		n.unused -= int64(len(known))
		n.emit(s)
	}
}

// signal returns a message's arrivals as pseudoranges, counted from the first.
func (n *network) signal(m *message, arrivals []*arrival) *Signal {
	e := n.ensemble
	s := &Signal{epoch: m.header, clocks: mat.NewSymDense(len(arrivals), nil)}
	s.epoch.Arrival = nil
	s.scale = gaussian{e.scale.Value, e.Variance(e.scale) + e.medium.drift(m.time.Sub(e.time).Seconds())}
	for i, a := range arrivals {
		c, measurement := a.clock, a.Measurement
		s.coupling = append(s.coupling, e.coupling(c))
		measurement.Range = e.reading(a, m.time) - e.ahead(c, a.time) + s.coupling[i]*s.scale.mean
		measurement.Sigma = math.Sqrt(cmp.Or(square(a.Sigma), c.stability.noise) + c.stability.jitter(m.time))
		s.epoch.Measurements = append(s.epoch.Measurements, measurement)
		for j, b := range arrivals[:i+1] {
			s.clocks.SetSym(i, j, e.ownCovariance(c, b.clock, m.time))
		}
	}
	return s
}
