package tui

import (
	"slices"

	"fix99/estimator"
)

// headline says why an input cannot work, while there is no estimate. Otherwise it is empty.
func (m *model) headline() string {
	i := slices.IndexFunc(m.frame.Inputs, func(in Input) bool { return in.Health == Unusable })
	if i < 0 || m.frame.Snapshot.Estimate != nil || m.frame.Snapshot.N > 0 {
		return ""
	}
	return trouble(m.frame.Inputs[i])
}

// waitingFor says why there is no estimate.
func (m *model) waitingFor() string {
	f := &m.frame
	some := func(is func(Input) bool) bool { return slices.ContainsFunc(f.Inputs, is) }
	switch {
	case m.headline() != "":
		return m.headline()
	case f.Snapshot.Waiting != "":
		return f.Snapshot.Waiting
	case f.Finished != "":
		return "The input held no usable measurement."
	case f.Replay != nil && f.Replay.Paused:
		return "The replay is paused; space plays it."
	case len(f.Inputs) > 0 && !some(func(in Input) bool { return in.Health != Down }):
		return "Waiting for the input to open."
	case !some(func(in Input) bool { return in.Bytes > 0 }):
		if f.Snapshot.State == estimator.Stale {
			return "Nothing has arrived. Check that the device is on, connected and sending to this input."
		}
		return "Waiting for data: nothing has arrived yet."
	case !some(func(in Input) bool { return in.Format != "" }):
		return "Data are arriving, but in no format known so far."
	}
	return "Waiting for the first usable measurement."
}

// drawWaitingView is the overview before the first fix: what is awaited, and
// all that may explain why it has not come.
func (m *model) drawWaitingView(c canvas) {
	s, title := &m.frame.Snapshot, "Waiting for a fix"
	lines := c.wrap(nil, bold, m.waitingFor(), c.w-4)
	if m.headline() != "" {
		title = "The input cannot be used"
	}
	if m.frame.Finished != "" {
		title = "No fix"
		lines = append(lines, c.wrap(faint.text("Finished: "), faint, m.frame.Finished, c.w-4)...)
	}
	for _, a := range m.alerts() {
		lines = append(lines, a.lines(c.charset, c.w-4)...)
	}
	top, c := c.rows(len(lines) + 2)
	top.frame(panel{title: title}).writeLines(lines)

	inputs, c := c.rows(min(len(m.inputLines(c.charset, c.w-4))+2, max(c.h/2, 4)))
	m.drawInputs(inputs)
	if len(s.Sensors)+len(s.Sky) > 0 {
		var sensors canvas
		height := m.sensorsHeight()
		if c.h < height+3 {
			height = c.h
		}
		sensors, c = c.rows(height)
		m.drawSensors(sensors)
	}
	m.drawEvents(c)
}
