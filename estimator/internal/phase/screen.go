package phase

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"fix99/estimator/internal/stats"
)

// Tuning of the tests on each epoch.
const (
	// faultSigmas is the w-test from which a row is at fault.
	faultSigmas = 4.0
	// rivalMargin is the difference of two squared w-tests at which one row is a hundred
	// times likelier to be at fault than the other.
	rivalMargin = 9.2
	// slipStrikes rejections in a row show that the phase of an antenna at rest has slipped.
	slipStrikes = 2
)

// screening tests the rows of a filter before they update it.
type screening struct{ *filter }

// run deals with faulty rows, and reports whether the rest can be used. Where the
// ambiguities are integers, no front end has tested the phases for slips.
func (f screening) run(integer bool, elapsed time.Duration) bool {
	f.slipped = f.slipped[:0]
	if f.moves() && integer {
		f.allowDrift(elapsed)
	}
	slips, largest, ok := f.findFaults(f.moves())
	if ok && f.moves() && integer && f.allowHiddenSlips(slips, largest) {
		for i := range f.rows { // codes may have been blamed for those slips
			f.rows[i].rejected = false
		}
		_, _, ok = f.findFaults(false)
	}
	return ok
}

// allowDrift lets the phase of each reflected signal walk, as its detour changes with the
// antenna's place. No test of one epoch finds that, and it drags the position away.
func (f screening) allowDrift(elapsed time.Duration) {
	const walk = 0.05 // m/√s
	for i := range f.rows {
		if r := &f.rows[i]; r.clock.phase && r.arc.reflected() {
			f.slip(r.arc, walk*math.Sqrt(elapsed.Seconds()))
		}
	}
}

// findFaults deals with one fault after another, worst first. It returns how many were
// slips of a moving antenna's phases, and the largest of those.
func (f screening) findFaults(mayJump bool) (slips int, largest float64, ok bool) {
	w, limit := &f.innovations, faultSigmas*faultSigmas*f.fit.scale()
	for try := 2 * len(f.rows); try >= 0 && w.whiten(&f.states, f.rows); try-- {
		i, explained := w.worst(f.rows)
		switch {
		case mayJump && f.jumped(max(explained, limit)+limit):
			for _, u := range append(f.position[:], f.velocity[:]...) {
				f.Disturb(u, unknownPosition*unknownPosition)
			}
		case explained <= limit:
			return slips, largest, true
		case f.rows[i].clock.phase && f.moves():
			slips, largest = slips+1, max(largest, math.Abs(w.likeliest[i].fault()))
			f.allowSlips(explained)
		default:
			f.reject(i)
		}
		mayJump = false // once some rows are blamed, too few are left to tell it from more faults
	}
	return slips, largest, false
}

// jumped reports whether a jump of the antenna explains some least misfit, and leaves no
// more than noise. A part of any few faults can pass for one.
func (f screening) jumped(least float64) bool {
	w := &f.innovations
	explained := w.jump(f.rows)
	return explained > least && fits((floats.Dot(w.white, w.white)-explained)/f.fit.scale(), len(f.rows))
}

// allowSlips lets each phase that could be the one at fault have slipped, by as much
// as the fault. What is known of its ambiguity to that size stays.
func (f screening) allowSlips(worst float64) {
	const margin = 3 // times the fault, as other faults may hide a part of it
	for i, t := range f.innovations.likeliest {
		r, fault := &f.rows[i], t.fault()
		if !r.clock.phase || t.explained() < worst-rivalMargin*f.fit.scale() {
			continue
		}
		f.slip(r.arc, margin*fault)
		if math.Abs(fault) > unknownAmbiguity { // which would leave the covariance no digits
			value := r.arc.ambiguity.Value + fault
			f.Transform(r.arc.ambiguity, 0, term{}, unknownAmbiguity*unknownAmbiguity)
			r.arc.ambiguity.Value, r.innovation = value, r.innovation-fault
		}
	}
}

// slip allows for a change of an ambiguity, of some size in metres.
func (f screening) slip(a *arc, size float64) {
	f.Disturb(a.ambiguity, size*size)
	f.slipped = append(f.slipped, a.ambiguity)
}

// allowHiddenSlips allows for the slips that the tests cannot have found, given those that
// they did, and reports whether there may be any.
//
// If many phases have slipped, a few of the rest can agree by chance, so all may have.
// Otherwise a phase may have slipped by the least that its test shows, if that is over a
// cycle, with the probability p that slips have had of late: its variance grows by p·size².
func (f screening) allowHiddenSlips(slips int, largest float64) bool {
	const (
		memory                   = 50        // epochs
		usualSlip                = 1.0       // metres
		tails                    = 4         // times p, for a normal interval to hold a rare event
		leastChance, fadedChance = 0.01, 0.1 // that are added: a faded signal may be a reflection, which drifts
	)
	found, checked := len(f.slipped), 0
	hidden := func(i int) float64 { return faultSigmas * math.Sqrt(f.fit.scale()/f.innovations.tests[i].information) }
	open := func(r *row) bool {
		return r.clock.phase && r.arc.used != 0 && !slices.Contains(f.slipped[:found], r.arc.ambiguity)
	}
	for i := range f.rows {
		if r := &f.rows[i]; open(r) && hidden(i) <= r.arc.wavelength {
			checked++
		}
	}
	if slips+checked > 0 {
		f.slipRate += (float64(slips)/float64(slips+checked) - f.slipRate) / memory
	}
	for i := range f.rows {
		switch r := &f.rows[i]; {
		case r.clock.phase && slips > 1 && 2*slips > checked: // also those found, whose sizes the others masked
			f.slip(r.arc, min(largest, unknownAmbiguity))
		case open(r) && hidden(i) > r.arc.wavelength:
			p := leastChance + tails*f.slipRate + fadedChance*min(r.weakness, 1)
			f.slip(r.arc, math.Sqrt(min(p, 1))*min(hidden(i), usualSlip))
		}
	}
	return len(f.slipped) > found
}

// reject leaves out a row. A code stays without weight, so that its error is still known.
func (f screening) reject(i int) {
	r := &f.rows[i]
	if r.rejected = true; r.clock.phase {
		r.arc.strikes++
		f.fit.count(stats.Square(faultSigmas)*f.fit.scale(), 1)
		f.rows = slices.Delete(f.rows, i, i+1)
	}
}
