package ubx

import (
	"fmt"
	"math"
	"time"

	"fix99/pseudorange/gnss"
)

// RXM-RAWX is a header and a block for each signal.
const rawHeader, rawBlock = 16, 32

// The bits of a block's trkStat.
const (
	codeValid = 1 << iota
	phaseValid
	halfCycleResolved
)

// maxWeek is in the year 2137, well within what a [gnss.Time] holds.
const maxWeek = 8191

// signals gives the RINEX code of each sigId.
var signals = map[gnss.System][]string{
	gnss.GPS:     {0: "1C", 3: "2L", 4: "2S", 6: "5I", 7: "5Q"},
	gnss.Galileo: {0: "1C", 1: "1B", 3: "5I", 4: "5Q", 5: "7I", 6: "7Q", 8: "6B", 9: "6C", 10: "6A"},
	gnss.BeiDou:  {0: "2I", 1: "2I", 2: "7I", 3: "7I", 4: "6I", 5: "1P", 6: "1D", 7: "5P", 8: "5D", 10: "6I"},
	gnss.QZSS:    {0: "1C", 1: "1Z", 4: "2S", 5: "2L", 8: "5I", 9: "5Q", 12: "1E"},
}

// otherSignals is for the systems that give no position.
var otherSignals = map[gnss.System][]string{gnss.GLONASS: {0: "1C", 2: "2C"}, gnss.SBAS: {0: "1C"}, gnss.NavIC: {0: "5A"}}

// ranges decodes RXM-RAWX.
func (d *Decoder) ranges(p []byte) {
	if len(p) < rawHeader || len(p) != rawHeader+rawBlock*int(p[11]) {
		d.malformed(fmt.Sprintf("RXM-RAWX of %d bytes does not match its count of signals", len(p)))
		return
	}
	seconds, week, version := float(p), int(le.Uint16(p[8:])), p[13]
	switch {
	case week == 0:
		d.stream.Ignore("receiver does not know the time yet", 1)
		return
	case week > maxWeek || !(math.Abs(seconds) < 2*gnss.Week.Seconds()):
		d.malformed(fmt.Sprintf("RXM-RAWX has the time %g s in week %d", seconds, week))
		return
	}
	d.epoch = gnss.Observations{Time: gnss.GPS.WeekTime(week, seconds), Signals: d.epoch.Signals[:0]}
	for p = p[rawHeader:]; len(p) > 0; p = p[rawBlock:] {
		d.signal(p[:rawBlock], version)
	}
	d.observe(&d.epoch)
}

// signal adds one block to the epoch.
func (d *Decoder) signal(block []byte, version byte) {
	o := gnss.Observation{Satellite: satellite(block[20], block[21]), Strength: float64(block[26])}
	sigID, status := int(block[22]), block[30]
	if version == 0 {
		sigID = 0 // reserved: these receivers have one band
	}
	codes := signals[o.Satellite.System]
	if d.tap != nil && codes == nil {
		codes = otherSignals[o.Satellite.System]
	}
	if o.Satellite.System == gnss.GLONASS {
		d.tap.SetChannel(o.Satellite.Number, int(block[23])-7)
	}
	if codes != nil {
		if sigID >= len(codes) || codes[sigID] == "" {
			d.stream.Ignore("unknown signal", 1)
			return
		}
		o.Signal = gnss.Signal{Band: codes[sigID][0], Mode: codes[sigID][1]}
		if status&codeValid != 0 {
			o.Code = float(block)
			o.Doppler = float64(math.Float32frombits(le.Uint32(block[16:])))
		}
		if status&phaseValid != 0 && status&halfCycleResolved != 0 {
			o.Phase = float(block[8:])
		}
		if sum := o.Code + o.Phase + o.Doppler; math.IsNaN(sum) || math.IsInf(sum, 0) {
			d.malformed(fmt.Sprintf("RXM-RAWX has a range for %s that is not a number", o.Satellite))
			return
		}
		d.locks.Mark(&o, d.epoch.Time, time.Duration(le.Uint16(block[24:]))*time.Millisecond)
	}
	d.epoch.Signals = append(d.epoch.Signals, o)
}

func float(p []byte) float64 { return math.Float64frombits(le.Uint64(p)) }
