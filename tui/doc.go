// Package tui is the operator's screen. It draws a [Frame], which is a copy of
// a run's state, and turns keys into a [Command]. It computes no statistics,
// and the run never waits for it.
package tui
