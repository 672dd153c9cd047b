package tui

import (
	"math"
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"fix99/pseudorange"
)

// press acts on keys. Those typed faster than they are read come as one message.
func (m *model) press(msg tea.KeyMsg) tea.Cmd {
	if msg.Paste {
		return nil
	}
	if msg.Type != tea.KeyRunes {
		return m.key(msg.String())
	}
	for _, r := range msg.Runes {
		if cmd := m.key(string(r)); cmd != nil {
			return cmd
		}
	}
	return nil
}

func (m *model) key(key string) tea.Cmd {
	confirmed := m.confirming
	m.notice, m.confirming = nil, false
	switch key {
	case "q", "Q", "ctrl+c":
		return tea.Quit
	case "ctrl+l":
		return tea.ClearScreen
	case "?", "h", "f1":
		m.help, m.scroll = !m.help, 0
	case "esc":
		if !m.help {
			m.view = overview
		}
		m.show(m.view)
	case "1", "2", "3", "4", "5", "6":
		m.show(view(key[0] - '1'))
	case "tab":
		m.show((m.view + 1) % views)
	case "shift+tab":
		m.show((m.view + views - 1) % views)
	case "enter":
		if m.view == sourcesView {
			m.show(overview)
		}
	case "up", "k":
		m.move(-1)
	case "down", "j":
		m.move(1)
	case "pgup":
		m.move(-max(m.h-8, 1))
	case "pgdown":
		m.move(max(m.h-8, 1))
	case "[":
		m.choose(-1)
	case "]":
		m.choose(1)
	case "f":
		m.freeze()
	case "c":
		m.nextLevel()
	case "r":
		m.restart(confirmed)
	case "s":
		m.save()
	default:
		m.drawingKey(key)
		m.replayKey(key)
	}
	return nil
}

func (m *model) show(v view) { m.view, m.help, m.scroll = v, false, 0 }

// move scrolls the list on show, or where there is none, goes through the sources.
func (m *model) move(rows int) {
	if m.help || m.view == sensorsView || m.view == statusView {
		m.scroll = max(m.scroll+rows, 0)
	} else {
		m.choose(rows)
	}
}

// choose shows the source so many places down the list.
func (m *model) choose(places int) {
	if sources := m.frame.Sources; len(sources) > 1 {
		m.source = sources[max(min(m.sourceIndex()+places, len(sources)-1), 0)].Name
		m.frozen = false
		m.fetch()
	}
}

func (m *model) freeze() {
	m.frozen = !m.frozen
	m.fetch()
}

// nextLevel goes round the three usual levels and the run's own.
func (m *model) nextLevel() {
	usual := slices.Index(levels[:], m.frame.Snapshot.Confidence)
	if m.level == ownLevel {
		m.level = usual
	}
	if m.level++; m.level == len(levels) && usual >= 0 {
		m.level = 0
	}
	if m.level == len(levels) || m.level == usual {
		m.level = ownLevel
	}
}

// precious is the age from which one stray key must not end a live estimate.
const precious = 10 * time.Minute

func (m *model) restart(confirmed bool) {
	s := &m.frame.Snapshot
	switch age := s.Time.Sub(s.Start); {
	case m.frame.Finished != "":
		m.tell(caution, "The run has finished, so there is nothing to restart with.")
	case m.frame.Replay == nil && age >= precious && !confirmed:
		m.confirming = true
		m.tell(caution, "Press r again to close this estimate of "+stopwatch(age)+" and begin anew.")
	default:
		m.send(Command{Action: Restart, Source: s.Source})
		m.tell(good, "Estimate restarted.")
	}
}

func (m *model) save() {
	s := m.shown()
	if s.Estimate == nil {
		m.tell(caution, "There is no estimate to save yet.")
	} else if name, err := m.run.Save(*s); err != nil {
		m.tell(bad, "Not saved: "+err.Error())
	} else {
		m.tell(good, "Saved "+name)
	}
}

// send thaws the view, so that the command is seen to act.
func (m *model) send(c Command) {
	m.run.Send(c)
	m.frozen = false
	m.fetch()
}

// maxZoom is enough doublings to go from the satellites' orbits to a millimetre.
const maxZoom = 36

// drawingKey acts on the keys that change how a panel draws.
func (m *model) drawingKey(key string) {
	zoom, frame := &m.planZoom, m.frame.Snapshot.Frame
	if m.view == convergenceView {
		zoom = &m.chartZoom
	}
	switch key {
	case "+", "=":
		*zoom = min(*zoom+1, maxZoom)
	case "-", "_":
		*zoom = max(*zoom-1, -maxZoom)
	case "0":
		m.planZoom, m.chartZoom, m.closeUp = 0, 0, false
	case "a":
		m.firstChart++
	case "z":
		m.planZoom, m.closeUp = 0, !m.closeUp
	case "v":
		if frame == pseudorange.Plane {
			m.tell(caution, "This input is two-dimensional, so it has no side view.")
		} else {
			m.projection = (m.projection + 1) % len(projections)
		}
	case "g":
		if frame == pseudorange.Earth {
			m.coordinates = (m.coordinates + 1) % coordinateKinds
		} else {
			m.tell(caution, "DMS and ECEF are for positions on the Earth; this one is local.")
		}
	}
}

// replayKey acts on the keys that steer a replay.
func (m *model) replayKey(key string) {
	if !slices.Contains([]string{" ", "p", ".", "<", ">", "left", "right", "home", "end"}, key) {
		return
	}
	r := m.run.Frame(m.source).Replay // the frame on show may be frozen
	if r == nil {
		m.tell(caution, "This input is live, so it cannot be paused or wound; f freezes the view.")
		return
	}
	if r.OneWay && (key == "left" || key == "home") {
		m.tell(caution, "A pipe cannot be wound back; give the file's name instead.")
		return
	}
	from := r.Position
	if r.Seeking && m.seekTarget != theEnd {
		from = m.seekTarget
	}
	switch key {
	case " ", "p":
		if r.Paused {
			m.send(Command{Action: Resume})
		} else {
			m.send(Command{Action: Pause})
		}
	case ".":
		m.send(Command{Action: Step})
	case "<":
		m.send(Command{Action: SetSpeed, Speed: slower(r.Speed)})
	case ">":
		m.send(Command{Action: SetSpeed, Speed: faster(r.Speed)})
	case "left":
		m.seek(max(from-seekStep(r, m.frame.History), 0))
	case "right":
		m.seek(from + seekStep(r, m.frame.History))
	case "home":
		m.seek(0)
	case "end":
		m.seek(theEnd)
	}
}

const theEnd time.Duration = math.MaxInt64

func (m *model) seek(to time.Duration) {
	m.seekTarget = to
	m.send(Command{Action: Seek, To: to})
}
