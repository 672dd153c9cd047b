package motion

import (
	"fix99/estimator/internal/bias"
	"fix99/estimator/internal/sensors"
	"fix99/estimator/internal/solve"
	"fix99/geo"
)

// path is what the tracker remembers of the way to one sensor. Lengths are metres.
type path struct {
	solve.Sample            // the latest
	latest       float64    // residual
	residuals    [3]float64 // those that may be lasting errors, the latest first
	excess       float64    // their running mean
	long         float64    // the running share of them that were outliers by being too long
	heard        int        // the count of epochs at the latest
	n            int        // samples
	rejected     int        // of them, in a row
}

// pathMemory is the count of samples for which a wall stays in a walker's way.
const pathMemory = 32

// note adds a residual, and the probability that it is a long outlier. One that is
// rejected counts as a lasting error only once the next is too.
func (p *path) note(residual, long float64, rejected bool) {
	p.rejected++
	if !rejected {
		p.rejected = 0
	}
	if p.n == 0 {
		p.residuals = [3]float64{residual, residual, residual}
	} else if p.rejected != 1 {
		p.residuals = [3]float64{residual, p.residuals[0], p.residuals[1]}
	}
	p.n++
	p.latest = residual
	p.excess += (residual - p.excess) / float64(min(p.n, pathMemory))
	p.long += (long - p.long) / pathMemory
}

// lasting returns the median of the residuals, in which a wild value has no part.
func (p *path) lasting() float64 {
	a, b, c := p.residuals[0], p.residuals[1], p.residuals[2]
	return max(min(a, b), min(max(a, b), c))
}

// medianShare is the variance of the median of three Gaussian errors over that of one.
const medianShare = 0.45

// whiteShare returns the share of a sample's white variance that is left in lasting.
func (p *path) whiteShare() float64 {
	if p.n < len(p.residuals) {
		return 1
	}
	return medianShare
}

// paths is the ways to the sensors that were heard lately.
type paths struct {
	list   []path
	epochs int  // so far
	oldest int  // the first epoch whose residuals are of the present place
	stale  int  // epochs after which an unheard sensor's residuals are out of date
	roving bool // no sample is from the place of an earlier one
	next   int  // sensors mostly take turns
}

// begin starts an epoch.
func (ps *paths) begin(m *solve.Model, w *sensors.Window) {
	ps.epochs++
	ps.roving, ps.stale = w.Roving && w.Sweep > 1, sensors.Judged*w.Sweep // a polled sensor misses a few turns
	if ps.roving || m.Located {
		ps.stale = w.Sweep
	}
}

func (ps *paths) fresh(p *path) bool { return ps.epochs-p.heard < ps.stale && p.heard >= ps.oldest }

// outdate makes all paths out of date, as the source may have gone far.
func (ps *paths) outdate() { ps.oldest = ps.epochs + 1 }

// restart makes the paths those of the window's latest samples, given their rows.
// Samples that have lost most of their weight by their age are out of date.
func (ps *paths) restart(m *solve.Model, w *sensors.Window, rows []solve.Row) {
	ps.list = ps.list[:0]
	ps.outdate()
	ps.begin(m, w)
	latest := w.Samples[len(w.Samples)-len(rows):]
	for i := range latest {
		k := ps.hear(&latest[i])
		r, p := &rows[i], &ps.list[k]
		*p = path{Sample: latest[i], heard: ps.epochs}
		p.note(r.R, 0, r.W == 0)
		if bias.Rejected*r.Precision < float64(p.Precision) {
			p.heard--
		}
	}
}

// clearFaults forgets which paths were blocked.
func (ps *paths) clearFaults() {
	for i := range ps.list {
		ps.list[i].long = 0
	}
}

// hear returns the index of a sample's path. If its sensor has none, that is a new one, which
// takes the place of any that is out of date.
func (ps *paths) hear(s *solve.Sample) int {
	i := ps.find(s)
	if i < 0 {
		i = ps.vacancy()
		ps.list[i] = path{}
	}
	ps.next = i + 1
	p := &ps.list[i]
	p.Sample, p.heard = *s, ps.epochs
	return i
}

