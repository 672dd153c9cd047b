// Package ingest turns files, serial ports and network streams into epochs.
//
// Any format works over any transport, and is detected from its content.
// Transports reduce their inputs to one sequence of events: bytes with their
// origin and arrival time, connections made and lost, and ticks of the clock.
// Decoding is a pure function of that sequence, and a recording stores exactly
// that sequence, so a replay makes the same calls on a [Handler] as the live run.
package ingest
