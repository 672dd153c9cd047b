// Package noquery keeps Bubble Tea from asking the terminal for its background
// colour. Importing it is enough.
//
// Bubble Tea v1 asks in an init function, so every command would, headless or
// not. The question swallows typed input, and waits five seconds on a terminal
// that does not answer. It is skipped if Lip Gloss already has an answer, and
// this package gives one first: of the packages whose imports are ready, Go
// initialises the one whose path sorts first, and "fix99" precedes "github.com".
package noquery

import "github.com/charmbracelet/lipgloss"

// Either answer would do: the screen's colours suit both backgrounds.
func init() { lipgloss.SetHasDarkBackground(true) }
