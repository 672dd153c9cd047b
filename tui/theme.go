package tui

import (
	"strings"

	"github.com/charmbracelet/lipgloss"
)

// ink is a colour, to which bold and inverse may be added with |. No fact is
// told by ink alone, so that the screen reads the same under NO_COLOR.
type ink uint8

const (
	plain   ink = iota // the terminal's own foreground
	faint              // frames, labels and hints
	accent             // intervals and keys
	good               // all is well
	caution            // look at this
	bad                // something has failed
	violet             // the K runs
	teal               // sensors

	bold
	inverse = 2 * bold
	inks    = 2 * inverse
)

// colours are middle tones, each with a contrast of at least 3.5 against both
// black and white, so the background need not be known.
var colours = [bold]lipgloss.CompleteColor{
	faint:   {TrueColor: "#808080", ANSI256: "244"},
	accent:  {TrueColor: "#0087d7", ANSI256: "32", ANSI: "12"},
	good:    {TrueColor: "#1f9a3c", ANSI256: "28", ANSI: "2"},
	caution: {TrueColor: "#c87000", ANSI256: "166", ANSI: "3"},
	bad:     {TrueColor: "#e83a3a", ANSI256: "196", ANSI: "1"},
	violet:  {TrueColor: "#af5fd7", ANSI256: "134", ANSI: "5"},
	teal:    {TrueColor: "#009494", ANSI256: "30", ANSI: "6"},
}

// palette holds the escape sequences around text of each ink. The zero value
// draws bare text.
type palette [inks]struct{ on, off string }

// newPalette renders each style once, since a frame has thousands of runs.
func newPalette(r *lipgloss.Renderer) (p palette) {
	for k := range inks {
		style := r.NewStyle().Foreground(colours[k%bold]).Bold(k&bold != 0).Reverse(k&inverse != 0)
		p[k].on, p[k].off, _ = strings.Cut(style.Render("x"), "x")
	}
	return p
}

// asciiFor spells the screen's own symbols for a plain console.
var asciiFor = map[rune]string{
	'±': "+/-", '°': "d", '·': "-", '…': "~", '×': "x", '−': "-", '–': "-", '—': "-", 'σ': "sigma",
	'←': "<", '→': ">", '↑': "^", '↓': "v", '▲': "^", '△': "?", '●': "*", '○': "o", '•': "o", '◆': "T", '◌': "O",
	'▶': ">", '‖': "||", '■': "#", '━': "=", '─': "-", '│': "|", '├': "|", '┤': "|",
	'╭': "+", '╮': "+", '╰': "+", '╯': "+", '‘': "'", '’': "'", '“': `"`, '”': `"`,
}
