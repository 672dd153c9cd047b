// Package signal is the one table of what GNSS satellites send: their bands and
// tracking modes, the frequencies, and which satellites a receiver delays alike.
//
// Systems are RINEX's letters, and bands and modes are those of RINEX 3.04.
package signal

import (
	"strings"
	"time"
)

// The systems that are used.
const (
	GPS     = 'G'
	Galileo = 'E'
	BeiDou  = 'C'
	QZSS    = 'J'
)

// Band is a frequency with some tracking modes, in order of preference.
type Band struct {
	Number byte
	Modes  string
}

// Rank returns the place of a signal among the band's, from 1, or 0 if it is not one.
func (b Band) Rank(band, mode byte) int {
	if band != b.Number {
		return 0
	}
	return strings.IndexByte(b.Modes, mode) + 1
}

// With returns the band with another's modes after its own.
func (b Band) With(other Band) Band { return Band{b.Number, b.Modes + other.Modes} }

// The signals. The modes of each share a ranging code, and so their delays in
// satellite and receiver.
var (
	L1CA = Band{'1', "C"}
	L1P  = Band{'1', "WPY"}
	L2P  = Band{'2', "WPYD"}
	L2C  = Band{'2', "LXSC"}
	L5   = Band{'5', "QXI"}
	E1   = Band{'1', "CXB"}
	E5a  = Band{'5', "QXI"}
	E5b  = Band{'7', "QXI"}
	B1I  = Band{'2', "IXQ"}
	B3I  = Band{'6', "IXQ"}
	B2I  = Band{'7', "IXQ"} // not BeiDou-3's B2b, which is on the same band
	QZL1 = Band{'1', "CE"}
	QZL2 = Band{'2', "LXS"}
)

// Carriers lists each system's frequencies: the two that precise clocks describe,
// and then one that may stand in for the second.
var Carriers = map[byte][3]Band{
	GPS:     {L1CA.With(L1P), L2P.With(L2C), L5},
	Galileo: {E1, E5a, E5b},
	BeiDou:  {B1I, B3I, B2I},
	QZSS:    {QZL1, QZL2, L5},
}

// Frequency returns that of a band in hertz, or 0 if the system has no such band.
func Frequency(system, band byte) float64 {
	const base = 1.023e6
	switch {
	case band == '1':
		return 1540 * base
	case band == '5':
		return 1150 * base
	case band == '2' && system == BeiDou:
		return 1526 * base
	case band == '2' && system != Galileo:
		return 1200 * base
	case band == '6' && system == BeiDou:
		return 1240 * base
	case band == '6' && system != GPS:
		return 1250 * base
	case band == '7' && (system == Galileo || system == BeiDou):
		return 1180 * base
	case band == '8' && (system == Galileo || system == BeiDou):
		return 1165 * base
	default:
		return 0
	}
}

// Possible reports whether a pseudorange in metres and a phase in cycles can have been
// measured. No receiver's clock is wrong by a second, and no phase has counted so far.
func Possible(code, phase float64) bool {
	const longestCode, longestPhase = 3e8, 1e11
	return max(code, -code) < longestCode && max(phase, -phase) < longestPhase
}

// Family is the satellites whose codes a receiver delays alike. It delays those
// of BeiDou's second and third generation by amounts that differ by metres.
type Family uint8

// The families, and their number.
const (
	FamilyGPS Family = iota
	FamilyGalileo
	FamilyBeiDou3
	FamilyBeiDou2
	FamilyQZSS
	Families
)

// BeiDou-2 had the numbers up to 18 to itself until April 2026. Then most of it
// was retired, and satellites of BeiDou-3 took its numbers.
const lastOfBeiDou2 = 18

var beiDouRenumbering = time.Date(2026, time.April, 1, 0, 0, 0, 0, time.UTC)

// FamilyOf returns that of a satellite at a date. Of BeiDou's two generations, only
// the second sends B2I.
func FamilyOf(system byte, number uint8, date func() time.Time, sendsB2I bool) Family {
	switch {
	case system == GPS:
		return FamilyGPS
	case system == Galileo:
		return FamilyGalileo
	case system == QZSS:
		return FamilyQZSS
	case number <= lastOfBeiDou2 && (sendsB2I || date().Before(beiDouRenumbering)):
		return FamilyBeiDou2
	}
	return FamilyBeiDou3
}

// Geostationary reports whether a satellite is one of BeiDou's geostationary ones,
// whose phases some receivers put half a cycle out.
func Geostationary(system byte, number uint8) bool {
	const lastEarly, firstLate = 5, 59
	return system == BeiDou && (number <= lastEarly || number >= firstLate)
}
