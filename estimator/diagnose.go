package estimator

import (
	"fmt"
	"math"

	"fix99/geo"
	"fix99/pseudorange"
)

// faults is the evidence that the data do not suit the model.
type faults struct {
	backwards bool // an epoch was earlier than the one before
	drifted   bool // under ClockConstant
	moved     bool // under MotionStatic

	places     int  // distinct sensor positions, while there are too few
	lonely     bool // too few measurements share a clock
	impossible bool // the ranges differ by more than the sensors' spacing allows
	degrees    bool
	unit       string // in which the ranges would fit
}

func (f *faults) misfit() bool { return f.impossible || f.degrees || f.unit != "" }

// solvable reports whether a batch has enough sensors for a position.
func (l *Localizer) solvable(b *batch) bool {
	if b.guided {
		return true
	}
	f := &l.faults
	var places [4]geo.Vec
	f.places = 0
next:
	for i := 0; i < len(b.data) && f.places < b.unknowns(); i++ {
		for _, p := range places[:f.places] {
			if p == b.data[i].position {
				continue next
			}
		}
		places[f.places] = b.data[i].position
		f.places++
	}
	f.lonely = len(b.data)-b.clocks(b.data) < b.axes()
	return f.places == b.unknowns() && !f.lonely
}

// onePlace reports whether several sensors were given the same position.
func (l *Localizer) onePlace() bool {
	return l.faults.places == 1 && len(l.sensors) > 1 && l.sensors[0].position == l.sensors[1].position
}

// waiting says why there is no position.
func (l *Localizer) waiting() string {
	switch f := &l.faults; {
	case l.n == 0:
		return "no measurements"
	case l.onePlace():
		return "all sensors have the same position"
	case f.impossible:
		return l.warnings(nil)[0].Message
	case f.places < l.unknowns() && !l.guided:
		remedy := "add sensors"
		if l.axes() == 3 && f.places == l.unknowns()-1 {
			remedy += ", or give --height"
		}
		return fmt.Sprintf("too few sensors: heard from %d of the %d places that a position needs; %s",
			f.places, l.unknowns(), remedy)
	case l.paper != nil && l.paper.runs != nil && l.n > 1:
		return "the runs have diverged; lower --eta"
	case f.lonely:
		return "with a clock that is new in each epoch, an epoch needs several measurements; " +
			"give the rows of one signal the same time"
	}
	return "too few measurements"
}

// examine tests whether a batch's ranges can be metres between its positions.
// Two ranges cannot differ by more than their sensors are apart.
func (f *faults) examine(b *batch) {
	f.impossible, f.degrees, f.unit = false, false, ""
	if b.guided {
		return
	}
	data := b.data
	if b.clock == pseudorange.ClockPerEpoch {
		data = latest(data, 1)
	}
	var extent, across float64
	ranges := resize(&b.values, len(data))
	for i := range data {
		d := data[i].position.Sub(data[0].position)
		extent, across = max(extent, d.Dot(d)), max(across, d.X*d.X+d.Y*d.Y)
		ranges[i] = data[i].distance
	}
	extent, across = math.Sqrt(extent), math.Sqrt(across)
	typical, spread := deviation(ranges)
	p := data[0].position
	const arc = 0.2 // degrees: sensors that hear one source are seldom further apart
	f.degrees = b.frame != pseudorange.Earth && math.Abs(p.X) <= 180 && math.Abs(p.Y) <= 180 &&
		across < arc && math.Hypot(p.X, p.Y) > 20*across && spread > 5*across && across > 0
	f.impossible = len(data) > 2 && spread > 1.5*extent
	if !f.degrees && (f.impossible || b.clock == pseudorange.ClockNone && typical > 30*extent) {
		f.unit = b.fittingUnit(extent)
	}
}

// fittingUnit names a unit in which the batch's ranges would put the source
// near its sensors and fit them, if there is one.
func (b *batch) fittingUnit(extent float64) (name string) {
	if b.heard <= b.unknowns() {
		return ""
	}
	trial := *b
	least := extent / 15
	for _, unit := range [...]struct {
		name   string
		metres float64
	}{{"millimetres", 1e-3}, {"centimetres", 1e-2}} {
		b.samples = append(b.samples[:0], b.data...)
		for i := range b.samples {
			b.samples[i].distance *= unit.metres
			b.samples[i].precision = 1
		}
		trial.data, trial.least = b.samples, resolution
		if s := trial.search(nil); s.scale < least && s.Origin.Sub(b.data[0].position).Norm() < 3*extent {
			name, least = unit.name, s.scale
		}
	}
	return name
}

