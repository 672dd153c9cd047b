package estimator

import (
	"fmt"
	"math"

	"fix99/estimator/internal/interval"
	"fix99/pseudorange"
)

// diagnosis puts into words what makes an estimate doubtful, or why there is none.
type diagnosis struct {
	status
	header   *header
	scene    *scene
	estimate *interval.Estimate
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
			"give the rows of one signal the same time"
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
	warn(s.model.Blocked, WarnBlocked,
		"many ranges read far too long, as through walls, so the shortest ones are trusted most; sensors in line of sight would narrow the interval")
	warn(s.config.Height != nil && d.header.frame == pseudorange.Plane, WarnHeight,
		"the sensors have no z, so --height is not used; add a z column")
	warn(s.moved, WarnMovement,
		"the source has moved, but is taken as static; use --motion auto")
	warn(d.header.backwards, WarnTimeBackwards,
		"time runs backwards; sort the rows by time, or check the sender's clock")
	for k, trust := range s.window.Trust {
		if trust.SetAside && !s.model.Located {
			warn(true, WarnSensor, fmt.Sprintf(
				"sensor %s disagrees with the rest and is set aside; check its position and its line of sight", s.window.List[k].Label()))
		}
	}
	return list
}

// layoutWarning returns the gravest doubt about the sensors' positions and the
// ranges' unit, or the zero Warning.
func (d *diagnosis) layoutWarning() Warning {
	switch f, e := &d.findings, d.estimate; {
	case e == nil && d.onePlace():
		p := d.scene.window.List[0].Position
		return Warning{WarnOnePlace, fmt.Sprintf("all anchors are at %g,%g,%g; enter each one's own position", p.X, p.Y, p.Z)}
	case f.Degrees:
		return Warning{WarnDegrees, "the sensors' x and y look like degrees, and are read as metres; name the columns lat, lon and height"}
	case f.Unit != "":
		return Warning{WarnUnits, fmt.Sprintf("the ranges look like %s, and are read as metres; put the unit in the header, as in range_%cm", f.Unit, f.Unit[0])}
	case f.Impossible:
		return Warning{WarnPoorFit, "the ranges differ by more than the sensors are apart; check the units, the sensors' positions and, for times, --wave-speed"}
	case e == nil || e.Candidates == nil:
		return Warning{}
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
