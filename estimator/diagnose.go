package estimator

import (
	"fmt"
	"math"
	"strings"

	"fix99/estimator/internal/interval"
	"fix99/estimator/internal/solve"
	"fix99/pseudorange"
)

// diagnosis puts into words what makes an estimate doubtful, or why there is none.
type diagnosis struct {
	status
	header   *header
	scene    *scene
	estimate *interval.Estimate
	silent   []string // sensors without which the others fix no position
}

// findSilent notes when the sensors still heard are too few to show that the
// source is where it was.
func (d *diagnosis) findSilent() {
	s := d.scene
	if d.estimate == nil || s.model.Located || s.config.Motion == MotionStatic || s.config.Paper != nil {
		return
	}
	if silent, heard := s.window.Silent(d.header.time); heard < s.model.Unknowns() {
		for _, k := range silent {
			d.silent = append(d.silent, s.window.List[k].Label())
		}
	}
}

// blocked reports whether many true ranges read too long.
func (d *diagnosis) blocked() bool {
	m := &d.scene.model
	return m.Loss.Blocked() && m.Clock == pseudorange.ClockNone && !d.findings.Misread()
}

// onePlace reports whether several sensors were given the same position.
func (d *diagnosis) onePlace() bool {
	list := d.scene.window.List
	return d.findings.Places == 1 && len(list) > 1 && list[0].Position == list[1].Position
}

// waiting says why there is no position.
func (d *diagnosis) waiting() string {
	switch f, m := &d.findings, &d.scene.model; {
	case d.header.n == 0:
		return "no measurements"
	case d.onePlace():
		return "all sensors have the same position"
	case f.Impossible:
		return d.layoutWarning().Message
	case f.Places < m.Unknowns() && !m.Located:
		remedy := "add sensors"
		if m.Axes() == 3 && f.Places == m.Unknowns()-1 {
			remedy += ", or give --height"
		}
		return fmt.Sprintf("too few sensors: heard from %d of the %d places that a position needs; %s",
			f.Places, m.Unknowns(), remedy)
	case d.diverged && d.header.n > 1:
		return "the runs have diverged; lower --eta"
	case f.Unshared:
		return "with a clock that is new in each epoch, an epoch needs several measurements; " +
			"give the rows of one signal the same time, or --sync if the sensors' clocks run free"
	}
	return "too few measurements"
}

// warnings lists what makes an estimate doubtful.
func (d *diagnosis) warnings() (list []Warning) {
	warn := func(applies bool, code WarningCode, message string) {
		if applies {
			list = append(list, Warning{code, message})
		}
	}
	s := d.scene
	layout := d.layoutWarning()
	warn(layout.Code != "", layout.Code, layout.Message)
	released := s.model.Clock != d.header.clock
	warn(released, WarnClockDrift,
		"the clock drifts, so b is taken anew in each epoch and not as constant; use --clock per-epoch")
	warn(!released && s.survey.ClockDrifts(), WarnClockDrift,
		"the clock drifts, but b is taken as constant; use --clock per-epoch")
	warn(d.blocked(), WarnBlocked,
		"many ranges read far too long, as through walls, so the shortest ones are trusted most; sensors in line of sight would narrow the interval")
	warn(s.config.Height != nil && d.header.frame == pseudorange.Plane, WarnHeight,
		"the sensors have no z, so --height is not used; add a z column")
	if d.findings.HeightRefuted {
		warn(true, WarnHeight, d.heightMessage())
	}
	if message := d.offsetMessage(); message != "" {
		warn(true, WarnOffset, message)
	}
	if d.silent != nil {
		warn(true, WarnSilent, fmt.Sprintf(
			"too few sensors are still heard to tell where the source is now; check %s", strings.Join(d.silent, ", ")))
	}
	warn(d.estimate != nil && d.estimate.WrongSide, WarnSide,
		"no position on the side that --side gives fits the data, so the interval spans both sides; check --side, and the signs of the sensors' coordinates")
	warn(d.unchecked(), WarnUnchecked,
		"the latest measurements are too coarse to show that the source still rests, which widens the interval; if it cannot move, give --motion static")
	warn(s.watch.moved, WarnMovement,
		"the source has moved, but is taken as static; use --motion auto")
	warn(d.header.backwards, WarnTimeBackwards,
		"time runs backwards; sort the rows by time, or check the sender's clock")
	warn(d.estimate != nil && d.estimate.Unscaled, WarnSigma,
		"few measurements are spare to show how large their errors are, which widens the interval; if you know, give --sigma")
	return append(list, d.sensorWarnings()...)
}

// unchecked reports whether most of the interval is for a movement that could have gone unseen.
func (d *diagnosis) unchecked() bool {
	e := d.estimate
	return e != nil && e.Mixed && !e.Moving && e.Widest().Noise > e.Widest().Bias &&
		d.scene.watch.unchecked && d.silent == nil && d.scene.model.Stated
}

