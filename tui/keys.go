package tui

import (
	"math"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	tea "github.com/charmbracelet/bubbletea"

	"fix99/pseudorange"
)

// press acts on keys. Those typed faster than they are read come as one message.
func (m *model) press(msg tea.KeyMsg) tea.Cmd {
	if m.list.typing && msg.Paste {
		m.search(m.list.query + strings.TrimSpace(string(msg.Runes)))
	}
	if m.prompt.open && msg.Paste {
		m.typeTime(strings.TrimSpace(string(msg.Runes)), true)
	}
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
	m.confirmed = m.confirming
	m.notice, m.confirming, m.reply = nil, false, nil
	if m.prompt.open && key != "ctrl+c" {
		m.typeTime(key, false)
	} else if action := actionOf(key, m.list.typing); action != nil {
		action(m)
	} else if m.list.typing && utf8.RuneCountInString(key) == 1 {
		m.search(m.list.query + key)
	}
	return m.reply
}

// back closes the help, or else ends a search, or else returns to the overview.
func (m *model) back() {
	switch {
	case m.help:
		m.show(m.view)
	case m.view == siteView && m.list.query != "":
		m.endSearch()
	default:
		m.show(overview)
	}
}

func (m *model) openSource() {
	if m.view == siteView {
		m.show(overview)
	}
}

// page returns the rows of a list that fit between the header and the footer.
func (m *model) page() int { return max(m.h-8, 1) }

func (m *model) show(v view) { m.view, m.help, m.scroll = v, false, 0 }

// move scrolls the list on show, or where there is none, goes through the sources.
func (m *model) move(rows int) {
	if m.help || m.view == sensorsView || m.view == statusView {
		m.scroll = max(m.scroll+rows, 0)
	} else {
		m.choose(rows)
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
	m.level++
	if m.level == len(levels) && usual >= 0 {
		m.level = 0
	}
	if m.level == len(levels) || m.level == usual {
		m.level = ownLevel
	}
}

// precious is the age from which one stray key must not end a live estimate.
const precious = 10 * time.Minute

func (m *model) restart() {
	s := &m.frame.Snapshot
	switch age := s.Time.Sub(s.Start); {
	case m.frame.Finished != "":
		m.tell(caution, "The run has finished, so there is nothing to restart with.")
	case m.frame.Replay == nil && age >= precious && !m.confirmed:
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

// zoomBy doubles the scale of the drawing on show so many times.
func (m *model) zoomBy(doublings int) {
	zoom := &m.planZoom
	switch m.view {
	case convergenceView:
		zoom = &m.chartZoom
	case siteView:
		zoom = &m.siteZoom
	default:
	}
	*zoom = max(min(*zoom+doublings, maxZoom), -maxZoom)
}

func (m *model) nextSiteLayout() {
	m.show(siteView)
	m.siteLayout = (m.siteLayout + 1) % siteLayouts
}

func (m *model) nextProjection() {
	if m.frame.Snapshot.Frame == pseudorange.Plane {
		m.tell(caution, "This input is two-dimensional, so it has no side view.")
		return
	}
	m.projection = (m.projection + 1) % len(projections)
}

func (m *model) nextCoordinates() {
	if m.frame.Snapshot.Frame != pseudorange.Earth {
		m.tell(caution, "DMS and ECEF are for positions on the Earth; this one is local.")
		return
	}
	m.coordinates = (m.coordinates + 1) % coordinateKinds
}

// steer makes the action of a key that only a replay obeys.
func steer(action func(*model, *Replay)) func(*model) {
	return func(m *model) {
		r := m.run.Frame(m.source).Replay // the frame on show may be frozen
		if r == nil {
			m.tell(caution, "This input is live, so it cannot be paused or wound; f freezes the view.")
			return
		}
		action(m, r)
	}
}

func (m *model) pauseOrPlay(r *Replay) {
	if r.Paused {
		m.send(Command{Action: Resume})
	} else {
		m.send(Command{Action: Pause})
	}
}

// seekOrigin lets steps add up while a seek is under way.
func (m *model) seekOrigin(r *Replay) time.Duration {
	if r.Seeking && m.seekTarget != theEnd {
		return m.seekTarget
	}
	return r.Position
}

func (m *model) seekBack(r *Replay, to time.Duration) {
	if r.OneWay {
		m.tell(caution, "A pipe cannot be wound back; give the file's name instead.")
		return
	}
	m.seek(max(to, 0))
}

const theEnd time.Duration = math.MaxInt64

func (m *model) seek(to time.Duration) {
	m.seekTarget = to
	m.send(Command{Action: Seek, To: to})
}
