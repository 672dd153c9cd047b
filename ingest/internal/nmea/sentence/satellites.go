package sentence

import "math"

// Solution is what GSA says.
type Solution struct {
	Dimensions       int // 1 for no fix, 2 or 3; -1 if unknown
	Used             []int
	PDOP, HDOP, VDOP float64
	System           int // from version 4.1: 1 GPS, 2 GLONASS, 3 Galileo, 4 BeiDou, 5 QZSS, 6 NavIC; else 0
}

// GSA reads the satellites in use into g, whose slice it reuses.
func (s *Sentence) GSA(g *Solution) error {
	const pdop = 15
	g.Dimensions, g.Used = s.count(2), g.Used[:0]
	for i := 3; i < min(pdop, s.Len()-2); i++ {
		if id := s.count(i); id > 0 {
			g.Used = append(g.Used, id)
		}
	}
	// Some receivers have more or fewer than 12 places for satellites, which
	// leaves it open what the later fields are.
	g.PDOP, g.HDOP, g.VDOP, g.System = math.NaN(), math.NaN(), math.NaN(), 0
	if n := fieldCounts[GSA]; s.Len() >= n.least && s.Len() <= n.most {
		g.PDOP, g.HDOP, g.VDOP = s.float(pdop), s.float(pdop+1), s.float(pdop+2)
		g.System, _ = hex(s.Field(pdop + 3))
	}
	return s.err
}

// Satellite is one entry of GSV.
type Satellite struct {
	ID                 int
	Elevation, Azimuth float64 // degrees
	Strength           float64 // dB-Hz
}

// GSV appends the satellites in view to list. The last sentence of a set may
// have fewer than four, or empty ones, and any may end in a signal's number.
func (s *Sentence) GSV(list []Satellite) ([]Satellite, error) {
	for i := 4; i+2 <= s.Len(); i += 4 {
		if id := s.count(i); id > 0 {
			list = append(list, Satellite{id, s.float(i + 1), s.float(i + 2), s.float(i + 3)})
		}
	}
	return list, s.err
}
