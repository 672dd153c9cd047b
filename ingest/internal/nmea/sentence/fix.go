package sentence

import (
	"bytes"
	"math"

	"fix99/ingest/internal/wire"
)

// Quality says how a position was found.
type Quality uint8

// The qualities. Those from Autonomous on are measured, each better than the last.
const (
	Unstated Quality = iota
	NoFix
	DeadReckoned
	Manual
	Simulated
	Autonomous
	Differential
	RTKFloat
	RTKFixed
)

// Measured reports whether a position of this quality comes from satellites.
func (q Quality) Measured() bool { return q >= Autonomous }

// Fix is what GGA, GNS, RMC and GLL say.
type Fix struct {
	Time    Time
	Date    Date
	Quality Quality

	// Lat and Lon are in degrees, and AngleStep is the unit of their last digit.
	// Both are NaN if either is empty, or is nonsense under NoFix.
	Lat, Lon, AngleStep float64
	// Altitude is above sea level, which is Separation above the ellipsoid. All
	// three are in metres.
	Altitude, AltitudeStep, Separation float64

	HDOP       float64
	Satellites int // in use; -1 if unknown
	// Age is that of the corrections, in seconds, if HasAge.
	Age    float64
	HasAge bool
}

// Fix reads a sentence of type GGA, GNS, RMC or GLL into f.
func (s *Sentence) Fix(f *Fix) error {
	*f = Fix{Altitude: math.NaN(), Separation: math.NaN(), HDOP: math.NaN(), Satellites: -1}
	var lat int
	switch s.Type {
	case GGA:
		f.Time, f.Quality, lat = s.time(1), ggaQuality(s.count(6)), 2
	case GNS:
		f.Time, lat = s.time(1), 2
		for _, mode := range s.Field(6) { // one for each constellation
			f.Quality = max(f.Quality, modeQuality(mode))
		}
	case RMC:
		// Field 13, the navigation status, is about integrity checks: its V says
		// only that there are none.
		f.Time, f.Date, f.Quality, lat = s.time(1), s.date(9), statusQuality(s.letter(2), s.letter(12)), 3
	default:
		f.Time, f.Quality, lat = s.time(5), statusQuality(s.letter(6), s.letter(7)), 1
		if s.Len() < 6 { // before version 2 there was no status
			f.Quality = Autonomous
		}
	}
	sound := s.err
	s.position(lat, f)
	switch s.Type {
	case GGA:
		s.height(f, 11)
		f.Age, f.HasAge = s.lenient(13)
		f.Altitude, f.Separation = f.Altitude*s.unit(10), f.Separation*s.unit(12)
	case GNS:
		s.height(f, 10)
		f.Age, f.HasAge = s.lenient(11)
	}
	if f.Quality == NoFix { // receivers fill the other fields with anything
		return sound
	}
	return s.err
}

// ggaQuality follows the standard up to 8. NovAtel and others write 9 for SBAS.
func ggaQuality(n int) Quality {
	qualities := [...]Quality{NoFix, Autonomous, Differential, Autonomous, RTKFixed, RTKFloat, DeadReckoned, Manual, Simulated, Differential}
	if n < 0 || n >= len(qualities) {
		return Unstated
	}
	return qualities[n]
}

func modeQuality(mode byte) Quality {
	switch mode {
	case 'A', 'P':
		return Autonomous
	case 'D':
		return Differential
	case 'F':
		return RTKFloat
	case 'R':
		return RTKFixed
	case 'E':
		return DeadReckoned
	case 'M':
		return Manual
	case 'S':
		return Simulated
	case 'N':
		return NoFix
	}
	return Unstated
}

// statusQuality joins the status of RMC or GLL with the mode, which came with
// version 2.3.
func statusQuality(status, mode byte) Quality {
	switch q := modeQuality(mode); {
	case q != Unstated && !q.Measured():
		return q
	case status == 'A':
		return max(q, Autonomous)
	case status == 'D': // Unicore's, for any fix with corrections
		return max(q, Differential)
	case status == 'V' && q < RTKFloat:
		return NoFix
	}
	// Some versions ask for status V in every mode but A and D, even with RTK.
	return Unstated
}

