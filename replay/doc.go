// Package replay records what arrived on a run's inputs and when, and plays it
// back at any pace. The file format is described in docs/reference/recording.md.
package replay