// onlyClockChanges reports whether a change over time lies almost wholly in
// what all ranges have in common. Its arguments are the squares that this part
// and the whole explain, as multiples of the variance of a row of weight 1.
func (l *Localizer) onlyClockChanges(shared, whole float64) bool {
	const clearly = 25 // times the variance
	return shared > clearly*max((whole-shared)/float64(l.axes()), l.watch.jitter.variance, square(l.noiseFloor()))
}

// releaseClock notes that b is not constant. Where each epoch can bear a b of
// its own it gets one, as the position would otherwise chase the clock.
func (l *Localizer) releaseClock() {
	l.faults.drifted = true
	if l.sweep == 1 {
		l.setClock(pseudorange.ClockPerEpoch)
		l.survey.started = false
	}
}

// clockDrifts looks for a drift too slow to show within a window: the runs saw
// different times.
func (l *Localizer) clockDrifts() bool {
	s := &l.survey
	if l.clock != pseudorange.ClockConstant || !s.started || s.runs.steps < 4*len(s.runs.all) {
		return false
	}
	c, _ := s.runs.covariance()
	var whole float64
	for i := range c {
		whole += c[i].dot(&s.total.info[i])
	}
	return l.onlyClockChanges(c.form(&s.total.info[bAxis])/s.total.w, whole)
}

// warnings lists what makes an estimate doubtful.
func (l *Localizer) warnings(e *Estimate) (list []Warning) {
	warn := func(code WarningCode, message string) { list = append(list, Warning{code, message}) }
	f := &l.faults
	switch {
	case e == nil && l.onePlace():
		p := l.sensors[0].position
		warn(WarnOnePlace, fmt.Sprintf("all anchors are at %g,%g,%g; enter each one's own position", p.X, p.Y, p.Z))
	case f.degrees:
		warn(WarnDegrees, "the sensors' x and y look like degrees, and are read as metres; name the columns lat, lon and height")
	case f.unit != "":
		warn(WarnUnits, fmt.Sprintf("the ranges look like %s, and are read as metres; put the unit in the header, as in range_%cm", f.unit, f.unit[0]))
	case f.impossible:
		warn(WarnPoorFit, "the ranges differ by more than the sensors are apart; check the units, the sensors' positions and, for times, --wave-speed")
	case e != nil && e.Candidates != nil && l.survey.geometry.disputed:
		warn(WarnMirror, "a second position fits if another sensor is the faulty one, and the interval spans both; mend the fault, or add a sensor")
	case e != nil && e.Candidates != nil:
		warn(WarnMirror, "a mirror position fits as well, and the interval spans both; "+l.mirrorRemedy(e))
	}
	if l.clock != l.declared {
		warn(WarnClockDrift, "the clock drifts, so b is taken anew in each epoch and not as constant; use --clock per-epoch")
	} else if f.drifted || l.clockDrifts() {
		warn(WarnClockDrift, "the clock drifts, but b is taken as constant; use --clock per-epoch")
	}
	if l.obstructed {
		warn(WarnBlocked, "many ranges read far too long, as through walls, so the shortest ones are trusted most; sensors in line of sight would narrow the interval")
	}
	if l.config.Height != nil && l.frame == pseudorange.Plane {
		warn(WarnHeight, "the sensors have no z, so --height is not used; add a z column")
	}
	if f.moved {
		warn(WarnMovement, "the source has moved, but is taken as static; use --motion auto")
	}
	if f.backwards {
		warn(WarnTimeBackwards, "time runs backwards; sort the rows by time, or check the sender's clock")
	}
	for i := range l.sensors {
		if s := &l.sensors[i]; s.aside && !l.guided {
			warn(WarnSensor, fmt.Sprintf("sensor %s disagrees with the rest and is set aside; check its position and its line of sight", s.label()))
		}
	}
	return list
}

// mirrorRemedy names the flags that choose between an estimate's candidates.
func (l *Localizer) mirrorRemedy(e *Estimate) string {
	axes := l.frame.At(e.Position)
	d := axes.Local(e.Candidates[1])
	switch x, y, z := math.Abs(d.X), math.Abs(d.Y), math.Abs(d.Z); {
	case z >= x && z >= y:
		return "give --height, or --side above or below"
	case y >= x:
		return "give --side +y or -y, or add a sensor out of line with the others"
	}
	return "give --side +x or -x, or add a sensor out of line with the others"
}
