package pipeline

import (
	"cmp"
	"slices"
	"time"

	"fix99/estimator"
	"fix99/ingest"
	"fix99/internal/monitor"
	"fix99/internal/report"
)

const (
	endOfInput = "end of input"
	maxEvents  = 100
	// loggedSources is the number of sources whose changes of state are events.
	loggedSources = 10
	// linesPerFrame limits the lines of the list of sources that one frame
	// refreshes. Each costs a snapshot, and the measuring waits meanwhile.
	linesPerFrame = 32
)

// board is what the screen needs beside the survey.
type board struct {
	status   ingest.Status
	wanted   bool // the screen has seen this status
	events   []monitor.Event
	nextLine int

	formats map[string]string // of the inputs, as last logged
	played  int64             // measurements let in
	meter   meter
}

// meter gives the rate of a count by the wall clock, over a second or so.
type meter struct {
	since time.Time
	count int64
	rate  float64
}

func (m *meter) read(count int64) float64 {
	if period := time.Since(m.since); period >= time.Second {
		*m = meter{time.Now(), count, float64(max(count-m.count, 0)) / period.Seconds()}
	}
	return m.rate
}

func (b *board) log(text string, problem bool) {
	// Frames share the slice, so its elements are never written again.
	b.events = append(b.events[max(len(b.events)+1-maxEvents, 0):], monitor.Event{Time: time.Now(), Text: text, Problem: problem})
}

// Frame returns the present state, showing the named source or else the first.
func (p *Pipeline) Frame(source string) monitor.Frame {
	p.mu.Lock()
	defer p.mu.Unlock()
	b, s := &p.board, p.survey
	b.wanted = true
	f := monitor.Frame{
		Inputs: b.inputs(p.config.Simulation), Sources: b.sources(s, source, p.player.seeking),
		Recording: monitor.Recording{Path: b.status.Recording, Bytes: b.status.Recorded},
	}
	if !s.live {
		b.asPlayed(f.Inputs, &p.player)
	}
	if p.mode != ingest.Live {
		f.Replay = p.player.state(b.status.Progress)
	}
	f.OutputBlocked = p.outbox.blocked()
	f.Events = slices.Clip(b.events)
	if p.player.finished && !p.player.rewind {
		f.Finished = endOfInput
	}
	if len(s.tracks) == 0 {
		f.Snapshot = s.emptyReport().Snapshot
		if len(s.sky) == 0 {
			f.Snapshot.Waiting = "" // the inputs' health says more
		}
		return f
	}
	t := cmp.Or(s.byName[source], s.tracks[0])
	if t.history == nil {
		t.history = new(monitor.History)
	}
	f.Snapshot, f.Levels, f.History = t.localizer.Snapshot(), monitor.LevelsOf(t.localizer), t.history.Samples()
	f.Snapshot.Source, f.Snapshot.Final = t.name, f.Finished != ""
	t.mark(&f.Snapshot)
	f.Truth = p.config.Truth.In(&f.Snapshot)
	s.warn(&f.Snapshot)
	return f
}

// refresh brings a track's line in the list of sources up to date.
func (t *track) refresh() {
	if t.line.N == t.n {
		return
	}
	snapshot := t.localizer.Snapshot()
	t.line = monitor.Source{Name: t.name, State: snapshot.State, N: t.n}
	if e := snapshot.Estimate; e != nil {
		t.line.HalfWidth = max(e.Axes[0].HalfWidth, e.Axes[1].HalfWidth, e.Axes[2].HalfWidth)
	}
}

// sources lists the sources. It refreshes those next to the one on show, and
// the others in turn.
func (b *board) sources(s *survey, shown string, seeking bool) []monitor.Source {
	tracks := s.tracks
	near := max(slices.Index(tracks, s.byName[shown])-linesPerFrame/2, 0)
	for i := range min(linesPerFrame, len(tracks)) {
		b.nextLine = (b.nextLine + 1) % len(tracks)
		tracks[b.nextLine].refresh()
		tracks[(near+i)%len(tracks)].refresh()
	}
	lines := make([]monitor.Source, len(tracks))
	for i, t := range tracks {
		lines[i] = t.line
		lines[i].N = t.n
		if t.stale {
			lines[i].State = estimator.Stale
		}
		if state := lines[i].State; i < loggedSources && state != t.logged && !seeking {
			t.logged = state
			b.log(cmp.Or(t.name, "the source")+" is "+string(state), false)
		}
	}
	return lines
}

var healths = map[ingest.Health]monitor.Health{
	ingest.Waiting: monitor.Waiting, ingest.Reading: monitor.Flowing, ingest.Silent: monitor.Silent, ingest.Down: monitor.Down, ingest.Ended: monitor.Ended,
}

func (b *board) inputs(simulation *Simulation) []monitor.Input {
	inputs := make([]monitor.Input, len(b.status.Inputs))
	for i, in := range b.status.Inputs {
		if simulation != nil {
			in.Name = simulation.Name
		}
		inputs[i] = monitor.Input{
			Name: in.Name, Format: in.Format, Health: healths[in.Health], Detail: in.Detail, Rate: in.Rate,
			Bytes: in.Bytes, Measurements: in.Measurements, Skipped: in.Skipped, Dropped: in.Dropped,
		}
		if in.Format != "" && in.Format != b.formats[in.Name] {
			b.formats[in.Name] = in.Format
			b.log(in.Name+": reading "+in.Format, false)
		}
	}
	return inputs
}

// asPlayed makes files, which are decoded ahead, show the state of play.
func (b *board) asPlayed(inputs []monitor.Input, pl *player) {
	var decoded int64
	for _, in := range inputs {
		decoded += in.Measurements
	}
	rate := b.meter.read(b.played)
	if pl.paused || pl.finished {
		rate = 0
	}
	for i := range inputs {
		in := &inputs[i]
		if in.Measurements == 0 {
			continue
		}
		share := float64(in.Measurements) / float64(decoded)
		in.Rate = share * rate
		if pl.finished {
			continue
		}
		in.Measurements = int64(share * float64(b.played))
		if in.Health == monitor.Ended {
			in.Health = monitor.Flowing
		}
	}
}

// ReportOf completes a snapshot from a frame into a report.
func (p *Pipeline) ReportOf(snapshot *estimator.Snapshot) *report.Report {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.survey.reportOf(p.survey.byName[snapshot.Source], snapshot)
}
