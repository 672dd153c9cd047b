package pipeline

import (
	"cmp"
	"time"

	"fix99/estimator"
	"fix99/pseudorange"
)

// Source is one line in the list of sources, field for field as the screen takes it.
type Source struct {
	Name      string
	State     estimator.State
	N         int
	HalfWidth float64 // of the widest position axis

	Estimate *estimator.Estimate
	Frame    pseudorange.Frame
	Datum    string
	Age      time.Duration // of the latest epoch in Estimate
	Zones    string
	Alarm    bool
}

const (
	// linesPerTurn limits the snapshots for which the measuring waits at a time.
	linesPerTurn = 16
	// refreshTime limits the turns of one view to a twentieth of the time to the next.
	refreshTime = 5 * time.Millisecond
)

// moment is a time by the clock of arrival and by that of play. The first stands
// still for a file, and the second for a link.
type moment struct{ arrival, play time.Duration }

// list makes a track's line from its present snapshot.
func (t *track) list(snapshot *estimator.Snapshot) {
	e := snapshot.Estimate
	t.line = Source{Name: t.name, State: snapshot.State, Estimate: e, Frame: snapshot.Frame, Datum: snapshot.Datum}
	if e != nil {
		t.line.HalfWidth = max(e.Axes[0].HalfWidth, e.Axes[1].HalfWidth, e.Axes[2].HalfWidth)
	}
	t.watcher.describe(&t.line)
	if snapshot.Kind == pseudorange.Anchors {
		t.sensors = snapshot.Sensors
	}
	t.outdated, t.listedAt = false, moment{t.heard, t.played}
}

// refreshLines goes on round the sources, and renews the lines that no report
// has renewed. It takes the lock for short turns.
func (p *Pipeline) refreshLines() {
	for began, seen := time.Now(), 0; ; {
		p.mu.Lock()
		tracks := p.locator.tracks
		for renewed := 0; renewed < linesPerTurn && seen < len(tracks); seen++ {
			p.board.nextLine = (p.board.nextLine + 1) % len(tracks)
			if t := tracks[p.board.nextLine]; t.outdated {
				t.list(new(t.localizer.Snapshot()))
				renewed++
			}
		}
		p.mu.Unlock()
		if seen >= len(tracks) || time.Since(began) >= refreshTime {
			return
		}
	}
}

// sources copies the lines.
func (b *board) sources(s *locator, pl *player) []Source {
	lines := make([]Source, len(s.tracks))
	for i, t := range s.tracks {
		line := &lines[i]
		*line = t.line
		line.N = cmp.Or(t.fixes, t.n)
		line.Age = max(s.now-t.listedAt.arrival, pl.played-t.listedAt.play)
		if t.stale {
			line.State = estimator.Stale
		}
	}
	return lines
}
