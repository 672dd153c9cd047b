package cli

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"
)

const (
	barDelay = 500 * time.Millisecond // a job shorter than this shows no bar
	barPause = 100 * time.Millisecond // between redraws
	barCells = 30
)

// progressBar draws one line on a terminal, and nothing elsewhere. It is safe
// for concurrent use.
type progressBar struct {
	out   io.Writer // nil unless a terminal
	mu    sync.Mutex
	next  time.Time
	drawn int // the columns in use
}

func newProgressBar(w io.Writer) *progressBar {
	if !isTerminal(w) {
		return &progressBar{}
	}
	return &progressBar{out: w, next: time.Now().Add(barDelay)}
}

// show redraws the bar, if that is due.
func (b *progressBar) show(fraction float64, label string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.out == nil || time.Now().Before(b.next) {
		return
	}
	b.next = time.Now().Add(barPause)
	fraction = min(max(fraction, 0), 1)
	line := fmt.Sprintf("[%-*s] %3.0f%% %.40s", barCells, strings.Repeat("#", int(fraction*barCells)), 100*fraction, label)
	b.drawn = max(b.drawn, len(line))
	_, _ = fmt.Fprintf(b.out, "\r%-*s", b.drawn, line)
}

// clear removes the bar, so that other text can take its line.
func (b *progressBar) clear() {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.drawn > 0 {
		_, _ = fmt.Fprintf(b.out, "\r%*s\r", b.drawn, "")
		b.drawn = 0
	}
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}
