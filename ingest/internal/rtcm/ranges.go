package rtcm

import (
	"errors"
	"math"
	"math/bits"
	"time"

	"fix99/ingest/internal/bitfield"
	"fix99/ingest/internal/receiver"
	"fix99/pseudorange"
	"fix99/pseudorange/gnss"
)

// lightMillisecond is the unit of ranges, in metres.
const lightMillisecond = pseudorange.SpeedOfLight / 1000

// level is a kind of range message. A higher one says more.
type level int

const (
	legacyL1      level = iota + 1 // 1001
	legacyWholeL1                  // 1002
	legacyL2                       // 1003
	legacyWholeL2                  // 1004
	msm1
	_
	_
	msm4
	msm5
	msm6
	msm7
)

// whole reports whether ranges come with their whole milliseconds.
func (l level) whole() bool { return l == legacyWholeL1 || l == legacyWholeL2 || l >= msm4 }

// rangeMessage says whose ranges a message holds. The system is 0 if it holds none.
func rangeMessage(number int) (gnss.System, level) {
	systems := [...]gnss.System{gnss.GPS, gnss.GLONASS, gnss.Galileo, gnss.SBAS, gnss.QZSS, gnss.BeiDou, gnss.NavIC}
	switch n := number % 10; {
	case number >= 1001 && number <= 1004:
		return gnss.GPS, legacyL1 + level(number-1001)
	case number >= 1009 && number <= 1012:
		return gnss.GLONASS, legacyL1 + level(number-1009)
	case number >= 1071 && number <= 1137 && n >= 1 && n <= 7:
		return systems[number/10-107], msm1 + level(n-1)
	}
	return 0, 0
}

// part is one message's share of an epoch.
type part struct {
	system  gnss.System
	level   level
	station int
	time    gnss.Time // in the system's week 0, until it is dated
	more    bool      // more of the epoch follows
	cells   []cell
	tap     *receiver.Tap // or nil
	unused  int           // satellites of an unsupported system, or signals without a name
}

// cell is one signal of one satellite.
type cell struct {
	gnss.Observation
	lock time.Duration
}

// measure sets the code and the phase from metres, which are NaN if absent.
func (c *cell) measure(code, phase, frequency float64) {
	if !math.IsNaN(code) {
		c.Code = code
	}
	if !math.IsNaN(phase) {
		c.Phase = phase * frequency / pseudorange.SpeedOfLight
	}
}

// optional reads a signed field whose lowest value says that it is absent, and
// then returns NaN.
func optional(r *bitfield.Reader, n, exp int) float64 {
	v := r.Signed(n, exp)
	if v == -math.Ldexp(1, n-1+exp) {
		return math.NaN()
	}
	return v
}

// readLegacy reads message 1002 or 1004, or the header of GLONASS's.
func (p *part) readLegacy(r *bitfield.Reader) {
	if p.system == gnss.GLONASS {
		p.more, p.unused = r.Skip(27).Flag(), r.Int(5)
		return
	}
	p.time, p.more = gnss.GPS.WeekTime(0, r.Unsigned(30, 0)/1000), r.Flag()
	satellites := r.Int(5)
	r.Skip(1 + 3) // smoothing
	for range satellites {
		var l1, l2 cell
		l1.Satellite = gnss.Satellite{System: gnss.GPS, Number: uint8(r.Int(6))}
		if l1.Satellite.Number >= 40 { // DF009: PRN 120 and up
			l1.Satellite = gnss.Satellite{System: gnss.SBAS, Number: l1.Satellite.Number - 20}
		}
		l1.Signal = gnss.Signal{Band: '1', Mode: "CP"[r.Int(1)]}
		code, phase := 0.02*r.Unsigned(24, 0), 0.0005*optional(r, 20, 0)
		l1.lock = legacyLock(r.Int(7))
		code += lightMillisecond * r.Unsigned(8, 0)
		l1.Strength = r.Unsigned(8, -2)
		l1.measure(code, code+phase, p.frequency(&l1))
		p.cells = append(p.cells, l1)
		if p.level == legacyWholeL2 {
			l2.Satellite, l2.Signal = l1.Satellite, gnss.Signal{Band: '2', Mode: "XPDW"[r.Int(2)]}
			l2.measure(code+0.02*optional(r, 14, 0), code+0.0005*optional(r, 20, 0), p.frequency(&l2))
			l2.lock, l2.Strength = legacyLock(r.Int(7)), r.Unsigned(8, -2)
			p.cells = append(p.cells, l2)
		}
	}
}

