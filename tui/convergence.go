package tui

import (
	"cmp"
	"math"
	"slices"

	"fix99/estimator"
	"fix99/internal/history"
	"fix99/pseudorange"
)

// drawConvergence draws each estimated axis inside its band, over the whole run.
func (m *model) drawConvergence(c canvas) {
	s, samples := m.shown(), m.samples()
	p := panel{title: "Convergence", notes: []line{trend(s, samples)}}
	if m.view == convergenceView {
		p.notes = append(p.notes, zoomNote(m.chartZoom))
		p.hints = []line{hint("+ -", "zoom"), hint("c", "level")}
	}
	if len(samples) == 0 {
		c.frame(p).say("The band begins with the first estimate.")
		return
	}
	charts := m.charts(s, samples)
	p.foot = []line{accent.text(percent(s.Confidence) + " band")}
	if slices.ContainsFunc(charts, func(ch chart) bool { return ch.relative }) {
		p.foot = append(p.foot, faint.text("m from latest"))
	} else {
		p.foot = append(p.foot, faint.text("metres"))
	}
	if slices.ContainsFunc(charts, func(ch chart) bool { return ch.clipped }) && m.chartZoom == 0 {
		p.notes = append(p.notes, faint.text("earlier moves cut off"))
	}
	if m.frame.Truth != nil {
		p.foot = append(p.foot, good.text("◆").and(faint, " truth"))
	}
	if room := max((c.h-3)/leastChart, 1); room < len(charts) {
		first := m.firstChart % len(charts)
		charts = slices.Concat(charts[first:], charts[:first])[:room]
		p.hints = append([]line{hint("a", "axis")}, p.hints...)
	}
	c = c.frame(p)
	c, foot := c.rows(c.h - 1)

	margin := 0
	for i := range charts {
		if m.view == convergenceView {
			charts[i].zoom(m.chartZoom)
		}
		margin = max(margin, charts[i].margin())
	}
	places, marks := timeline(samples, max((c.w-margin)/20, 2))
	gap := 0
	if (c.h+1)/len(charts) > leastChart {
		gap = 1
	}
	for i := range charts {
		top, next := i*(c.h+gap)/len(charts), (i+1)*(c.h+gap)/len(charts)
		charts[i].draw(c.part(0, top, c.w, next-gap-top), margin, places)
	}
	_, foot = foot.columns(margin + 1)
	end := faint.text(marks[len(marks)-1].name)
	foot.writeRight(0, end)
	next := 0
	for _, t := range marks[:len(marks)-1] {
		if x := int(t.place * float64(foot.w-2)); x >= next && x+len(t.name)+2 <= foot.w-foot.width(end) {
			next = foot.write(x, 0, faint.text(t.name)) + 2
		}
	}
}

// charts returns a chart for each quantity that is estimated.
func (m *model) charts(s *estimator.Snapshot, samples []Sample) (charts []chart) {
	latest := samples[len(samples)-1]
	local := s.Frame.At(latest.Position)
	add := func(name string, axis int, origin, truth float64, value func(*Sample) float64) {
		ch := chart{name: name, origin: origin, truth: truth, relative: s.Frame == pseudorange.Earth}
		for i := range samples {
			h := &samples[i]
			ch.points = append(ch.points, reading{value(h), h.HalfWidth[axis], h.State == estimator.Moving, history.Start(history.Sample(*h)) == s.Start})
		}
		ch.fit()
		charts = append(charts, ch)
	}
	for i, name := range s.Frame.Axes() {
		if known(i, estimator.Interval{HalfWidth: latest.HalfWidth[i]}) {
			continue
		}
		truth := math.NaN()
		if m.frame.Truth != nil {
			truth = local.Local(*m.frame.Truth).Array()[i]
		}
		add(name, i, latest.Position.Array()[i], truth, func(h *Sample) float64 { return local.Local(h.Position).Array()[i] })
	}
	if s.Clock == pseudorange.ClockConstant { // one that is new in each epoch, as a receiver's is, does not converge
		add("b", 3, latest.B, math.NaN(), func(h *Sample) float64 { return h.B - latest.B })
	}
	return charts
}

// tick names a place on the time axis.
type tick struct {
	place float64
	name  string
}

// timeline places the samples from 0 to 1, with about so many ticks and one at
// the end. It goes by epochs where time stands still or runs backwards.
func timeline(samples []Sample, about int) (places []float64, ticks []tick) {
	first, last := samples[0], samples[len(samples)-1]
	begin := min(history.Start(history.Sample(first)), first.Time)
	length := last.Time.Sub(begin)
	timed := length > 0 && slices.IsSortedFunc(samples, func(a, b Sample) int { return cmp.Compare(a.Time, b.Time) })
	for i := range samples {
		if timed {
			places = append(places, float64(samples[i].Time.Sub(begin))/float64(length))
		} else {
			places = append(places, float64(samples[i].Epoch-first.Epoch)/float64(max(last.Epoch-first.Epoch, 1)))
		}
	}
	places[len(places)-1] = 1
	if !timed {
		return places, []tick{{1, "epoch " + count(last.Epoch)}}
	}
	step := roundTime(length.Seconds() / float64(about))
	for at := length.Truncate(step); at >= 0; at -= step {
		if label := stopwatch(at); label != stopwatch(length) {
			ticks = slices.Insert(ticks, 0, tick{float64(at) / float64(length), label})
		}
	}
	return places, append(ticks, tick{1, stopwatch(length)})
}

// trend says whether the widest interval is improving. It looks back to a quarter
// of the estimate's age, when noise alone would have made it twice as wide.
func trend(s *estimator.Snapshot, samples []Sample) line {
	if s.Estimate == nil || s.State == estimator.Ambiguous || s.State == estimator.Stale {
		return nil
	}
	if s.State == estimator.Moving {
		return accent.text("following")
	}
	since := slices.IndexFunc(samples, func(h Sample) bool { return h.Time >= s.Start })
	widest := -1
	for i, a := range s.Estimate.Axes[:len(s.Frame.Axes())] {
		if a.Bounded() && (widest < 0 || a.HalfWidth > s.Estimate.Axes[widest].HalfWidth) {
			widest = i
		}
	}
	if since < 0 || widest < 0 || len(samples)-since < 8 {
		return nil
	}
	now, then := s.Estimate.Axes[widest], samples[since+(len(samples)-since)/4].HalfWidth[widest]
	switch {
	case now.HalfWidth < 0.85*then:
		return good.text("↓ narrowing")
	case now.HalfWidth > 1.5*then:
		return caution.text("↑ widening")
	case now.Bias > now.Noise:
		return faint.text("limited by bias")
	}
	return faint.text("steady")
}
