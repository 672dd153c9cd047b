package ubx

import (
	"cmp"
	"fmt"
	"time"

	"fix99/ingest/internal/bitfield"
	"fix99/ingest/internal/receiver"
	"fix99/pseudorange/gnss"
)

// pieces holds the latest subframes or words that make up one satellite's
// ephemeris, by their number, without parity.
type pieces struct {
	data  [6][]byte
	heard gnss.Time
}

// keepPieces is how long pieces wait for the rest. Issue numbers recur, so
// those from a satellite's last pass could match by chance.
const keepPieces = 10 * time.Minute

// earliestEra is the middle of the 1,024 weeks from 2013, when RXM-SFRBX appeared.
var earliestEra = gnss.GPS.WeekTime(1721+512, 0)

// subframe decodes RXM-SFRBX.
func (d *Decoder) subframe(p []byte) {
	const header = 8
	if len(p) < header || len(p) != header+4*int(p[4]) {
		d.malformed(fmt.Sprintf("RXM-SFRBX of %d bytes does not match its count of words", len(p)))
		return
	}
	sat, sigID := satellite(p[0], p[1]), p[2]
	words := make([]uint32, p[4])
	for i := range words {
		words[i] = le.Uint32(p[header+4*i:])
	}
	switch {
	case (sat.System == gnss.GPS || sat.System == gnss.QZSS) && isLNAV(words):
		d.lnav(sat, words)
	case sat.System == gnss.Galileo && isINAV(sigID, words):
		d.inav(sat, words)
	case sat.System == gnss.BeiDou && isD1(sat, words):
		d.d1(sat, words)
	default:
		d.stream.Ignore("other navigation message", 1)
	}
}

// collect keeps piece number id, and returns readers of pieces 1 to n if all
// have come. Element 0 is unused.
func (d *Decoder) collect(sat gnss.Satellite, id, n int, data []byte) (all [6]*bitfield.Reader, ok bool) {
	if id < 1 || id > n {
		return all, false
	}
	p := d.pieces[sat]
	if p == nil || p.heard != 0 && d.epoch.Time.Sub(p.heard).Abs() > keepPieces {
		p = new(pieces)
		d.pieces[sat] = p
	}
	p.data[id], p.heard = data, d.epoch.Time
	for i := 1; i <= n; i++ {
		if p.data[i] == nil {
			return all, false
		}
		all[i] = bitfield.NewReader(p.data[i])
	}
	return all, true
}

// era returns a time within some years of the data's.
func (d *Decoder) era() gnss.Time {
	return cmp.Or(d.epoch.Time, receiver.Navigation(d.stream).Latest(), earliestEra)
}

// add stores an ephemeris whose Toe and Toc are times of any week.
func (d *Decoder) add(e *gnss.Ephemeris, sent gnss.Time) {
	e.Sent, e.Toe, e.Toc = sent, e.Toe.Near(sent, gnss.Week), e.Toc.Near(sent, gnss.Week)
	if err := receiver.Navigation(d.stream).Add(e); err != nil {
		d.stream.Skip(0, "implausible ephemeris", err.Error())
	}
}

// ionosphere stores the terms at r, which all systems scale alike
// (IS-GPS-200 table 20-X, BeiDou table 5-5).
func (d *Decoder) ionosphere(system gnss.System, r *bitfield.Reader, sent gnss.Time) {
	k := gnss.Klobuchar{System: system, Time: sent}
	for i, exp := range [...]int{-30, -27, -24, -24} {
		k.Alpha[i] = r.Signed(8, exp)
	}
	for i, exp := range [...]int{11, 14, 16, 16} {
		k.Beta[i] = r.Signed(8, exp)
	}
	receiver.Navigation(d.stream).AddIonosphere(k)
}
