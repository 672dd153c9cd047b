package tui

import (
	"context"
	"fmt"
	"os"
	"runtime"
	"strings"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/lipgloss"

	"fix99/estimator"
	_ "fix99/tui/internal/noquery" // must be initialised before Bubble Tea
)

// Options connects the screen to a run. The screen calls its functions one at
// a time.
type Options struct {
	// Frame returns the present state, showing the named source, or the first
	// one if there is none of that name. The screen asks some ten times a second,
	// so a slow terminal only makes it ask less often.
	Frame func(source string) Frame
	// Send carries out a command. It must not wait for a seek to arrive.
	Send func(Command)
	// Save writes the report that is on show, and returns the file's name.
	Save func(estimator.Snapshot) (string, error)

	ASCII bool // draw with ASCII characters alone
}

// repaints is how many times a second Bubble Tea looks for a changed view. Its
// default of 60 would be most of the cost of an idle screen.
const repaints = 20

// Run shows the screen on standard output until the operator quits or ctx is
// done, and leaves the terminal as it found it. Keys come from the terminal
// even when standard input is a pipe. Signals are left to the caller.
func Run(ctx context.Context, o Options) error {
	// The fonts of these consoles have no Braille.
	if term := os.Getenv("TERM"); term == "linux" || term == "dumb" || strings.HasPrefix(term, "vt") {
		o.ASCII = true
	}
	m := newModel(o)
	m.palette = newPalette(lipgloss.DefaultRenderer())

	options := []tea.ProgramOption{tea.WithAltScreen(), tea.WithoutSignalHandler(), tea.WithFPS(repaints)}
	// Standard input may be data, even from a terminal such as a serial port.
	if runtime.GOOS != "windows" && !sameFile(os.Stdin, os.Stdout) {
		keyboard := os.Stdout
		if tty, err := os.Open("/dev/tty"); err == nil {
			defer func() { _ = tty.Close() }()
			keyboard = tty
		}
		options = append(options, tea.WithInput(keyboard))
	}
	program := tea.NewProgram(m, options...)
	defer context.AfterFunc(ctx, program.Quit)()
	if _, err := program.Run(); err != nil {
		return fmt.Errorf("screen: %w", err)
	}
	return nil
}

func sameFile(a, b *os.File) bool {
	infoA, errA := a.Stat()
	infoB, errB := b.Stat()
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}
