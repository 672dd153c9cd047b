package android

import (
	"cmp"
	"math"
	"time"

	"fix99/pseudorange"
	"fix99/pseudorange/gnss"
)

// ranges joins the Raw records of one time into observations.
type ranges struct {
	observe func(*gnss.Observations)
	epoch   gnss.Observations
	epochs  int
	sky     []pseudorange.Satellite // of the latest whole epoch

	// The phone's hardware clock, in nanoseconds.
	reading  int64 // at the epoch in hand
	bias     int64 // from GPS time
	restarts int64
}

// maxSignals in an epoch is several times what a phone tracks.
const maxSignals = 512

func (g *ranges) read(r *record) {
	reading, bias, restarts := r.integer("TimeNanos"), r.integer("FullBiasNanos"), r.integer("HardwareClockDiscontinuityCount")
	// Some early chips wrote the bias without its sign.
	bias = min(bias, -bias)
	if r.err != nil || !plausible(gnss.Time(reading-bias)) { // as it is until the phone knows GPS time
		return
	}
	if reading != g.reading || len(g.epoch.Signals) == maxSignals {
		g.flush()
	}
	if len(g.epoch.Signals) == 0 {
		// The phases run on the hardware clock, so the codes stay with them only if
		// the phone's latest estimate of its bias is not followed.
		if restarts != g.restarts || time.Duration(bias-g.bias).Abs() > time.Millisecond {
			g.bias, g.restarts = bias, restarts
		}
		g.reading, g.epoch.Time = reading, gnss.Time(reading-g.bias)
	}
	if o := observation(r, g.epoch.Time); r.err == nil {
		g.epoch.Signals = append(g.epoch.Signals, o)
	}
}

// plausible reports whether a time is from 2010 to 2100.
func plausible(t gnss.Time) bool {
	const firstWeek, lastWeek = 1565, 6260
	return t > gnss.GPS.WeekTime(firstWeek, 0) && t < gnss.GPS.WeekTime(lastWeek, 0)
}

// flush passes on the epoch in hand.
func (g *ranges) flush() {
	if len(g.epoch.Signals) == 0 {
		return
	}
	g.sky = g.sky[:0]
	for i := range g.epoch.Signals {
		if o := &g.epoch.Signals[i]; isFirstBand(o) {
			g.sky = append(g.sky, pseudorange.Satellite{
				Name: o.Satellite.String(), Azimuth: math.NaN(), Elevation: math.NaN(), Strength: o.Strength, Used: o.Code != 0,
			})
		}
	}
	g.epochs++
	g.observe(&g.epoch)
	g.epoch.Signals = g.epoch.Signals[:0]
}

// systems has each ConstellationType.
var systems = map[int64]gnss.System{1: gnss.GPS, 2: gnss.SBAS, 3: gnss.GLONASS, 4: gnss.QZSS, 5: gnss.BeiDou, 6: gnss.Galileo, 7: gnss.NavIC}

// signals has those that phones track, first the one meant where no frequency is stated.
var signals = map[gnss.System][]string{
	gnss.GPS: {"1C", "5Q"}, gnss.QZSS: {"1C", "5Q"}, gnss.Galileo: {"1C", "5Q", "7Q"}, gnss.BeiDou: {"2I", "1P", "5P", "7I"},
}

func isFirstBand(o *gnss.Observation) bool {
	known := signals[o.Satellite.System]
	return known != nil && o.Signal.Band == known[0][0]
}

// observation returns what a record measured. That of an unknown signal is empty.
func observation(r *record, now gnss.Time) gnss.Observation {
	const firstOfQZSS, tuning = 193, 1e6 // a PRN, and hertz
	system, number := systems[r.integer("ConstellationType")], r.integer("Svid")
	if system == gnss.QZSS {
		number -= firstOfQZSS - 1
	}
	o := gnss.Observation{Satellite: gnss.Satellite{System: system, Number: uint8(min(max(number, 0), math.MaxUint8))}}
	stated := r.float("CarrierFrequencyHz")
	for _, code := range signals[system] {
		if frequency := system.Frequency(code[0]); !(stated > 0) || math.Abs(stated-frequency) < tuning {
			o.Signal = gnss.Signal{Band: code[0], Mode: cmp.Or(r.text("CodeType"), code[1:])[0]}
			if o.Signal.Mode == 'U' { // UNKNOWN
				o.Signal.Mode = code[1]
			}
			measure(&o, r, now, pseudorange.SpeedOfLight/frequency)
			break
		}
	}
	return o
}

// The bits of State.
const (
	codeLock        = 1 << 0
	towDecoded      = 1 << 3
	ambiguous       = 1 << 4
	galileoCodeLock = 1 << 10
	secondaryLock   = 1 << 11 // on Galileo's E1C, whose secondary code takes 100 ms
	towKnown        = 1 << 14
)

// The bits of AccumulatedDeltaRangeState.
const (
	phaseValid = 1 << iota
	phaseReset
	phaseSlipped
	halfCycleResolved
	halfCycleReported
)

// measure fills in an observation for the time now. The record's own is later by TimeOffsetNanos.
func measure(o *gnss.Observation, r *record, now gnss.Time, wavelength float64) {
	const (
		vaguestRate = 10  // m/s; Google's tools leave out what is beyond these two
		vaguestTime = 500 // ns
	)
	if strength := r.float("Cn0DbHz"); strength > 0 && strength < 100 {
		o.Strength = strength
	}
	var rate, offset float64
	if v := r.float("PseudorangeRateMetersPerSecond"); !math.IsNaN(v) && !(r.float("PseudorangeRateUncertaintyMetersPerSecond") > vaguestRate) {
		rate = v
	}
	if v := r.float("TimeOffsetNanos"); !math.IsNaN(v) {
		offset = v / 1e9
	}
	o.Doppler = -rate / wavelength
	if flight, ok := flightTime(r, o.Satellite.System, now); ok && !(r.float("ReceivedSvTimeUncertaintyNanos") > vaguestTime) {
		o.Code = (flight.Seconds()+offset)*pseudorange.SpeedOfLight - rate*offset
	}
	state, phase := r.integer("AccumulatedDeltaRangeState"), r.float("AccumulatedDeltaRangeMeters")
	if state&phaseValid != 0 && state&(halfCycleReported|halfCycleResolved) != halfCycleReported && !math.IsNaN(phase) {
		o.Phase, o.Slip = (phase-rate*offset)/wavelength, state&(phaseReset|phaseSlipped) != 0
	}
}

// flightTime returns the time of reception less that of transmission, if the
// phone knows the latter beyond doubt.
func flightTime(r *record, system gnss.System, now gnss.Time) (time.Duration, bool) {
	const usual, limit = 85 * time.Millisecond, 200 * time.Millisecond
	state, period := r.integer("State"), gnss.Week
	switch {
	case state&(codeLock|galileoCodeLock) == 0 || state&ambiguous != 0:
		return 0, false
	case state&(towDecoded|towKnown) != 0:
	case state&secondaryLock != 0 && system == gnss.Galileo:
		period = 100 * time.Millisecond
	default:
		return 0, false
	}
	sent := system.WeekTime(0, 0).Add(time.Duration(r.integer("ReceivedSvTimeNanos")) % period)
	flight := now.Sub(sent.Near(now.Add(-usual), period))
	return flight, (flight - usual).Abs() < limit
}
