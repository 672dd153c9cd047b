package rtcm

import (
	"time"

	"fix99/ingest/internal/bitfield"
	"fix99/pseudorange/gnss"
)

// ephemerides holds the reader of each message. Toe is in the week that the
// message states, and Toc in any.
var ephemerides = map[int]func(*bitfield.Reader) *gnss.Ephemeris{
	1019: readGPS,
	1042: readBeiDou,
	1044: readQZSS,
	1045: readFNAV,
	1046: readINAV,
}

func newEphemeris(system gnss.System, number int) *gnss.Ephemeris {
	return &gnss.Ephemeris{Satellite: gnss.Satellite{System: system, Number: uint8(number)}}
}

// readTime reads a time of week in the width and unit of the system's own message.
func readTime(r *bitfield.Reader, system gnss.System, week int) gnss.Time {
	switch system {
	case gnss.Galileo:
		return system.WeekTime(week, 60*r.Unsigned(14, 0))
	case gnss.BeiDou:
		return system.WeekTime(week, r.Unsigned(17, 3))
	default:
		return system.WeekTime(week, r.Unsigned(16, 4))
	}
}

// readOrbit reads the fields that all the messages have in the same order.
func readOrbit(r *bitfield.Reader, e *gnss.Ephemeris, week int) {
	n, metres, radians := 16, -5, -29 // the harmonic terms
	if e.Satellite.System == gnss.BeiDou {
		n, metres, radians = 18, -6, -31
	}
	e.Crs, e.DeltaN, e.M0 = r.Signed(n, metres), r.Angle(16, -43), r.Angle(32, -31)
	e.Cuc, e.E, e.Cus, e.SqrtA = r.Signed(n, radians), r.Unsigned(32, -33), r.Signed(n, radians), r.Unsigned(32, -19)
	e.Toe = readTime(r, e.Satellite.System, week)
	e.Cic, e.Omega0, e.Cis, e.I0 = r.Signed(n, radians), r.Angle(32, -31), r.Signed(n, radians), r.Angle(32, -31)
	e.Crc, e.Omega, e.OmegaDot = r.Signed(n, metres), r.Angle(32, -31), r.Angle(24, -43)
}

func readGPS(r *bitfield.Reader) *gnss.Ephemeris {
	e := newEphemeris(gnss.GPS, r.Int(6))
	week := r.Int(10)
	e.Accuracy = gnss.URA(r.Int(4))
	e.IDot = r.Skip(2).Angle(14, -43)
	e.IODE, e.Toc = r.Int(8), readTime(r, gnss.GPS, 0)
	e.Af2, e.Af1, e.Af0 = r.Signed(8, -55), r.Signed(16, -43), r.Signed(22, -31)
	e.IODC = r.Int(10)
	readOrbit(r, e, week)
	e.GroupDelay[0], e.Health = r.Signed(8, -31), r.Int(6)
	if r.Skip(1).Flag() {
		e.Fit = 6 * time.Hour // at least (IS-GPS-200 table 20-XII)
	}
	return e
}

func readQZSS(r *bitfield.Reader) *gnss.Ephemeris {
	e := newEphemeris(gnss.QZSS, r.Int(4))
	e.Toc = readTime(r, gnss.QZSS, 0)
	e.Af2, e.Af1, e.Af0 = r.Signed(8, -55), r.Signed(16, -43), r.Signed(22, -31)
	e.IODE = r.Int(8)
	readOrbit(r, e, 0)
	e.IDot = r.Angle(14, -43)
	e.Toe += gnss.QZSS.WeekTime(r.Skip(2).Int(10), 0)
	e.Accuracy, e.Health, e.GroupDelay[0] = gnss.URA(r.Int(4)), r.Int(6), r.Signed(8, -31)
	e.IODC = r.Int(10)
	r.Skip(1) // fit interval
	return e
}

func readBeiDou(r *bitfield.Reader) *gnss.Ephemeris {
	e := newEphemeris(gnss.BeiDou, r.Int(6))
	week := r.Int(13)
	e.Accuracy, e.IDot = gnss.URA(r.Int(4)), r.Angle(14, -43)
	e.IODE, e.Toc = r.Int(5), readTime(r, gnss.BeiDou, 0)
	e.Af2, e.Af1, e.Af0 = r.Signed(11, -66), r.Signed(22, -50), r.Signed(24, -33)
	e.IODC = r.Int(5)
	readOrbit(r, e, week)
	e.GroupDelay = [2]float64{1e-10 * r.Signed(10, 0), 1e-10 * r.Signed(10, 0)}
	e.Health = r.Int(1)
	return e
}

// readGalileo reads what F/NAV and I/NAV have in common.
func readGalileo(r *bitfield.Reader) *gnss.Ephemeris {
	e := newEphemeris(gnss.Galileo, r.Int(6))
	week := r.Int(12)
	e.IODE, e.Accuracy, e.IDot = r.Int(10), gnss.SISA(r.Int(8)), r.Angle(14, -43)
	e.Toc = readTime(r, gnss.Galileo, 0)
	e.Af2, e.Af1, e.Af0 = r.Signed(6, -59), r.Signed(21, -46), r.Signed(31, -34)
	readOrbit(r, e, week)
	e.GroupDelay[0] = r.Signed(10, -32)
	return e
}

// A Galileo signal's health and data validity come in RINEX's order, so each
// pair is read as three bits.

func readFNAV(r *bitfield.Reader) *gnss.Ephemeris {
	e := readGalileo(r)
	e.FNAV, e.Health = true, r.Int(3)<<3
	return e
}

func readINAV(r *bitfield.Reader) *gnss.Ephemeris {
	e := readGalileo(r)
	e.GroupDelay[1] = r.Signed(10, -32)
	e5b, e1 := r.Int(3), r.Int(3)
	e.Health = e5b<<6 | e1
	return e
}
