package ubx

import (
	"fmt"
	"math"
	"time"

	"fix99/geo"
	"fix99/ingest/internal/fix"
	"fix99/pseudorange"
	"fix99/pseudorange/gnss"
)

// The lengths of payloads. u-blox 7 ends NAV-PVT eight bytes early.
const (
	pvtSize, hpposllhSize = 84, 36
	satHeader, satBlock   = 8, 12
)

// solution joins the messages of one navigation epoch, which share a time of week.
type solution struct {
	list fix.List
	fix  fix.Fix
	sky  []pseudorange.Satellite

	tow, skyTOW  uint32 // milliseconds
	pvt, precise bool   // NAV-PVT, and a valid NAV-HPPOSLLH, have come
	usable       bool   // by NAV-PVT
	hasPVT       bool   // the receiver sends it
	weeks        int    // that have passed, where it does not
}

// turn ends the epoch in hand unless a message of this time of week belongs to it.
func (s *solution) turn(tow uint32, again bool) {
	const halfWeek = uint32(gnss.Week / time.Millisecond / 2)
	if tow != s.tow || again {
		s.flush()
	}
	if s.tow > tow && s.tow-tow > halfWeek {
		s.weeks++
	}
	s.tow = tow
}

// flush delivers the epoch in hand.
func (s *solution) flush() {
	const skyLasts = 30000 // ms
	if s.pvt && s.usable || s.precise && !s.hasPVT {
		if s.tow-s.skyTOW <= skyLasts {
			s.fix.Sky, s.fix.Strength = s.sky, fix.MeanStrength(s.sky)
		}
		s.list.Add(&s.fix, 0)
	}
	s.fix, s.pvt, s.precise = fix.Fix{}, false, false
}

// readPVT decodes NAV-PVT.
func (s *solution) readPVT(p []byte) {
	const (
		fix2D, withReckoning = 2, 4 // fixType
		fixOK, corrected     = 1, 2 // flags
		invalidPlace         = 1    // flags3
	)
	s.turn(le.Uint32(p), s.pvt)
	s.pvt, s.hasPVT, s.usable = true, true, false
	f, kind, flags := &s.fix, p[20], p[21]
	switch f.Time, f.Dated = utc(p); {
	case kind == 0 || flags&fixOK == 0 || p[78]&invalidPlace != 0:
		s.list.Ignore("no fix", fix.NeverFixed)
		return
	case kind < fix2D || kind > withReckoning || kind == withReckoning && p[23] == 0:
		s.list.Ignore("fix that is not measured", fix.NotMeasured)
		return
	case !f.Dated:
		s.list.Ignore("receiver does not know the time yet", "no NAV-PVT message has a date; the receiver must see the sky for a minute")
		return
	}
	s.usable = true
	if !s.precise {
		s.place(p[24:], [4]byte{}, 1e-3*float64(le.Uint32(p[40:])), 1e-3*float64(le.Uint32(p[44:])))
		f.AngleStep = 1e-7
	}
	if kind == fix2D {
		f.Level = fix.Assumed
	}
	switch carrier := flags >> 6; {
	case carrier == 2:
		f.Quality = fix.RTKFixed
	case carrier == 1:
		f.Quality = fix.RTKFloat
	case flags&corrected != 0:
		f.Quality = fix.Differential
	default:
		f.Quality = fix.Autonomous
	}
	f.Satellites, f.HDOP = int(p[23]), 0.01*float64(le.Uint16(p[76:]))/pdopOverHDOP
	speedError := 1e-3 * float64(le.Uint32(p[68:]))
	f.Velocity = fix.Vector(
		geo.Vec{X: signed(p[52:]), Y: signed(p[48:]), Z: -signed(p[56:])}.Scale(1e-3),
		geo.Vec{X: speedError, Y: speedError, Z: speedError})
}

// pdopOverHDOP is the usual ratio of the two.
const pdopOverHDOP = 1.8

