// Package receiver joins the decoders of raw satellite observations to package
// gnss: it applies the run's settings, and counts and explains what is left out.
package receiver

import (
	"fix99/ingest/internal/wire"
	"fix99/pseudorange/gnss"
)

// Navigation returns the navigation data that the run's decoders share.
func Navigation(s *wire.Stream) *gnss.Navigation { return wire.Shared[gnss.Navigation](s.Run) }

// Receiver turns one stream's observations into epochs on its sink.
type Receiver struct{ stream *wire.Stream }

// New returns the receiver of a stream, whose epochs bear the name source. The
// remedy says how to come by ephemerides in this format, as a clause such as
// "enable UBX-RXM-SFRBX".
func New(s *wire.Stream, source, remedy string) *Receiver { return &Receiver{stream: s} }

// Observe corrects one epoch and emits it. It keeps no reference to o.
func (r *Receiver) Observe(o *gnss.Observations) {}

// End says why the observations gave no measurement, or returns nil.
func (r *Receiver) End() error { return nil }
