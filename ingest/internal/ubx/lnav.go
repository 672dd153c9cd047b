package ubx

import (
	"time"

	"fix99/ingest/internal/bitfield"
	"fix99/pseudorange/gnss"
)

// isLNAV tells LNAV from CNAV, which also comes in ten words, by where the
// preamble lies: early firmware does not name the signal.
func isLNAV(words []uint32) bool { return len(words) == 10 && byte(words[0]>>22) == 0x8B }

// lnav decodes a subframe of GPS or QZSS (IS-GPS-200, figure 20-1). Each word
// has 24 bits of data and 6 of parity, which the receiver has checked.
func (d *Decoder) lnav(sat gnss.Satellite, words []uint32) {
	var w bitfield.Writer
	for _, word := range words {
		w.Put(24, uint64(word>>6))
	}
	r := bitfield.NewReader(w.Bytes)
	id := r.Skip(24 + 19).Int(3)
	const ionospherePage = 56 // IS-GPS-200 table 20-V
	if (id == 4 || id == 5) && r.Skip(2+2).Int(6) == ionospherePage && d.epoch.Time != 0 {
		d.ionosphere(sat.System, r, d.epoch.Time)
	}
	if subframes, ok := d.collect(sat, id, 3, w.Bytes); ok {
		d.lnavEphemeris(sat, subframes)
	}
}

// lnavEphemeris reads subframes 1 to 3 (IS-GPS-200, tables 20-I and 20-III).
func (d *Decoder) lnavEphemeris(sat gnss.Satellite, subframes [6]*bitfield.Reader) {
	e := gnss.Ephemeris{Satellite: sat}

	r := subframes[1]
	// The count is that of the next subframe, which is never in another week.
	seconds := 6 * (r.Skip(24).Unsigned(17, 0) - 1)
	sent := gnss.GPS.WeekTime(r.Skip(7).Int(10), seconds).Near(d.era(), 1024*gnss.Week)
	e.Accuracy = gnss.URA(r.Skip(2).Int(4))
	e.Health = r.Int(6)
	e.IODC = r.Int(2) << 8
	e.GroupDelay[0] = r.Skip(1+87).Signed(8, -31)
	clockIssue := r.Int(8)
	e.IODC |= clockIssue
	e.Toc = gnss.GPS.WeekTime(0, r.Unsigned(16, 4))
	e.Af2, e.Af1, e.Af0 = r.Signed(8, -55), r.Signed(16, -43), r.Signed(22, -31)

	r = subframes[2].Skip(48)
	issue := r.Int(8)
	e.Crs, e.DeltaN, e.M0 = r.Signed(16, -5), r.Angle(16, -43), r.Angle(32, -31)
	e.Cuc, e.E, e.Cus, e.SqrtA = r.Signed(16, -29), r.Unsigned(32, -33), r.Signed(16, -29), r.Unsigned(32, -19)
	e.Toe = gnss.GPS.WeekTime(0, r.Unsigned(16, 4))
	if r.Flag() && sat.System == gnss.GPS {
		e.Fit = 6 * time.Hour // at least (table 20-XII)
	}

	r = subframes[3].Skip(48)
	e.Cic, e.Omega0, e.Cis, e.I0 = r.Signed(16, -29), r.Angle(32, -31), r.Signed(16, -29), r.Angle(32, -31)
	e.Crc, e.Omega, e.OmegaDot = r.Signed(16, -5), r.Angle(32, -31), r.Angle(24, -43)
	if r.Int(8) == issue && clockIssue == issue {
		e.IODE, e.IDot = issue, r.Angle(14, -43)
		d.add(&e, sent)
	}
}