// utc returns the time of NAV-PVT to the millisecond, and whether it is valid.
func utc(p []byte) (pseudorange.Time, bool) {
	const dateAndTime = 3 // valid
	t := time.Date(int(le.Uint16(p[4:])), time.Month(p[6]), int(p[7]), int(p[8]), int(p[9]), int(p[10]), int(signed(p[16:])), time.UTC)
	at, ok := fix.At(t.Round(time.Millisecond))
	return at, ok && p[11]&dateAndTime == dateAndTime
}

// readHPPOSLLH decodes NAV-HPPOSLLH, which adds digits but has neither date nor status.
func (s *solution) readHPPOSLLH(p []byte) {
	const (
		invalid = 1 // flags
		// Only fixed ambiguities give a stated accuracy below the first, in metres,
		// and only corrections one below the second.
		fixed, float = 0.03, 0.2
	)
	s.turn(le.Uint32(p[4:]), s.precise)
	if p[3]&invalid != 0 {
		s.list.Ignore("no fix", fix.NeverFixed)
		return
	}
	f := &s.fix
	s.precise = true
	s.place(p[8:], [4]byte(p[24:]), 1e-4*float64(le.Uint32(p[28:])), 1e-4*float64(le.Uint32(p[32:])))
	f.AngleStep = 1e-9
	if s.pvt {
		return
	}
	f.Time = pseudorange.Time(time.Duration(s.weeks)*gnss.Week + time.Duration(s.tow)*time.Millisecond)
	if f.Stated.X > 0 && f.Stated.X <= float {
		if f.Quality = fix.RTKFloat; f.Stated.X <= fixed {
			f.Quality = fix.RTKFixed
		}
	}
}

// place reads longitude, latitude, height and altitude, to which fine adds digits.
// The horizontal accuracy is of both axes together, and is taken for that of each.
func (s *solution) place(p []byte, fine [4]byte, horizontal, vertical float64) {
	f := &s.fix
	f.Lon = 1e-7*signed(p) + 1e-9*float64(int8(fine[0]))
	f.Lat = 1e-7*signed(p[4:]) + 1e-9*float64(int8(fine[1]))
	f.Height = 1e-3*signed(p[8:]) + 1e-4*float64(int8(fine[2]))
	f.SetAltitude(math.NaN(), 1e-3*(signed(p[8:])-signed(p[12:])))
	if f.Level == fix.NoHeight {
		f.Level = fix.Ellipsoid
	}
	f.Stated = geo.Vec{X: horizontal, Y: horizontal, Z: vertical}
}

// readSAT decodes NAV-SAT.
func (s *solution) readSAT(p []byte) {
	const used = 8 // flags
	s.turn(le.Uint32(p), false)
	s.sky, s.skyTOW = s.sky[:0], s.tow
	for p = p[satHeader:]; len(p) >= satBlock; p = p[satBlock:] {
		name := satellite(p[0], p[1])
		if name.System == 0 || name.Number > 99 {
			continue
		}
		seen := pseudorange.Satellite{
			Name: name.String(), Strength: float64(p[2]), Used: p[8]&used != 0,
			Elevation: float64(int8(p[3])), Azimuth: float64(le.Uint16(p[4:])),
		}
		if math.Abs(seen.Elevation) > 90 || seen.Azimuth > 360 {
			seen.Elevation, seen.Azimuth = math.NaN(), math.NaN()
		}
		s.sky = append(s.sky, seen)
	}
}

// navigation decodes a message of a navigation epoch, which has so many bytes at least.
func (d *Decoder) navigation(name string, p []byte, least int, read func([]byte)) {
	if len(p) < least {
		d.malformed(fmt.Sprintf("%s has %d bytes, and needs %d", name, len(p), least))
		return
	}
	read(p)
}

// Flush delivers the fix that waits for further messages of its time.
func (d *Decoder) Flush() { d.solution.flush() }

// End is Flush, and says why the receiver's fixes, if it sent any, may have been of no use.
func (d *Decoder) End() error {
	d.Flush()
	return d.solution.list.Why(nil)
}

func signed(p []byte) float64 { return float64(int32(le.Uint32(p))) }