// sensorWarnings names the sensors whose measurements are not used.
func (d *diagnosis) sensorWarnings() (list []Warning) {
	w := &d.scene.window
	for k := range w.List {
		switch s := &w.List[k]; {
		case s.Stuck():
			list = append(list, Warning{WarnSensor, fmt.Sprintf(
				"sensor %s repeats its last range and is set aside; check that it is powered and in reach", s.Label())})
		case w.Trust[k].SetAside && !d.scene.model.Located:
			list = append(list, Warning{WarnSensor, fmt.Sprintf(
				"sensor %s disagrees with the rest and is set aside; check its position and its line of sight", s.Label())})
		}
	}
	return list
}

// layoutWarning returns the gravest warning about the sensors' positions and the
// ranges' unit, or the zero Warning.
func (d *diagnosis) layoutWarning() Warning {
	switch f, e := &d.findings, d.estimate; {
	case e == nil && d.onePlace():
		p := d.scene.window.List[0].Position
		return Warning{WarnOnePlace, fmt.Sprintf("all anchors are at %g,%g,%g; enter each one's own position", p.X, p.Y, p.Z)}
	case f.Degrees:
		return Warning{WarnDegrees, "the sensors' x and y look like degrees, and are read as metres; name the columns lat, lon and height"}
	case f.Unit != nil:
		return Warning{WarnUnits, f.Unit.Advice}
	case f.Impossible:
		return Warning{WarnPoorFit, "no position explains the measurements; " + d.impossibleRemedy()}
	case f.Residual > 0 && !f.HeightRefuted && !d.blocked():
		return Warning{WarnPoorFit, "the ranges disagree far more than is expected of such sensors, and the interval is widened for it; " + d.poorFitRemedy()}
	case e == nil || e.Candidates == nil || d.scene.model.Located:
		return Warning{}
	case e.Rival != nil && e.Rival.Position == e.Candidates[1]:
		return Warning{WarnMirror, fmt.Sprintf("a second position fits if sensor %s reads too long, and the interval spans both; "+
			"check its position and its line of sight, or add a sensor", d.scene.window.List[e.Rival.Culprit].Label())}
	case f.Disputed:
		return Warning{WarnMirror, "a second position fits if another sensor is the faulty one, and the interval spans both; mend the fault, or add a sensor"}
	}
	return Warning{WarnMirror, "a mirror position fits as well, and the interval spans both; " + d.mirrorRemedy()}
}

// mirrorRemedy names the flags that choose between the estimate's candidates.
func (d *diagnosis) mirrorRemedy() string {
	axes := d.header.frame.At(d.estimate.Position)
	other := axes.Local(d.estimate.Candidates[1])
	switch x, y, z := math.Abs(other.X), math.Abs(other.Y), math.Abs(other.Z); {
	case z >= x && z >= y:
		return "give --height, or --side above or below"
	case y >= x:
		return "give --side +y or -y, or add a sensor out of line with the others"
	}
	return "give --side +x or -x, or add a sensor out of line with the others"
}

func (d *diagnosis) impossibleRemedy() string {
	if d.scene.model.Clock == pseudorange.ClockNone {
		return "check the units and the sensors' positions"
	}
	return "check the clocks of the sensors, their positions, the units and --wave-speed"
}

func (d *diagnosis) poorFitRemedy() string {
	switch m := &d.scene.model; {
	case m.Located:
		return "move the antenna away from walls and roofs"
	case m.Clock == pseudorange.ClockNone:
		return "check the sensors' positions, their names and the units, or raise --sensor-bias for coarser equipment"
	}
	return "check the sensors' positions, their clocks and --wave-speed, or raise --sensor-bias for coarser equipment"
}

func (d *diagnosis) heightMessage() string {
	direction := "lower"
	if d.findings.Height > *d.scene.config.Height {
		direction = "higher"
	}
	message := "the data put the source " + direction + " than --height says; "
	if d.header.frame == pseudorange.Earth {
		return message + "--height is above the ellipsoid, and a figure above sea level differs from that by up to 106 m"
	}
	return message + "check it and the sensors' z, or leave it out"
}

// offsetMessage tells of an error that all ranges share, or may. It rounds, so
// that the message does not change with each measurement.
func (d *diagnosis) offsetMessage() string {
	const notableScale = 0.005
	switch m, e := &d.scene.model, d.estimate; {
	case e == nil || d.findings.Misread():
		return ""
	case math.Abs(m.Scale) > notableScale:
		return fmt.Sprintf("all ranges read about %+.0f%% off, which is taken off; check --wave-speed or the clock's rate, or run fix99 calibrate", 100*m.Scale)
	case math.Abs(m.Offset) > m.Errors.SensorBias:
		return fmt.Sprintf("all ranges share an offset of about %+.1f m, as from an uncalibrated antenna delay, which is taken off; fix99 calibrate would narrow the interval", m.Offset)
	case e.Rival != nil && e.Rival.Culprit == solve.AllSensors:
		return "an offset in all ranges, as from an uncalibrated antenna delay, would fit as well, and the interval spans both; run fix99 calibrate, or give --height"
	}
	return ""
}
