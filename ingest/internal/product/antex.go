package product

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"strings"

	"fix99/geo"
	"fix99/ingest/internal/fortran"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange/gnss"
	"fix99/pseudorange/gnss/antenna"
)

// ANTEX is version 1 of the format of antenna calibrations.
var ANTEX = format("ANTEX",
	func(line []byte) bool { return fortran.Labelled(line, antexLabel) },
	func(f *file) parser { return &antex{file: f} })

const antexLabel = "ANTEX VERSION / SYST"

// Antennas returns the calibrations that the run's decoders share.
func Antennas(r *wire.Run) *antenna.Catalog { return wire.Shared[antenna.Catalog](r) }

// Limits, all far above real files.
const (
	maxAntennas      = 10_000
	maxPatterns      = 64         // of one antenna
	maxVariations    = 50_000_000 // in a file
	longestVariation = 1e4        // millimetres; offsets too
)

type antex struct {
	*file
	antennas, variations int

	open          *antenna.Calibration // nil between antennas, and after damage
	rows, columns int                  // of its tables
	first, step   float64              // of their columns

	pattern *antenna.Pattern // the frequency in hand, if it is of use
	offset  bool             // it has had its offset
}

func (a *antex) line(text []byte) error {
	switch {
	case fortran.Labelled(text, antexLabel):
		a.lose("another file begins")
		if version, ok := fortran.Float(text[:20]); !ok || version < 1 || version >= 2 {
			return fmt.Errorf("the ANTEX version %q is not 1; use a file such as igs20.atx", bytes.TrimSpace(text[:20]))
		}
	case fortran.Labelled(text, "PCV TYPE / REFANT") && text[0] == 'R':
		return errors.New("these calibrations are relative to another antenna; use absolute ones, such as igs20.atx")
	case fortran.Labelled(text, "START OF ANTENNA"):
		a.lose("the next antenna begins")
		a.open, a.rows, a.columns = new(antenna.Calibration), 1, 0
	case a.antennas > maxAntennas || a.variations > maxVariations:
		return fmt.Errorf("the file is over the limit of %d antennas or %d values", maxAntennas, maxVariations)
	case a.open == nil || fortran.Blank(text):
	case !a.record(text):
		a.lose("this line is damaged or out of place")
	}
	return nil
}

// lose leaves out the antenna in hand.
func (a *antex) lose(why string) {
	if a.open != nil {
		a.skip("damaged antenna", "%s, so the antenna %q is left out", why, a.open.Type)
	}
	a.open, a.pattern = nil, nil
}

// record takes a line of an antenna, and reports whether it is sound.
func (a *antex) record(text []byte) (ok bool) {
	fields, label := fortran.Cut(text, 0, 60), bytes.TrimSpace(fortran.Cut(text, 60, 80))
	switch string(label) {
	case "TYPE / SERIAL NO":
		a.name(fields)
	case "DAZI", "ZEN1 / ZEN2 / DZEN":
		return a.grid(numbers(fields), len(label) == len("DAZI"))
	case "VALID FROM":
		a.open.From, ok = validity(fields)
		return ok
	case "VALID UNTIL":
		a.open.Until, ok = validity(fields)
		return ok
	case "START OF FREQUENCY":
		return a.begin(fields)
	case "NORTH / EAST / UP":
		return a.pattern == nil || a.place(numbers(fields))
	case "END OF FREQUENCY":
		return a.keep()
	case "END OF ANTENNA":
		return a.finish()
	case "COMMENT":
	default:
		return a.pattern == nil || a.row(text)
	}
	return true
}

// numbers reads a field of numbers, none of them large. It returns nil for any other.
func numbers(field []byte) (values []float64) {
	for word := range bytes.FieldsSeq(field) {
		v, ok := wire.Float(word, 0)
		if !ok || math.Abs(v) > longestVariation {
			return nil
		}
		values = append(values, v)
	}
	return values
}

// validity reads a date. One before GPS time began sets no limit.
func validity(field []byte) (gnss.Time, bool) {
	if year, ok := fortran.Integer(field[:6]); ok && year > 1900 && year < 1980 {
		return 1, true
	}
	return fortran.Date(field)
}

func (a *antex) name(fields []byte) {
	a.open.Type = strings.TrimSpace(wire.Text(fields[:20]))
	serial := bytes.TrimSpace(fields[20:40])
	s, ok := fortran.Satellite(serial, 0)
	if ok && strings.IndexByte("GRECJSI", serial[0]) >= 0 {
		a.open.Satellite = s
	} else {
		a.open.Serial = wire.Text(serial)
	}
}

// grid takes the step of the azimuths, or the range and step of the other angle.
func (a *antex) grid(v []float64, azimuths bool) bool {
	const finest = 0.1 // degrees
	switch {
	case azimuths && len(v) == 1 && v[0] == 0:
		a.rows = 1
	case azimuths && len(v) == 1 && v[0] >= finest:
		a.rows = int(math.Round(360/v[0])) + 1
	case !azimuths && len(v) == 3 && v[2] >= finest && v[1] >= v[0]:
		a.first, a.step = v[0], v[2]
		a.columns = int(math.Round((v[1]-v[0])/v[2])) + 1
	default:
		return false
	}
	return true
}

func (a *antex) begin(fields []byte) bool {
	// A frequency is written like a satellite: G01 is GPS L1.
	frequency, ok := fortran.Satellite(fields[3:6], gnss.GPS)
	if !ok || a.pattern != nil || a.columns == 0 || len(a.open.Patterns) == maxPatterns {
		return false
	}
	if band := '0' + frequency.Number; frequency.System.Frequency(band) != 0 {
		a.pattern = &antenna.Pattern{System: frequency.System, Band: band, First: a.first, Step: a.step}
		a.offset = false
	}
	return true
}

func (a *antex) place(mm []float64) bool {
	if len(mm) != 3 {
		return false
	}
	offset := geo.Vec{X: mm[0], Y: mm[1], Z: mm[2]}
	if a.open.Satellite == (gnss.Satellite{}) {
		offset.X, offset.Y = offset.Y, offset.X // north comes first
	}
	a.pattern.Offset, a.offset = offset.Scale(1e-3), true
	return true
}

// row takes the variations at one azimuth, or their mean where that is all there is.
func (a *antex) row(text []byte) bool {
	const width = 8
	if mean := string(bytes.TrimSpace(fortran.Cut(text, 0, width))) == "NOAZI"; mean != (a.rows == 1) {
		return mean
	}
	if len(bytes.TrimRight(text, " \t")) != width*(a.columns+1) {
		return false
	}
	row := make([]float32, a.columns)
	for i := range row {
		mm, ok := wire.Float(bytes.TrimSpace(text[width*(i+1):width*(i+2)]), 0)
		if !ok || math.Abs(mm) > longestVariation {
			return false
		}
		row[i] = float32(mm * 1e-3)
	}
	a.pattern.Variations = append(a.pattern.Variations, row)
	a.variations += len(row)
	return true
}

func (a *antex) keep() bool {
	p := a.pattern
	if p == nil {
		return true
	}
	a.open.Patterns, a.pattern = append(a.open.Patterns, *p), nil
	return a.offset && len(p.Variations) == a.rows
}

func (a *antex) finish() bool {
	if a.pattern != nil || a.open.Type == "" {
		return false
	}
	if len(a.open.Patterns) > 0 {
		Antennas(a.Stream.Run).Add(a.open)
		a.antennas++
	}
	a.open = nil
	return true
}

func (a *antex) end() (string, error) {
	a.lose("the file ends")
	return fmt.Sprintf("the calibrations of %d antennas", a.antennas), nil
}
