package rtcm

import (
	"math"
	"time"

	"fix99/ingest/internal/bitfield"
	"fix99/ingest/internal/receiver"
	"fix99/pseudorange/gnss"
)

// GLONASS gives no position here. Its MSM are read only for a [receiver.Tap].

const glonassEphemeris = 1020

// readChannel takes the slot and the frequency channel from the start of an ephemeris.
func readChannel(r *bitfield.Reader, tap *receiver.Tap) {
	tap.SetChannel(uint8(r.Int(6)), r.Int(5)-7)
}

// frequency returns that of a cell's carrier in hertz, or 0 while its channel is not known.
func (p *part) frequency(c *cell) float64 {
	if p.system != gnss.GLONASS {
		return c.Satellite.System.Frequency(c.Signal.Band)
	}
	channel, known := p.tap.Channels[c.Satellite.Number]
	switch {
	case !known:
		return 0
	case c.Signal.Band == '1':
		return 1602e6 + 562.5e3*float64(channel)
	}
	return 1246e6 + 437.5e3*float64(channel)
}

// joinsEpoch gives a GLONASS message the time of the epoch that its station has begun,
// and reports whether it is of that epoch. Its own is Moscow's time of day (DF034),
// which is behind by leap seconds that are not known until the stream is dated.
func (p *part) joinsEpoch(begun *part) bool {
	const day, moscow, timeOfDayBits, mostLeaps = 24 * time.Hour, 3 * time.Hour, 27, 30 * time.Second
	milliseconds := int64(math.Round(time.Duration(p.time).Seconds()*1000)) % (1 << timeOfDayBits)
	utc := gnss.Time(0).Add(time.Duration(milliseconds)*time.Millisecond - moscow)
	leaps := begun.time.Sub(utc.Near(begun.time, day))
	p.time = gnss.Time(begun.time.OfWeek())
	return begun.more && begun.station == p.station && leaps > 0 && leaps < mostLeaps && leaps%time.Second == 0
}
