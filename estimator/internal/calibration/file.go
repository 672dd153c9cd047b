package calibration

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"

	"fix99/estimator/internal/batch"
	"fix99/estimator/internal/linalg"
	"fix99/geo"
	"fix99/pseudorange"
)

const (
	formatName = "fix99 calibration"
	version    = 1

	// MaxFile is the size in bytes of the largest file.
	MaxFile = 3 << 20

	maxLength = 1e9 // metres
	maxScale  = 0.5
	perMetre  = 1e4 // lengths keep 0.1 mm
)

var errNotCalibration = errors.New("it is not a calibration, which fix99 calibrate writes")

// Parse reads a calibration file.
func Parse(data []byte) (*Site, error) {
	if len(data) > MaxFile {
		return nil, fmt.Errorf("it is larger than a calibration's limit of %d bytes", MaxFile)
	}
	data = bytes.TrimPrefix(data, []byte("\ufeff"))
	var head struct {
		Format  string
		Version int
	}
	err := json.Unmarshal(data, &head)
	switch {
	case bytes.Contains(data, []byte("f\x00i\x00x\x009\x009")):
		return nil, errors.New("it is saved as UTF-16; save it as UTF-8")
	case !bytes.Contains(data, []byte(formatName)) || err == nil && head.Format != formatName:
		return nil, errNotCalibration
	case err != nil:
		return nil, damaged(data, err)
	case head.Version != version:
		return nil, fmt.Errorf("the calibration has version %d, and this fix99 reads version %d; upgrade it", head.Version, version)
	}
	s := new(Site)
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(s); err != nil {
		return nil, damaged(data, err)
	}
	if err := cmp.Or(s.checkGiven(data), s.check()); err != nil {
		return nil, damaged(data, err)
	}
	s.prepare()
	return s, nil
}

func damaged(data []byte, cause error) error {
	var offset int64
	if syntax, ok := errors.AsType[*json.SyntaxError](cause); ok {
		offset = syntax.Offset
	} else if kind, ok := errors.AsType[*json.UnmarshalTypeError](cause); ok {
		offset, cause = kind.Offset, fmt.Errorf("%s cannot be %.40s", kind.Field, kind.Value)
	} else {
		return fmt.Errorf("the calibration is damaged: %w", cause)
	}
	return fmt.Errorf("the calibration is damaged at line %d: %w", 1+bytes.Count(data[:min(int(offset), len(data))], []byte("\n")), cause)
}

// checkGiven refuses a file that lacks a value, which would be read as zero.
func (s *Site) checkGiven(data []byte) error {
	whole, err := json.Marshal(s)
	if err != nil {
		return err
	}
	needed, _ := countStrings(whole)
	given, null := countStrings(data)
	if null {
		return errors.New("a value is null")
	}
	for _, key := range slices.Sorted(maps.Keys(needed)) {
		if given[key] < needed[key] {
			return fmt.Errorf("a value of %.40q is missing", key)
		}
	}
	return nil
}

// countStrings counts each key and text of sound JSON, and says whether it has a null.
func countStrings(data []byte) (counts map[string]int, null bool) {
	counts = map[string]int{}
	decoder := json.NewDecoder(bytes.NewReader(data))
	for token, err := decoder.Token(); err == nil; token, err = decoder.Token() {
		if text, ok := token.(string); ok {
			counts[text]++
		}
		null = null || token == nil
	}
	return counts, null
}

// An array or object of a few plain values is written on one line.
var shortValue, lineBreak = regexp.MustCompile(`[\[{]\n([^\n\[\]{}]*\n){1,4} *[\]}]`), regexp.MustCompile(`\n *`)

