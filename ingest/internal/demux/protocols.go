package demux

import (
	"fix99/ingest/internal/rtcm"
	"fix99/ingest/internal/ubx"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange/gnss"
)

// protocol is a kind of binary frame: an index into protocols.
type protocol int

// frameDecoder decodes one stream's frames of one protocol. The functions that
// are nil have nothing to do.
type frameDecoder struct {
	decode    func(frame []byte)
	idle, gap func()
	end       func() error // says why ranges or fixes that came could not be passed on
}

// observer takes an epoch of raw ranges from one of a protocol's stations.
type observer func(station int, o *gnss.Observations)

// protocols are the binary protocols that may share a stream. Where two carry
// ranges, the earlier in the table is preferred.
var protocols = [...]struct {
	name, short string
	sync        byte
	size        func(start []byte) int
	valid       func(frame []byte) bool
	hasRanges   func(frame []byte) bool
	// hasEphemeris is nil unless files of ephemerides alone are kept in the protocol.
	hasEphemeris func(frame []byte) bool
	// open returns a decoder, which may emit fixes on the stream.
	open func(*wire.Stream, observer) frameDecoder

	// native marks a receiver's own protocol, whose ranges are of its own antenna,
	// and whose frames show their kind even when damaged.
	native bool
	// remedy says how to come by ephemerides. noRanges explains a stream without
	// frames of ranges, and unusable one whose frames gave none.
	remedy, noRanges, unusable string
}{
	{
		name: "UBX", short: "UBX", sync: ubx.Sync, size: ubx.Size, valid: ubx.Valid, hasRanges: ubx.HasRanges,
		open: openUBX, native: true, remedy: "enable UBX-RXM-SFRBX",
		noRanges: "this u-blox receiver sends neither fixes nor raw ranges; enable UBX-NAV-PVT or NMEA on this port, " +
			"or UBX-RXM-RAWX and UBX-RXM-SFRBX if it is a model that has them",
		unusable: "no RXM-RAWX message was whole and had a date; the receiver must see the sky for a minute",
	},
	{
		name: "RTCM 3", short: "RTCM", sync: rtcm.Sync, size: rtcm.Size, valid: rtcm.Valid, hasRanges: rtcm.HasRanges,
		hasEphemeris: rtcm.HasEphemeris, open: openRTCM, remedy: rtcm.Remedy,
		noRanges: "this RTCM 3 has no ranges of GPS, Galileo, BeiDou or QZSS that can be used; it needs MSM 4 to 7, or 1004",
	},
}

const noRawData = "this u-blox receiver sends no raw ranges that can be used; enable UBX-RXM-RAWX and UBX-RXM-SFRBX " +
	"on this port, if it is a model that has them, such as the M8T or F9P"

// ublox is the protocol of a receiver that names itself so in NMEA.
const ublox protocol = 0

func openUBX(s *wire.Stream, observe observer) frameDecoder {
	d := ubx.New(s, func(o *gnss.Observations) { observe(0, o) })
	return frameDecoder{decode: d.Decode, idle: d.Flush, gap: d.Flush, end: d.End}
}

func openRTCM(s *wire.Stream, observe observer) frameDecoder {
	d := rtcm.New(s, observe)
	return frameDecoder{decode: d.Decode, idle: d.Idle, gap: d.Flush, end: d.End}
}

func (p protocol) origin() origin {
	if protocols[p].native {
		return own
	}
	return relayed
}

// announcesRanges reports whether a damaged frame still shows that it held ranges.
func (p protocol) announcesRanges(frame []byte) bool {
	return protocols[p].native && protocols[p].hasRanges(frame)
}
