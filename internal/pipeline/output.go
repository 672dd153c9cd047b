package pipeline

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"fix99/ingest"
	"fix99/internal/history"
	"fix99/internal/report"
	"fix99/internal/truth"
)

// repeating reports whether an earlier pass has told of the present event.
func (p *Pipeline) repeating() bool {
	return p.closed || p.reported > 0 && p.events <= p.reported
}

func (p *Pipeline) emit(r *report.Report) {
	p.located = p.located || r.Estimate != nil
	if p.journal.old && p.config.Log != nil {
		p.config.Log.Recall(r)
	}
	if p.repeating() || p.journal.old || p.journal.withholding {
		return
	}
	if r.Final && p.config.Screen && !p.player.finished && len(p.locator.tracks) <= fewSources {
		p.announce(Event{Text: fmt.Sprintf("%sestimate closed after %d measurements", label(r.Source), r.N)})
	}
	p.outbox.put(r)
}

func (p *Pipeline) notice(text string, problem bool) {
	if !p.repeating() && !p.resuming {
		p.tell(text, text, problem)
	}
}

// tell gives the operator a notice. Those of one topic are folded.
func (p *Pipeline) tell(topic, text string, problem bool) {
	if len(p.notices) < maxNotices && text != endOfInput && !slices.Contains(p.notices, text) {
		p.notices = append(p.notices, text)
	}
	if p.config.Screen {
		p.board.add(Event{Text: text, Problem: problem, topic: topic})
	} else if line := p.repeats.admit(topic, text, time.Now()); line != "" {
		p.config.Notice(line)
	}
}

// losses tells what each input left out.
func losses(status ingest.Status) (lines []string) {
	for _, in := range status.Inputs {
		if in.Skipped+in.Dropped == 0 {
			continue
		}
		causes := make([]string, len(in.Causes))
		for i, c := range in.Causes {
			causes[i] = fmt.Sprintf("%s: %d", c.Cause, c.N)
		}
		lines = append(lines, fmt.Sprintf("%s: %d skipped, %d dropped (%s)", in.Name, in.Skipped, in.Dropped, strings.Join(causes, "; ")))
	}
	return lines
}

// Notify passes a problem on to the operator, from any goroutine.
func (c Controls) Notify(problem string) {
	c.p.mu.Lock()
	defer c.p.mu.Unlock()
	c.p.tell(problem, problem, true)
}

// Result is a source's last final report with a position, if it had any, and
// how it got there.
type Result struct {
	Report  *report.Report
	History []history.Sample
	Trail   []history.Place
}

// Summary is what a run has to say beside its reports.
type Summary struct {
	Results []Result     // of the sources that have a history
	Sources int          // all that were heard
	Score   *truth.Score // how the estimates compare with a table of truth
	Inputs  []ingest.InputStatus
	Notices []string // the first that the operator was given
}

// maxNotices leaves room for others beside a run's warnings.
const maxNotices = 2 * maxWarnings

// Summary returns that of the run, after [Pipeline.Run].
func (p *Pipeline) Summary() Summary {
	p.mu.Lock()
	defer p.mu.Unlock()
	return Summary{p.locator.results(), p.locator.begun, &p.locator.score, p.board.inputs(p.config.Simulation), p.notices}
}
