package ubx

import (
	"fmt"

	"fix99/ingest/internal/bitfield"
	"fix99/pseudorange/gnss"
)

// isINAV reports whether Galileo's words come from E1-B or E5b-I. Early
// firmware has sigId 0 for all, and some sends a ninth word of padding.
func isINAV(sigID byte, words []uint32) bool { return (sigID <= 1 || sigID == 5) && len(words) >= 8 }

// inav decodes a page of Galileo's I/NAV (Galileo 4.3.2.3). Its even and odd
// parts each fill four words.
func (d *Decoder) inav(sat gnss.Satellite, words []uint32) {
	var parts, checked, word bitfield.Writer
	for _, w := range words[:8] {
		parts.Put(32, uint64(w))
	}
	r := bitfield.NewReader(parts.Bytes)
	checked.Put(4, 0) // to whole bytes; leading zeros do not alter the checksum
	checked.Copy(r, 114)
	checked.Copy(r.Skip(128-114), 82+24)

	const nominalEven, nominalOdd = 0b00, 0b10
	r = bitfield.NewReader(checked.Bytes).Skip(4)
	even := r.Int(2)
	word.Copy(r, 112)
	odd := r.Int(2)
	word.Copy(r, 16)
	switch {
	case even != nominalEven || odd != nominalOdd:
		d.stream.Ignore("other navigation message", 1)
	case bitfield.CRC24Q(checked.Bytes) != 0:
		d.stream.Skip(0, "damaged Galileo page", fmt.Sprintf("a page from %s fails its checksum; the signal may be weak", sat))
	default:
		if all, ok := d.collect(sat, int(word.Bytes[0]>>2), 5, word.Bytes); ok {
			d.inavEphemeris(sat, all)
		}
	}
}

// inavEphemeris reads word types 1 to 5 (Galileo 4.3.5, scaled as in 5.1).
func (d *Decoder) inavEphemeris(sat gnss.Satellite, words [6]*bitfield.Reader) {
	issue := words[1].Skip(6).Int(10)
	for _, r := range words[2:5] {
		if r.Skip(6).Int(10) != issue {
			return
		}
	}
	e := gnss.Ephemeris{Satellite: sat, IODE: issue}

	r := words[1]
	e.Toe = gnss.Galileo.WeekTime(0, 60*r.Unsigned(14, 0))
	e.M0, e.E, e.SqrtA = r.Angle(32, -31), r.Unsigned(32, -33), r.Unsigned(32, -19)

	r = words[2]
	e.Omega0, e.I0, e.Omega, e.IDot = r.Angle(32, -31), r.Angle(32, -31), r.Angle(32, -31), r.Angle(14, -43)

	r = words[3]
	e.OmegaDot, e.DeltaN = r.Angle(24, -43), r.Angle(16, -43)
	e.Cuc, e.Cus, e.Crc, e.Crs = r.Signed(16, -29), r.Signed(16, -29), r.Signed(16, -5), r.Signed(16, -5)
	e.Accuracy = gnss.SISA(r.Int(8))

	r = words[4]
	if r.Int(6) != int(sat.Number) {
		return // the receiver follows another satellite than it thinks
	}
	e.Cic, e.Cis = r.Signed(16, -29), r.Signed(16, -29)
	e.Toc = gnss.Galileo.WeekTime(0, 60*r.Unsigned(14, 0))
	e.Af0, e.Af1, e.Af2 = r.Signed(31, -34), r.Signed(21, -46), r.Signed(6, -59)

	r = words[5].Skip(6 + 41)
	e.GroupDelay = [2]float64{r.Signed(10, -32), r.Signed(10, -32)}
	healthE5b, healthE1, validE5b, validE1 := r.Int(2), r.Int(2), r.Int(1), r.Int(1)
	e.Health = healthE5b<<7 | validE5b<<6 | healthE1<<1 | validE1
	d.add(&e, gnss.Galileo.WeekTime(r.Int(12), r.Unsigned(20, 0)).Near(d.era(), 1024*gnss.Week))
}