// Encode returns the calibration's file.
func (s *Site) Encode() ([]byte, error) {
	data, err := json.MarshalIndent(s, "", "  ")
	if err != nil {
		return nil, err
	}
	data = shortValue.ReplaceAllFunc(data, func(value []byte) []byte { return lineBreak.ReplaceAll(value, []byte(" ")) })
	if len(data) >= MaxFile {
		return nil, fmt.Errorf("the calibration is larger than the limit of %d bytes; use fewer places", MaxFile)
	}
	return append(data, '\n'), nil
}

// check refuses values that no fit gives.
func (s *Site) check() error {
	if err := s.checkSize(); err != nil {
		return err
	}
	r := &s.Remains
	switch {
	case len(s.usable()) == 0:
		return errors.New("it has no usable place")
	case !areLengths(math.Abs(s.Offset)) || !(math.Abs(s.Scale) <= maxScale):
		return fmt.Errorf("offset %v or scale %v is out of range", s.Offset, s.Scale)
	case !areLengths(r.SensorBias-batch.Resolution, r.Unseen-batch.Resolution, r.Common, r.Floor, r.Uncalibrated, r.Largest):
		return errors.New("a size under remains is missing or out of range")
	}
	for k := range s.Sensors {
		if c := &s.Sensors[k]; !areLengths(math.Abs(c.Offset), c.Stated.vec().Norm(), c.Shift.vec().Norm()) {
			return fmt.Errorf("a length of sensor %q is out of range", c.Name)
		}
	}
	return s.checkPlaces()
}

func (s *Site) checkSize() error {
	readings := 0
	for i := range s.Places {
		readings += len(s.Places[i].Readings)
	}
	if len(s.Sensors) > maxSensors || len(s.Places) > maxPlaces || readings > maxReadings {
		return fmt.Errorf("%d sensors, %d places and %d pairs of them are past the limits of %d, %d and %d",
			len(s.Sensors), len(s.Places), readings, maxSensors, maxPlaces, maxReadings)
	}
	return nil
}

func (s *Site) checkPlaces() error {
	unsound := func(r Reading) bool {
		return r.Sensor < 0 || r.Sensor >= len(s.Sensors) || r.N < 1 || !areLengths(math.Abs(r.Range), r.Scatter)
	}
	for i := range s.Places {
		p := &s.Places[i]
		if len(p.Readings) == 0 || slices.ContainsFunc(p.Readings, unsound) || !areLengths(p.Position.vec().Norm()) {
			return fmt.Errorf("the position or a reading of place %q is missing or out of range", p.Name)
		}
	}
	return nil
}

func areLengths(metres ...float64) bool {
	return !slices.ContainsFunc(metres, func(v float64) bool { return !(v >= 0 && v <= maxLength) })
}

// rounded drops the digits that nobody would read.
func rounded(metres float64) float64 { return math.Round(metres*perMetre)/perMetre + 0 }

func roundedPoint(p geo.Vec) Point { return Point{X: rounded(p.X), Y: rounded(p.Y), Z: rounded(p.Z)} }

// MarshalJSON writes [x, y, z].
func (p Point) MarshalJSON() ([]byte, error) { return json.Marshal(p.vec().Array()) }

// UnmarshalJSON reads [x, y, z].
func (p *Point) UnmarshalJSON(data []byte) error {
	var v []float64
	if err := json.Unmarshal(data, &v); err != nil || len(v) != linalg.B {
		return errors.New("a position is not three numbers")
	}
	*p = Point{X: v[0], Y: v[1], Z: v[2]}
	return nil
}

var frameNames = []string{pseudorange.Space: "xyz", pseudorange.Plane: "xy", pseudorange.Earth: "ecef"}

// MarshalText writes the frame's name.
func (f Frame) MarshalText() ([]byte, error) { return []byte(frameNames[f]), nil }

// UnmarshalText reads the frame's name.
func (f *Frame) UnmarshalText(text []byte) error {
	i := slices.Index(frameNames, string(text))
	if i < 0 {
		return fmt.Errorf("frame %.20q is not xyz, xy or ecef", text)
	}
	*f = Frame(i)
	return nil
}