// signals gives the RINEX code of each signal number of an MSM (DF395).
// QZSS's 3, L1 C/B, is as Trimble and Septentrio send it.
var signals = map[gnss.System]*[33]string{
	gnss.GPS: {
		2: "1C", 3: "1P", 4: "1W", 8: "2C", 9: "2P", 10: "2W", 15: "2S", 16: "2L", 17: "2X",
		22: "5I", 23: "5Q", 24: "5X", 30: "1S", 31: "1L", 32: "1X",
	},
	gnss.Galileo: {
		2: "1C", 3: "1A", 4: "1B", 5: "1X", 6: "1Z", 8: "6C", 9: "6A", 10: "6B", 11: "6X", 12: "6Z",
		14: "7I", 15: "7Q", 16: "7X", 18: "8I", 19: "8Q", 20: "8X", 22: "5I", 23: "5Q", 24: "5X",
	},
	gnss.BeiDou: {
		2: "2I", 3: "2Q", 4: "2X", 8: "6I", 9: "6Q", 10: "6X", 14: "7I", 15: "7Q", 16: "7X",
		22: "5D", 23: "5P", 24: "5X", 25: "7D", 30: "1D", 31: "1P", 32: "1X",
	},
	gnss.GLONASS: {2: "1C", 3: "1P", 8: "2C", 9: "2P"},
	gnss.QZSS: {
		2: "1C", 3: "1E", 9: "6S", 10: "6L", 11: "6X", 15: "2S", 16: "2L", 17: "2X",
		22: "5I", 23: "5Q", 24: "5X", 30: "1S", 31: "1L", 32: "1X",
	},
}

const maxCells = 64 // DF396

var errCells = errors.New("has more than 64 cells")

// readMSM reads a multiple signal message, or for an unsupported
// system its header. Each field comes for all satellites or cells in turn.
func (p *part) readMSM(r *bitfield.Reader) error {
	p.time, p.more = p.system.WeekTime(0, r.Unsigned(30, 0)/1000), r.Flag()
	r.Skip(3 + 7 + 2 + 2 + 1 + 3) // issue of data, reserved, clock and smoothing
	satellites := members(r.Uint(32)<<32|r.Uint(32), make([]uint8, 0, 64))
	numbers := members(r.Uint(32)<<32, make([]uint8, 0, 32))
	if !p.wanted() {
		p.unused = len(satellites)
		return nil
	}
	if len(satellites)*len(numbers) > maxCells {
		return errCells
	}
	p.readCellMask(r, satellites, numbers)

	var rough [65]float64 // milliseconds, by satellite
	hasRates := p.level == msm5 || p.level == msm7
	for _, s := range satellites {
		if rough[s] = r.Unsigned(8, 0); rough[s] == 255 { // DF397
			rough[s] = math.NaN()
		}
	}
	if hasRates {
		p.readExtendedInfo(r, satellites)
	}
	for _, s := range satellites {
		rough[s] += r.Unsigned(10, -10)
	}
	var roughRate [65]float64 // metres a second, by satellite
	if hasRates {
		for _, s := range satellites {
			roughRate[s] = optional(r, 14, 0) // DF399
		}
	}
	p.readCells(r, &rough)
	if hasRates {
		p.readRates(r, &roughRate)
	}

	named := p.cells[:0]
	for _, c := range p.cells {
		if c.Signal.Band != 0 {
			named = append(named, c)
		}
	}
	p.cells, p.unused = named, len(p.cells)-len(named)
	return nil
}

