package tui

import (
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"fix99/estimator"
	"fix99/internal/history"
)

// How often the screen asks for a frame while its picture changes and while it
// does not, and how long an answer to a key stays.
const (
	busyPoll   = 100 * time.Millisecond
	idlePoll   = 500 * time.Millisecond
	noticeTime = 4 * time.Second
)

// model is the latest frame and the operator's choices of how to see it.
type model struct {
	run     Options
	palette palette
	w, h    int
	picture string

	frame  Frame
	source string
	frozen bool
	list   listing

	view        view
	help        bool
	scroll      int // the first row shown of a long list
	level       int // an index into levels, or ownLevel
	coordinates coordinates
	projection  int // an index into projections
	closeUp     bool
	planZoom    int // doublings of the scale that fits
	chartZoom   int
	siteZoom    int
	siteLayout  siteLayout
	firstChart  int // where not all charts fit

	notice     line
	noticeLeft time.Duration
	confirming bool // the restart key waits to be pressed again
	confirmed  bool // it did so when the present key came
	seekTarget time.Duration
	prompt     timePrompt
	reply      tea.Cmd // what the present key asks of Bubble Tea

	// region is [estimator.Estimate.Region], but for made-up estimates.
	region func(e *estimator.Estimate, i, j int) [][2]float64
}

// ownLevel selects the level at which the run reports.
const ownLevel = -1

// poll is the message that it is time for a new frame, after so long a wait.
type poll time.Duration

func newModel(o Options) *model {
	// A terminal that tells no size, such as a serial console, keeps this one.
	return &model{run: o, w: 80, h: 24, level: ownLevel, region: (*estimator.Estimate).Region}
}

// Init implements [tea.Model].
func (m *model) Init() tea.Cmd { return func() tea.Msg { return poll(0) } }

// View implements [tea.Model].
func (m *model) View() string { return m.picture }

// Update implements [tea.Model].
func (m *model) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	switch msg := msg.(type) {
	case poll:
		if m.noticeLeft -= time.Duration(msg); m.noticeLeft <= 0 {
			m.notice, m.confirming = nil, false
		}
		m.fetch()
		wait := idlePoll
		if m.redraw() {
			wait = busyPoll
		}
		return m, tea.Tick(wait, func(time.Time) tea.Msg { return poll(wait) })
	case tea.WindowSizeMsg:
		if msg.Width > 0 && msg.Height > 0 {
			m.w, m.h = msg.Width, msg.Height
		}
		m.redraw()
	case tea.KeyMsg:
		cmd := m.press(msg)
		m.redraw()
		return m, cmd
	}
	return m, nil
}

// fetch takes a new frame, unless the view is frozen.
func (m *model) fetch() {
	if !m.frozen {
		m.frame = m.run.Frame(m.source)
		m.list.fill(m.frame.Sources)
	}
}

// redraw draws the picture and reports whether it has changed.
func (m *model) redraw() bool {
	c := newCanvas(m.w, m.h, charset{m.run.ASCII})
	m.draw(c)
	before := m.picture
	m.picture = c.render(&m.palette)
	return m.picture != before
}

// tell answers a key.
func (m *model) tell(k ink, text string) { m.notice, m.noticeLeft = k.text(text), noticeTime }

// shown returns the snapshot at the chosen level.
func (m *model) shown() *estimator.Snapshot {
	s := m.frame.Snapshot
	if m.level != ownLevel && (s.Estimate == nil || m.frame.Levels[m.level] != nil) {
		s.Confidence, s.Estimate = levels[m.level], m.frame.Levels[m.level]
	}
	return &s
}

// samples returns the history at the chosen level, up to the present estimate.
func (m *model) samples() []Sample {
	samples := append(make([]Sample, 0, len(m.frame.History)+1), m.frame.History...)
	epoch := 1
	for i := range samples {
		epoch = samples[i].Epoch
		if m.level != ownLevel {
			samples[i] = Sample(history.AtLevel(history.Sample(samples[i]), m.level))
		}
	}
	if s := m.shown(); s.Estimate != nil {
		samples = append(samples, Sample(history.SampleOf(epoch, s, history.Levels{})))
	}
	return samples
}
