//go:build unix

package e2e_test

import (
	"io"
	"os"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/creack/pty"
	"golang.org/x/term"
)

// terminal is fix99 on a pseudo-terminal that answers no queries.
type terminal struct {
	*process
	master, slave *os.File
	before        *term.State
	rows          []string // as painted by the output
	read          int      // up to this byte
}

// openTerminal prepares fix99 on a terminal of the given size. What it writes
// there is kept in stdout once [terminal.watch] is called.
func openTerminal(t *testing.T, w, h uint16, args ...string) *terminal {
	t.Helper()
	master, slave, err := pty.Open()
	must(t, err)
	t.Cleanup(func() { _, _ = master.Close(), slave.Close() })
	s := &terminal{process: prepare(t, args...), master: master, slave: slave}
	s.resize(w, h)
	s.before, err = term.GetState(int(slave.Fd()))
	must(t, err)
	s.cmd.Dir, s.cmd.Env = t.TempDir(), []string{"TERM=xterm-256color"}
	s.cmd.Stdin, s.cmd.Stdout, s.cmd.Stderr = slave, slave, slave
	s.cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Setctty: true, Ctty: 1}
	return s
}

func (s *terminal) watch() *terminal {
	go func() { _, _ = io.Copy(&s.stdout, s.master) }() // until the terminal closes
	return s
}

func (s *terminal) run() *terminal {
	s.t.Helper()
	s.start()
	return s.watch()
}

func (s *terminal) resize(w, h uint16) {
	s.t.Helper()
	must(s.t, pty.Setsize(s.slave, &pty.Winsize{Cols: w, Rows: h}))
}

func (s *terminal) press(keys string) {
	s.t.Helper()
	_, err := s.master.WriteString(keys)
	must(s.t, err)
}

const (
	enterScreen, leaveScreen = "\x1b[?1049h", "\x1b[?1049l"
	hideCursor, showCursor   = "\x1b[?25l", "\x1b[?25h"

	keyLeft, keyRight, keyHome, keyEnd = "\x1b[D", "\x1b[C", "\x1b[H", "\x1b[F"
)

var (
	escapeSequence = regexp.MustCompile(`\x1b\[[?\d;]*[a-zA-Z]`)
	// Bubble Tea paints from the top left, passes over rows that have not
	// changed, and parks the cursor in the last row.
	repaint = regexp.MustCompile(`(?s)\x1b\[H(.*?)\x1b\[(\d+);H`)
)

// picture returns the text on show after the latest whole repaint.
func (s *terminal) picture() string {
	out, end := s.stdout.String()[s.read:], 0
	for _, at := range repaint.FindAllStringSubmatchIndex(out, -1) {
		height, _ := strconv.Atoi(out[at[4]:at[5]])
		s.rows, end = append(s.rows, make([]string, height)...)[:height], at[1]
		for y, row := range strings.Split(out[at[2]:at[3]], "\n") {
			if row != "" {
				s.rows[y] = strings.Trim(escapeSequence.ReplaceAllString(row, ""), "\r")
			}
		}
	}
	s.read += end
	return strings.Join(s.rows, "\n")
}

// when waits until the picture meets a condition, and returns it.
func (s *terminal) when(what string, meets func(picture string) bool) string {
	s.t.Helper()
	for deadline := time.Now().Add(patience); ; time.Sleep(40 * time.Millisecond) {
		picture := s.picture()
		if meets(picture) {
			return picture
		}
		if time.Now().After(deadline) {
			s.t.Fatalf("waited in vain for %s in\n%s", what, picture)
		}
	}
}

// see waits until the picture matches a pattern, and returns the submatches.
func (s *terminal) see(pattern string) []string {
	s.t.Helper()
	re := regexp.MustCompile(pattern)
	return re.FindStringSubmatch(s.when(pattern, re.MatchString))
}

// left expects the program to succeed, with the terminal as it was, and returns
// what it printed after the screen.
func (s *terminal) left() string {
	s.t.Helper()
	s.wait(0)
	after, err := term.GetState(int(s.slave.Fd()))
	must(s.t, err)
	if *after != *s.before {
		s.t.Errorf("the terminal's modes are %+v, and were %+v", after, s.before)
	}
	const prompt = "\n$ "
	_, err = s.slave.WriteString(prompt)
	must(s.t, err)
	s.until("the prompt", func() bool { return strings.HasSuffix(s.stdout.String(), prompt) })
	out := s.stdout.String()
	if strings.LastIndex(out, leaveScreen) < strings.LastIndex(out, enterScreen) ||
		strings.LastIndex(out, showCursor) < strings.LastIndex(out, hideCursor) {
		s.t.Error("the alternate screen is still on, or the cursor hidden")
	}
	return out[max(strings.LastIndex(out, leaveScreen), 0):]
}
