package rtcm

import (
	"fmt"
	"slices"

	"fix99/pseudorange/gnss"
)

// A station whose systems disagree on the time would lose all but the one that
// is ahead, since the others come after their epoch has ended.

// maxOvertaken is how often in a row a system must be late before the systems
// that overtake it are blamed.
const maxOvertaken = 3

// precedence lists the systems by how far their time tags are trusted.
var precedence = []gnss.System{gnss.GPS, gnss.Galileo, gnss.BeiDou, gnss.QZSS, gnss.GLONASS}

// timing is what a station's systems have shown of their time tags.
type timing struct {
	present   []gnss.System // in the epoch
	ahead     []gnss.System // of a more trusted one
	overtaken [5]int        // messages in a row, by precedence
}

// joined notes that a system's message has a place in the epoch.
func (t *timing) joined(system gnss.System) {
	t.overtaken[slices.Index(precedence, system)] = 0
	if !slices.Contains(t.present, system) {
		t.present = append(t.present, system)
	}
}

// blames counts a late message, and reports whether the epoch's time is at fault.
func (t *timing) blames(late gnss.System) bool {
	rank := slices.Index(precedence, late)
	if slices.ContainsFunc(t.present, func(s gnss.System) bool { return slices.Index(precedence, s) <= rank }) {
		return false
	}
	t.overtaken[rank]++
	return t.overtaken[rank] >= maxOvertaken
}

// align settles a disagreement between the times of a part and of its station's
// epoch. It reports whether the part is of use.
func (d *Decoder) align(s *station, p *part) bool {
	const inGPSTime = "the station tags BeiDou's ranges in GPS time, not in BeiDou's own; the 14 s are made up for"
	t := &s.timing
	switch lead := p.time.Sub(s.epoch.Time); {
	case lead == 0 || lead.Abs() >= lateness:
		t.ahead = slices.DeleteFunc(t.ahead, func(system gnss.System) bool { return system == p.system })
	case lead == gnss.BeiDouLag && p.system == gnss.BeiDou && !slices.Contains(t.present, gnss.BeiDou):
		d.stream.Notice(inGPSTime)
		p.time = s.epoch.Time
	case lead == -gnss.BeiDouLag && p.system != gnss.BeiDou && slices.Equal(t.present, []gnss.System{gnss.BeiDou}) && !s.closed:
		d.stream.Notice(inGPSTime)
		s.epoch.Time = p.time
	case slices.Contains(t.ahead, p.system):
		d.stream.Skip(0, "mistimed RTCM message", fmt.Sprintf(
			"%s ranges are tagged %v ahead of the other systems'; correct the station's settings or firmware", p.system, lead))
		return false
	case lead < 0 && t.blames(p.system):
		t.ahead = append(t.ahead, t.present...)
		s.epoch.Time, s.closed = 0, true // the epoch is given up
	}
	return true
}