// wanted reports whether the message's ranges are of use.
func (p *part) wanted() bool {
	return p.system.Supported() || p.system == gnss.GLONASS && p.level >= msm4 && p.tap != nil
}

// readExtendedInfo reads the field that has, of GLONASS, each satellite's channel (DF419).
func (p *part) readExtendedInfo(r *bitfield.Reader, satellites []uint8) {
	for _, s := range satellites {
		if info := r.Int(4); p.system == gnss.GLONASS {
			p.tap.SetChannel(s, info-7)
		}
	}
}

// readCellMask lists the signals that the message has of each satellite (DF396).
func (p *part) readCellMask(r *bitfield.Reader, satellites, numbers []uint8) {
	codes := signals[p.system]
	for _, satellite := range satellites {
		for _, number := range numbers {
			if r.Flag() {
				var c cell
				c.Satellite = gnss.Satellite{System: p.system, Number: satellite}
				if code := codes[number]; code != "" {
					c.Signal = gnss.Signal{Band: code[0], Mode: code[1]}
				}
				p.cells = append(p.cells, c)
			}
		}
	}
}

// resolution gives the widths of an MSM's signal fields, and for each the
// power of two that its last bit is worth.
type resolution struct {
	code, codeExp, phase, phaseExp, lock, strength, strengthExp int
	lockTime                                                    func(int) time.Duration
}

var (
	standard = resolution{15, -24, 22, -29, 4, 6, 0, standardLock}    // DF400 to DF403
	extended = resolution{20, -29, 24, -31, 10, 10, -4, extendedLock} // DF405 to DF408
)

func (p *part) readCells(r *bitfield.Reader, rough *[65]float64) {
	f := &standard
	if p.level >= msm6 {
		f = &extended
	}
	var fine [maxCells]float64
	for i := range p.cells {
		fine[i] = optional(r, f.code, f.codeExp)
	}
	for i := range p.cells {
		base := rough[p.cells[i].Satellite.Number]
		p.cells[i].measure(lightMillisecond*(base+fine[i]), lightMillisecond*(base+optional(r, f.phase, f.phaseExp)), p.frequency(&p.cells[i]))
	}
	for i := range p.cells {
		p.cells[i].lock = f.lockTime(r.Int(f.lock))
	}
	for i := range p.cells {
		if r.Flag() { // DF420: the phase may be half a cycle out
			p.cells[i].Phase = 0
		}
	}
	for i := range p.cells {
		p.cells[i].Strength = r.Unsigned(f.strength, f.strengthExp)
	}
}

// readRates turns the rates of the phase ranges (DF404) into Doppler shifts.
func (p *part) readRates(r *bitfield.Reader, rough *[65]float64) {
	for i := range p.cells {
		c := &p.cells[i]
		if rate := rough[c.Satellite.Number] + 0.0001*optional(r, 15, 0); !math.IsNaN(rate) {
			c.Doppler = -rate * p.frequency(c) / pseudorange.SpeedOfLight
		}
	}
}

// members appends the places of a mask's set bits, from 1 for the highest.
func members(mask uint64, list []uint8) []uint8 {
	for mask != 0 {
		n := bits.LeadingZeros64(mask)
		list, mask = append(list, uint8(n+1)), mask&^(1<<(63-n))
	}
	return list
}

// legacyLock is the least lock time that DF013 stands for. Its step of a second
// doubles after every 24 values.
func legacyLock(i int) time.Duration {
	return time.Duration(min((24+i%24)<<(i/24)-24, 937)) * time.Second
}

// standardLock is that of DF402, which doubles with each value.
func standardLock(i int) time.Duration {
	if i == 0 {
		return 0
	}
	return 16 * time.Millisecond << i
}

// extendedLock is that of DF407. From 64 on, its step of a millisecond doubles
// after every 32 values, up to 704.
func extendedLock(i int) time.Duration {
	if i = min(i, 704); i >= 64 {
		i = (32 + i%32) << (i/32 - 1)
	}
	return time.Duration(i) * time.Millisecond
}