// find returns the index of a sample's path, or −1.
func (ps *paths) find(s *solve.Sample) int {
	if ps.roving || s.Sensor == solve.Unlisted {
		return -1
	}
	if ps.next < len(ps.list) && ps.list[ps.next].Sensor == s.Sensor {
		return ps.next
	}
	for i := range ps.list {
		if ps.list[i].Sensor == s.Sensor {
			return i
		}
	}
	return -1
}

func (ps *paths) vacancy() int {
	oldest := 0
	for i := range ps.list {
		if ps.list[i].heard < ps.list[oldest].heard {
			oldest = i
		}
	}
	if n := len(ps.list); n == 0 || n < sensors.MaxEpoch && ps.fresh(&ps.list[oldest]) {
		ps.list = append(ps.list, path{})
		return n
	}
	return oldest
}

// summary returns the problem of one sample for each fresh path, with the precision that is
// expected of it. The workspace's indices say which path each is.
func (ps *paths) summary(b budget, at *solve.Point, work *solve.Workspace) solve.Problem {
	work.Summary, work.Indices = work.Summary[:0], work.Indices[:0]
	for i := range ps.list {
		p := &ps.list[i]
		if !ps.fresh(p) {
			continue
		}
		work.Summary = append(work.Summary, b.model.Steady(p.Sample, at, p.lasting(), b.summarised(p)))
		work.Indices = append(work.Indices, i)
	}
	return solve.NewSummary(b.model, work)
}

// sweep returns the problem of the latest sweep as it would read at a point, had the
// source not moved between its samples. Its least scale is the σ expected of them.
func (ps *paths) sweep(b budget, at *solve.Point, epochs int, work *solve.Workspace) solve.Problem {
	work.Summary = work.Summary[:0]
	for i := range ps.list {
		if p := &ps.list[i]; ps.fresh(p) && ps.epochs-p.heard < epochs {
			work.Summary = append(work.Summary, b.model.Steady(p.Sample, at, p.latest, b.variance(float64(p.Precision))))
		}
	}
	p := solve.NewSummary(b.model, work)
	p.Summary = false
	return p
}

// restate turns the residuals under one model and point into those under another.
func (ps *paths) restate(old *solve.Model, from *solve.Point, m *solve.Model, to *solve.Point) {
	for i := range ps.list {
		p := &ps.list[i]
		change := old.Reading(from.Origin.Sub(p.Position).Norm()) + from.B
		change -= m.Reading(to.Origin.Sub(p.Position).Norm()) + to.B
		p.excess += change
		p.latest += change
		for k := range p.residuals {
			p.residuals[k] += change
		}
	}
}

// describe notes in a roster what the fresh paths show. Noise is the σ of a row of
// weight 1, and judged says that there are sensors enough to blame one.
func (ps *paths) describe(roster *sensors.Roster, noise float64, judged bool) {
	for i := range ps.list {
		p := &ps.list[i]
		if !ps.fresh(p) || p.Sensor == solve.Unlisted {
			continue
		}
		s := &roster.List[p.Sensor]
		s.Residual, s.Median, s.Samples = p.latest, p.excess, min(p.n, pathMemory)
		s.Precision, s.Scatter = float64(p.Precision), noise/float64(p.Precision)
		roster.Trust[p.Sensor] = solve.Trust{Gain: 1, SetAside: judged && p.rejected >= sensors.Judged}
	}
}

// troubled reports whether a sensor's latest samples were all rejected.
func (ps *paths) troubled() bool {
	for i := range ps.list {
		if ps.list[i].rejected >= len(ps.list[i].residuals) {
			return true
		}
	}
	return false
}

// reach returns the mean distance from a point to the sensors.
func (ps *paths) reach(from geo.Vec) (mean float64) {
	for i := range ps.list {
		mean += from.Sub(ps.list[i].Position).Norm() / float64(len(ps.list))
	}
	return mean
}
