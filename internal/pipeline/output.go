package pipeline

import (
	"cmp"
	"fmt"
	"strings"

	"fix99/internal/report"
	"fix99/tui"
)

// repeating reports whether the present event has been told of before, by an
// earlier pass or by the run that this one resumes.
func (p *Pipeline) repeating() bool {
	return p.closed || p.resuming || p.reported > 0 && p.events <= p.reported
}

func (p *Pipeline) emit(r *report.Report) error {
	p.located = p.located || r.Estimate != nil
	if p.repeating() {
		return nil
	}
	if r.Final && p.config.Screen && !p.player.finished {
		p.notice(fmt.Sprintf("%sestimate closed after %d measurements", label(r.Source), r.N), false)
	}
	p.failure, p.unflushed = cmp.Or(p.failure, p.config.Report(r)), true
	return p.failure
}

func (p *Pipeline) flush() error {
	if p.unflushed {
		p.failure, p.unflushed = cmp.Or(p.failure, p.config.Flush()), false
	}
	return p.failure
}

func (p *Pipeline) notice(text string, problem bool) {
	if !p.repeating() {
		p.tell(text, problem)
	}
}

func (p *Pipeline) tell(text string, problem bool) {
	if p.config.Screen {
		p.board.log(text, problem)
	} else {
		p.config.Notice(text)
	}
}

// sumUp tells what each input left out.
func (p *Pipeline) sumUp() {
	for _, in := range p.board.status.Inputs {
		if in.Skipped+in.Dropped == 0 {
			continue
		}
		causes := make([]string, len(in.Causes))
		for i, c := range in.Causes {
			causes[i] = fmt.Sprintf("%s: %d", c.Cause, c.N)
		}
		p.notice(fmt.Sprintf("%s: %d skipped, %d dropped (%s)", in.Name, in.Skipped, in.Dropped, strings.Join(causes, "; ")), true)
	}
}

// Notify passes a problem on to the operator, from any goroutine.
func (p *Pipeline) Notify(problem string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.tell(problem, true)
}

// Result is a source's last final report with a position, if it had any, and
// how it got there.
type Result struct {
	Report  *report.Report
	History []tui.Sample
}

// Results returns, after [Pipeline.Run], the sources that have a history and
// the number of all sources.
func (p *Pipeline) Results() (results []Result, sources int) {
	for _, t := range p.survey.tracks {
		if t.result != nil {
			results = append(results, Result{t.result, t.history.Samples()})
		}
	}
	return results, len(p.survey.tracks)
}
