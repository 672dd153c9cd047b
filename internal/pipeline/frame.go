package pipeline

import (
	"cmp"
	"slices"
	"time"

	"fix99/estimator"
	"fix99/ingest"
	"fix99/internal/report"
	"fix99/tui"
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
	events   []tui.Event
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
	b.events = append(b.events[max(len(b.events)+1-maxEvents, 0):], tui.Event{Time: time.Now(), Text: text, Problem: problem})
}

// Frame returns the present state, showing the named source or else the first.
func (p *Pipeline) Frame(source string) tui.Frame {
	p.mu.Lock()
	defer p.mu.Unlock()
	b, s := &p.board, p.survey
	b.wanted = true
	f := tui.Frame{
		Inputs: p.inputs(), Sources: p.sources(source), Replay: p.replay(),
		Recording: tui.Recording{Path: b.status.Recording, Bytes: b.status.Recorded},
	}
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
		t.history = new(tui.History)
	}
	f.Snapshot, f.Levels, f.History = t.localizer.Snapshot(), tui.LevelsOf(t.localizer), t.history.Samples()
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
	t.line = tui.Source{Name: t.name, State: snapshot.State, N: t.n}
	if e := snapshot.Estimate; e != nil {
		t.line.HalfWidth = max(e.Axes[0].HalfWidth, e.Axes[1].HalfWidth, e.Axes[2].HalfWidth)
	}
}

// sources lists the sources. It refreshes those next to the one on show, and
// the others in turn.
func (p *Pipeline) sources(shown string) []tui.Source {
	tracks := p.survey.tracks
	near := max(slices.Index(tracks, p.survey.byName[shown])-linesPerFrame/2, 0)
	for i := range min(linesPerFrame, len(tracks)) {
		p.board.nextLine = (p.board.nextLine + 1) % len(tracks)
		tracks[p.board.nextLine].refresh()
		tracks[(near+i)%len(tracks)].refresh()
	}
	lines := make([]tui.Source, len(tracks))
	for i, t := range tracks {
		lines[i] = t.line
		if lines[i].N = t.n; t.stale {
			lines[i].State = estimator.Stale
		}
		if state := lines[i].State; i < loggedSources && state != t.logged && !p.player.seeking {
			t.logged = state
			p.board.log(cmp.Or(t.name, "the source")+" is "+string(state), false)
		}
	}
	return lines
}

var healths = map[ingest.Health]tui.Health{
	ingest.Waiting: tui.Waiting, ingest.Reading: tui.Flowing, ingest.Silent: tui.Silent, ingest.Down: tui.Down, ingest.Ended: tui.Ended,
}

func (p *Pipeline) inputs() []tui.Input {
	b := &p.board
	inputs := make([]tui.Input, len(b.status.Inputs))
	for i, in := range b.status.Inputs {
		if s := p.config.Simulation; s != nil {
			in.Name = s.Name
		}
		inputs[i] = tui.Input{
			Name: in.Name, Format: in.Format, Health: healths[in.Health], Detail: in.Detail, Rate: in.Rate,
			Bytes: in.Bytes, Measurements: in.Measurements, Skipped: in.Skipped, Dropped: in.Dropped,
		}
		if in.Format != "" && in.Format != b.formats[in.Name] {
			b.formats[in.Name] = in.Format
			b.log(in.Name+": reading "+in.Format, false)
		}
	}
	if !p.survey.live {
		p.asPlayed(inputs)
	}
	return inputs
}

// asPlayed makes files, which are decoded ahead, show the state of play.
func (p *Pipeline) asPlayed(inputs []tui.Input) {
	var decoded int64
	for _, in := range inputs {
		decoded += in.Measurements
	}
	rate := p.board.meter.read(p.board.played)
	if p.player.paused || p.player.finished {
		rate = 0
	}
	for i := range inputs {
		in := &inputs[i]
		if in.Measurements == 0 {
			continue
		}
		share := float64(in.Measurements) / float64(decoded)
		if in.Rate = share * rate; p.player.finished {
			continue
		}
		in.Measurements = int64(share * float64(p.board.played))
		if in.Health == tui.Ended {
			in.Health = tui.Flowing
		}
	}
}

func (p *Pipeline) replay() *tui.Replay {
	if p.mode == ingest.Live {
		return nil
	}
	pl := &p.player
	r := &tui.Replay{
		Position: pl.position, Length: pl.length, Progress: max(p.board.status.Progress, 0),
		Speed: pl.speed, Paused: pl.paused, Seeking: pl.seeking, OneWay: p.oneWay(),
	}
	if pl.seeking && !pl.rewind {
		r.Position = pl.played
	}
	if pl.length > 0 {
		r.Progress = min(float64(r.Position)/float64(pl.length), 1)
	}
	return r
}

// ReportOf completes a snapshot from a frame into a report.
func (p *Pipeline) ReportOf(snapshot *estimator.Snapshot) *report.Report {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.survey.reportOf(p.survey.byName[snapshot.Source], snapshot)
}