func (s *Sentence) position(i int, f *Fix) {
	f.Lat, f.AngleStep = s.angle(i, 90, 'N', 'S')
	f.Lon, _ = s.angle(i+2, 180, 'E', 'W')
	if math.IsNaN(f.Lat + f.Lon) {
		f.Lat, f.Lon = math.NaN(), math.NaN()
	}
}

// angle reads degrees and minutes, dddmm.mm, and the hemisphere after them. It
// returns degrees, and the unit of the last digit in degrees.
func (s *Sentence) angle(i int, limit float64, positive, negative byte) (angle, step float64) {
	f := s.Field(i)
	v, step, ok := decimal(f)
	step /= 60
	if len(f) == 0 {
		return math.NaN(), step
	}
	degrees := math.Floor(v / 100)
	minutes := v - 100*degrees
	angle = degrees + minutes/60
	// Careless rounding writes 60 minutes.
	if !ok || angle < 0 || angle > limit || minutes > 60 {
		s.refuse(i, "degrees and minutes")
		return math.NaN(), step
	}
	switch s.letter(i + 1) {
	case positive:
		return angle, step
	case negative:
		return -angle, step
	}
	s.refuse(i+1, string([]byte{positive, ' ', 'o', 'r', ' ', negative}))
	return math.NaN(), step
}

// height reads the fields that GGA and GNS have beyond a position.
func (s *Sentence) height(f *Fix, separation int) {
	f.Satellites, f.HDOP = s.count(7), s.float(8)
	f.Altitude, f.AltitudeStep, f.Separation = s.float(9), step(s.Field(9)), s.float(separation)
}

// lenient reads a number that is not worth refusing a sentence for.
func (s *Sentence) lenient(i int) (v float64, ok bool) {
	if field := s.Field(i); len(field) > 0 {
		return wire.Float(field, 0)
	}
	return 0, false
}

// unit returns the metres in the unit that field i names.
func (s *Sentence) unit(i int) float64 {
	switch string(s.Field(i)) {
	case "M", "m", "":
	case "F", "f":
		return 0.3048
	default:
		s.refuse(i, "M for metres")
	}
	return 1
}

// decimal reads a number, and the unit of its last digit. Digits around a point,
// as in every position, are read in one pass.
func decimal(number []byte) (v, unit float64, ok bool) {
	const exact = 15 // digits that a float64 holds
	whole, point := accumulate(0, number)
	if point > 0 && point < len(number) && number[point] == '.' && len(number) <= exact+1 {
		mantissa, decimals := accumulate(whole, number[point+1:])
		if point+1+decimals == len(number) {
			return float64(mantissa) / scales[decimals].up, scales[decimals].down, true
		}
	}
	v, ok = wire.Float(number, 0)
	return v, step(number), ok
}

// scales has 10ⁿ and 10⁻ⁿ.
var scales = func() (s [16]struct{ up, down float64 }) {
	for n := range s {
		s[n].up, s[n].down = math.Pow10(n), math.Pow10(-n)
	}
	return s
}()

// accumulate appends to v the digits that begin b, and returns how many there are.
func accumulate(v int64, b []byte) (int64, int) {
	for i, c := range b {
		if c-'0' > 9 {
			return v, i
		}
		v = v*10 + int64(c-'0')
	}
	return v, len(b)
}

// step returns the unit of a number's last digit.
func step(number []byte) float64 {
	point := bytes.IndexByte(number, '.')
	if point < 0 {
		return 1
	}
	return math.Pow10(point + 1 - len(number))
}

// Errors is what GST says: standard deviations in metres.
type Errors struct {
	Time            Time
	East, North, Up float64
}

// GST reads the receiver's own estimate of its errors. The ellipse stands in
// where the errors in latitude and longitude are empty.
func (s *Sentence) GST() (Errors, error) {
	e := Errors{Time: s.time(1), North: s.float(6), East: s.float(7), Up: s.float(8)}
	if math.IsNaN(e.North + e.East) {
		major := s.float(3)
		e.North, e.East = major, major
	}
	return e, s.err
}
