package pipeline

import (
	"cmp"
	"context"
	"errors"
	"sync"
	"time"

	"fix99/estimator"
	"fix99/ingest"
	"fix99/pseudorange"
)

// Pipeline is one run. [Pipeline.View], the [Controls] and
// [Pipeline.ReportOf] may be called while [Pipeline.Run] is under way.
type Pipeline struct {
	config Config
	reader *ingest.Reader // for Run's goroutine alone
	mode   ingest.Mode

	smoothers []*estimator.Smoother // what the first pass of a smoothed run has learnt

	// mu guards the rest. Run holds it while it takes in an event, and not
	// while it reads, writes or waits.
	mu      sync.Mutex
	locator *locator
	player  player
	board   board
	outbox  outbox
	journal journal
	notices []string // for the summary
	repeats repeats

	// A seek back reads the inputs again, and must not report them twice.
	events, reported int64
	closed           bool // the final reports are written
	rewound          *earlierPass
	resuming         bool // the present session is an earlier run's
	located          bool // some report has had a position
}

// earlierPass is what a seek back has left. It is the run's result until the
// next pass has an epoch.
type earlierPass struct {
	locator *locator
	status  ingest.Status
}

// Open opens the inputs, and with [Config.Smooth] first reads them once.
// The caller goes on to call [Pipeline.Run].
func Open(ctx context.Context, c Config) (*Pipeline, error) {
	p := &Pipeline{config: c}
	if err := rehearse(ctx, p); err != nil {
		return nil, err
	}
	if err := p.open(ctx); err != nil {
		return nil, err
	}
	p.mode = p.reader.Mode()
	p.journal = newJournal(&c, p.mode)
	p.outbox.config, p.outbox.idle.L = &p.config, &p.mu
	if p.mode == ingest.Live {
		p.board.now = time.Now().UTC() // until the first tick
	}
	p.begin()
	p.player.wake, p.board.formats = make(chan struct{}, 1), map[string]string{}
	switch {
	case p.mode == ingest.Live:
	case c.Speed != nil:
		p.player.setSpeed(*c.Speed)
	case c.Screen && p.mode != ingest.Piped: // a pipe may have a live device behind it
		p.player.setSpeed(1)
		if p.mode == ingest.Files { // a recording of a link has a clock that never stands still
			p.player.tempo = new(tempo)
		}
	}
	p.player.paced = p.mode != ingest.Live && (c.Screen || p.player.speed > 0)
	p.player.oneWay = c.Ingest.Record != "" || p.mode == ingest.Piped && c.Simulation == nil
	if c.Simulation != nil {
		p.player.length = c.Simulation.Length
	}
	return p, nil
}

func (p *Pipeline) open(ctx context.Context) (err error) {
	inputs, options := p.config.Inputs, p.config.Ingest
	if s := p.config.Simulation; s != nil {
		inputs = []string{"-"}
		options.Stdin, err = s.Open()
		if err != nil {
			return err
		}
	}
	p.reader, err = ingest.OpenContext(ctx, inputs, options)
	return err
}

// begin starts a pass over the inputs.
func (p *Pipeline) begin() {
	p.events, p.board.played, p.board.status = 0, 0, p.reader.Status()
	live := p.mode == ingest.Live || p.mode == ingest.Recorded
	p.locator = newLocator(&p.config, live, p.emit, func(text string) { p.notice(text, true) })
	if p.board.anchors = (anchorRoll{}); p.config.Screen {
		p.locator.announce = p.announce
	}
	p.locator.piped = p.mode == ingest.Piped
	p.locator.hindsight = again(p.smoothers)
}

// Run reads until the inputs end, a target is met or ctx is done, and writes
// the final reports. With a screen it outlasts the inputs. It returns a
// failure, or the reason why there is no result.
func (p *Pipeline) Run(ctx context.Context) error {
	for {
		ended, err := p.pass(ctx)
		if !errors.Is(err, errRewind) {
			if err != nil || !ended || !p.config.Screen || !p.player.awaitRewind(ctx, &p.mu) {
				return err
			}
		}
		if err := p.open(context.WithoutCancel(ctx)); err != nil {
			return err
		}
		p.mu.Lock()
		if p.locator.begun > 0 {
			p.rewound = &earlierPass{p.locator, p.board.status}
		}
		p.begin()
		p.player.restart()
		p.mu.Unlock()
	}
}

// read runs the reader to its end.
func (p *Pipeline) read(ctx context.Context) error {
	direct := ingest.Handler{
		Epoch:   func(e *pseudorange.Epoch) error { return p.onEpoch(ctx, e) },
		Tick:    func(t ingest.Tick) error { return p.onTick(ctx, t) },
		Notice:  p.onNotice,
		Session: p.onSession,
	}
	// The reader may run ahead of the locator only where nothing else keeps step with it.
	if p.mode != ingest.Files || p.player.paced || p.config.Ingest.Record != "" {
		return readWindow(ctx, p.reader, p.config.Window, direct)
	}
	r := newRelay(p)
	err := readWindow(ctx, p.reader, p.config.Window, r.wrap(direct))
	return cmp.Or(r.close(), err)
}

