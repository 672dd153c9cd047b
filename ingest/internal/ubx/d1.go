package ubx

import (
	"fix99/ingest/internal/bitfield"
	"fix99/pseudorange/gnss"
)

// isD1 reports whether BeiDou's words are D1. The geostationary satellites send
// D2, which has the same preamble (BeiDou chapter 5).
func isD1(sat gnss.Satellite, words []uint32) bool {
	return sat.Number > 5 && sat.Number < 59 && len(words) == 10 && words[0]>>19&0x7FF == 0b11100010010
}

// d1 decodes a subframe of BeiDou's D1 (5.2). The first word ends with
// 4 bits of parity and the others with 8.
func (d *Decoder) d1(sat gnss.Satellite, words []uint32) {
	var w bitfield.Writer
	w.Put(26, uint64(words[0]>>4))
	for _, word := range words[1:] {
		w.Put(22, uint64(word>>8))
	}
	if subframes, ok := d.collect(sat, bitfield.NewReader(w.Bytes).Skip(15).Int(3), 3, w.Bytes); ok {
		d.d1Ephemeris(sat, subframes)
	}
}

// d1Ephemeris reads subframes 1 to 3 (BeiDou 5.2.4). They
// have no issue number. Subframes 1 and 3 match if their reference times do, and
// subframe 2 matches them if it was sent between the two.
func (d *Decoder) d1Ephemeris(sat gnss.Satellite, subframes [6]*bitfield.Reader) {
	seconds, second, third := subframes[1].Skip(18).Int(20), subframes[2].Skip(18).Int(20), subframes[3].Skip(18).Int(20)
	if second < min(seconds, third) || second > max(seconds, third) {
		return
	}
	e := gnss.Ephemeris{Satellite: sat}

	r := subframes[1]
	e.Health = r.Int(1)
	e.IODC, e.Accuracy = r.Int(5), gnss.URA(r.Int(4))
	sent := gnss.BeiDou.WeekTime(r.Int(13), float64(seconds)).Near(d.era(), 1024*gnss.Week)
	e.Toc = gnss.BeiDou.WeekTime(0, r.Unsigned(17, 3))
	e.GroupDelay = [2]float64{1e-10 * r.Signed(10, 0), 1e-10 * r.Signed(10, 0)}
	d.ionosphere(gnss.BeiDou, r, sent)
	e.Af2, e.Af0, e.Af1 = r.Signed(11, -66), r.Signed(24, -33), r.Signed(22, -50)
	e.IODE = r.Int(5)

	r = subframes[2]
	e.DeltaN, e.Cuc, e.M0, e.E = r.Angle(16, -43), r.Signed(18, -31), r.Angle(32, -31), r.Unsigned(32, -33)
	e.Cus, e.Crc, e.Crs, e.SqrtA = r.Signed(18, -31), r.Signed(18, -6), r.Signed(18, -6), r.Unsigned(32, -19)
	e.Toe = gnss.BeiDou.WeekTime(0, r.Unsigned(2, 18)+subframes[3].Unsigned(15, 3))

	r = subframes[3]
	e.I0, e.Cic, e.OmegaDot, e.Cis = r.Angle(32, -31), r.Signed(18, -31), r.Angle(24, -43), r.Signed(18, -31)
	e.IDot, e.Omega0, e.Omega = r.Angle(14, -43), r.Angle(32, -31), r.Angle(32, -31)
	if e.Toe == e.Toc {
		d.add(&e, sent)
	}
}
