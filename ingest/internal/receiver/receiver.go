// Package receiver joins the decoders of raw satellite observations to package
// gnss: it applies the run's settings, and counts and explains what is left out.
package receiver

import (
	"slices"
	"time"

	"fix99/ingest/internal/base"
	"fix99/ingest/internal/product"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
	"fix99/pseudorange/gnss"
	"fix99/pseudorange/gnss/precise"
)

// Navigation returns the navigation data that the run's decoders share.
func Navigation(s *wire.Stream) *gnss.Navigation { return wire.Shared[gnss.Navigation](s.Run) }

// Receiver turns one stream's observations into epochs on its sink.
type Receiver struct {
	stream         *wire.Stream
	source, remedy string
	station        string // its number as a name, if it has one
	restart        bool   // the next observations are of another antenna
	own            correctors
	latest         gnss.Time // of the observations given
	pruned         gnss.Time // when old ephemerides were last dropped
	account        account
	adviser        adviser
	tap            *Tap // or nil
}

// New returns the receiver of a stream, whose epochs bear the name source. The
// remedy says how to come by ephemerides in this format, as a clause such as
// "enable UBX-RXM-SFRBX". It is empty if only a navigation file can give them.
func New(s *wire.Stream, source, remedy string) *Receiver {
	return &Receiver{stream: s, source: source, remedy: remedy, tap: TapOf(s.Run), adviser: adviser{stream: s, products: product.Products(s.Run)}}
}

// Rename makes later observations those of another source.
func (r *Receiver) Rename(source string) { r.source = source }

// SetStation gives a receiver without a name its number, as in "station 7".
func (r *Receiver) SetStation(station string) { r.station = station }

// Restart says that the next observations do not continue the source's earlier ones.
func (r *Receiver) Restart() { r.restart = true }

// Observe corrects one epoch and emits it. It keeps no reference to o.
func (r *Receiver) Observe(o *gnss.Observations) {
	r.latest = o.Time
	queued := r.stream.Queued()
	if queued {
		// Smoothing runs on from file to file, so each epoch must wait its turn.
		kept := *o
		kept.Signals = slices.Clone(o.Signals)
		o = &kept
	}
	switch source := r.source; {
	case r.stream.Queue != nil && !r.stream.Base && (source == r.stream.Source || r.station != ""):
		seen := wire.Sighting{Time: o.Time.UTC(), Station: r.station, Code: lastCode(o)}
		r.stream.Identify(seen, func(source string) { r.correct(source, o) })
	case queued:
		r.stream.InTurn(o.Time.UTC(), func() error {
			r.correct(source, o)
			return nil
		})
	default:
		r.correct(source, o)
	}
}

func lastCode(o *gnss.Observations) float64 {
	for _, signal := range slices.Backward(o.Signals) {
		if signal.Code != 0 {
			return signal.Code
		}
	}
	return 0
}

func (r *Receiver) correct(source string, o *gnss.Observations) {
	if r.tap != nil && !r.stream.Base {
		r.tap.Observe(source, o, r.restart)
	}
	c := r.corrector(source)
	epoch, omitted := c.codes.Correct(o)
	epoch.Source = source
	epoch.Antenna = pseudorange.Mount{Type: o.Station.Antenna, Offset: o.Station.Offset}
	r.account.add(o.Time, epoch, omitted, r.stream)
	if r.stream.Live {
		r.tend(o.Time, len(epoch.Measurements) > 0)
	}
	timed := *o
	timed.Time = c.codes.Reception()
	switch {
	case r.stream.Base:
		base.Of(r.stream.Run).Base(r.stream, &timed, epoch)
		r.stream.Epoch(epoch) // to be counted
	case r.stream.Based:
		base.Of(r.stream.Run).Rover(r.stream, &timed, epoch)
	default:
		if r.adviser.active() {
			r.addCarrier(c, &timed, epoch)
		}
		r.stream.Epoch(epoch)
	}
}

// addCarrier gives an epoch from codes its carrier phase against the products.
func (r *Receiver) addCarrier(c *corrector, o *gnss.Observations, epoch *pseudorange.Epoch) {
	var lacks precise.Lacks
	if len(epoch.Measurements) > 0 {
		epoch.Carrier, lacks = c.phases.Correct(o, epoch.Near)
	}
	r.adviser.add(o, &lacks, epoch.Carrier != nil)
}

// corrector is that of one source.
type corrector struct {
	codes  *gnss.Corrector
	phases *precise.Corrector
}

// correctors holds one for each source.
type correctors map[string]*corrector

// corrector returns that of a source. Files share theirs, and a link or a base has its own.
func (r *Receiver) corrector(source string) *corrector {
	const maxSources = 1024
	all := &r.own
	if !r.stream.Live && !r.stream.Base {
		all = wire.Shared[correctors](r.stream.Run)
	}
	c := (*all)[source]
	if c == nil || r.restart {
		r.restart = false
		if *all == nil || len(*all) == maxSources {
			*all = correctors{}
		}
		systems, _ := gnss.ParseSystems(r.stream.Systems) // checked when the run was opened
		options := gnss.Options{Systems: systems, ElevationMask: r.stream.ElevationMask}
		c = &corrector{
			codes:  gnss.NewCorrector(Navigation(r.stream), options),
			phases: precise.NewCorrector(r.adviser.products, product.Antennas(r.stream.Run), options),
		}
		(*all)[source] = c
	}
	return c
}

// tend does for a link what a file leaves to its end.
func (r *Receiver) tend(now gnss.Time, measured bool) {
	const (
		kept     = 24 * time.Hour
		patience = 90 * time.Second // the satellites repeat their ephemerides twice in it
	)
	if measured && r.tap == nil && now.Sub(r.pruned).Abs() > time.Hour {
		r.pruned = now
		Navigation(r.stream).Forget(now.Add(-kept))
	}
	if a := &r.account; a.measured == 0 && !a.explained && now.Sub(a.first) > patience {
		a.explained = true
		r.stream.Notice(r.why())
	}
}

// End says why the observations gave no measurement, or returns nil.
func (r *Receiver) End() error {
	if !r.stream.Queued() {
		return r.conclude()
	}
	r.stream.InTurn(r.latest.UTC(), r.conclude)
	return nil
}