// pass reads the inputs once, and reports whether it came to their end.
func (p *Pipeline) pass(ctx context.Context) (ended bool, err error) {
	err = p.read(ctx)
	status := p.reader.Status()
	unrecorded := p.reader.Flush()
	closeErr := p.reader.Close()
	p.mu.Lock()
	defer p.mu.Unlock()
	p.board.status = status
	if errors.Is(err, errRewind) {
		return false, cmp.Or(closeErr, err)
	}
	ended = err == nil && ctx.Err() == nil
	if unrecorded != nil {
		p.journal.fail()
	}
	if p.outbox.failure == nil {
		closeErr = cmp.Or(closeErr, p.journal.heed(ctx))
	}
	cutShort := ctx.Err() != nil && p.rewound != nil && p.locator.begun == 0 // a quit at the start of a seek back
	if cutShort {
		p.locator, status = p.rewound.locator, p.rewound.status
	}
	spent := p.resuming && errors.Is(err, errStop)
	if errors.Is(err, errStop) || cutShort {
		err = nil
	} else {
		p.locator.skipped, p.locator.dropped = p.reader.Lost()
		if last := p.locator.site.flush(); !errors.Is(last, errStop) {
			err = cmp.Or(err, last)
		}
	}
	p.player.end(ended)
	err = cmp.Or(err, p.conclude(err == nil, ended, status), closeErr)
	if err != nil {
		return ended, err
	}
	return ended, p.verdict(spent)
}

// conclude writes the final reports, and tells what the inputs left out.
func (p *Pipeline) conclude(sound, ended bool, status ingest.Status) error {
	p.resuming, p.reported = p.resuming && p.config.Continued, 0
	p.journal.closing()
	// What bears on the result is told last, where it is seen.
	for _, line := range p.repeats.flush() {
		p.config.Notice(line)
	}
	for _, line := range losses(status) {
		p.notice(line, true)
	}
	if p.outbox.failure == nil && (sound || p.locator.begun > 0 || p.locator.live) {
		p.locator.finish()
	}
	if ended && p.config.Screen {
		p.notice(endOfInput, false)
	}
	p.closed = true
	err := p.outbox.deliver()
	return cmp.Or(err, p.journal.close(err == nil))
}

// ErrSpent says that a resumed recording had reached its end without a position,
// so that the same command can never give one.
var ErrSpent = errors.New("the recording has already used up --duration; give a longer one, or begin a new recording")

// verdict returns the reason for a run that has no result. The run is spent if
// the recording that it resumes had already met a target.
func (p *Pipeline) verdict(spent bool) error {
	switch {
	case spent && p.located:
		p.tell("spent", "the recording has already met --duration or --until, so there is nothing to add", false)
	case spent:
		return errors.Join(p.locator.verdict(), ErrSpent)
	case !p.located:
		return p.locator.verdict()
	}
	return nil
}

func (p *Pipeline) onEpoch(ctx context.Context, e *pseudorange.Epoch) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.player.paced && len(e.Measurements) > 0 && p.locator.overrun(p.locator.byName[e.Source], e) < 0 {
		at := p.locator.now
		if p.mode != ingest.Recorded {
			at = p.player.place(p.locator.site.pace(e))
			p.player.pace(at)
			if p.board.played == 0 {
				p.player.preamble = max(p.reader.Progress(), 0)
			}
		}
		if err := p.admit(ctx, at, true); err != nil {
			return err
		}
		p.rewound = nil
	}
	if err := p.journal.heed(ctx); err != nil {
		return err
	}
	p.count()
	p.journal.epoch()
	p.board.played += int64(len(e.Measurements))
	p.locator.played = p.player.played
	p.board.noteEpoch(e, p.player.played, p.locator.now)
	if p.config.Screen {
		p.board.anchors.hear(e, moment{p.locator.now, p.player.played})
	}
	defer p.logStates()
	return cmp.Or(p.locator.add(e), p.journal.deliver(p.reader, &p.outbox))
}

func (p *Pipeline) onTick(ctx context.Context, t ingest.Tick) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.mode == ingest.Recorded && p.player.paced {
		if err := p.admit(ctx, p.locator.at(t), false); err != nil {
			return err
		}
	}
	p.count()
	p.journal.tick()
	p.board.noteTick(t.Now, p.player.played, p.locator.at(t))
	defer p.logStates()
	return cmp.Or(p.locator.tick(t, received(p.reader)), p.journal.deliver(p.reader, &p.outbox))
}

func (p *Pipeline) onNotice(n ingest.Notice) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.board.noteProblem(n)
	if n.Input == p.config.Ingest.Record || !p.repeating() && !p.resuming { // damage to a resumed recording is news
		p.tell(topicOf(n), n.String(), n.Severity == ingest.Problem)
	}
}

// progressEvery is the number of events between looks at the progress.
const progressEvery = 256

// count notes an event, and copies what others want to know of the reader.
func (p *Pipeline) count() {
	p.events++
	p.locator.skipped, p.locator.dropped = p.reader.Lost()
	if p.board.wanted {
		p.board.status, p.board.wanted = p.reader.Status(), false
	}
	if !p.config.Screen && (p.events%progressEvery == 0 || p.player.speed > 0) {
		if share := p.reader.Progress(); share >= 0 {
			p.config.Progress(share)
		}
	}
}

// received returns a function that counts the bytes which have arrived.
func received(reader *ingest.Reader) func() int64 {
	return func() (bytes int64) {
		for _, in := range reader.Status().Inputs {
			bytes += in.Bytes
		}
		return bytes
	}
}
