// Package dwm1001 decodes the ranges that a Qorvo DWM1001 tag prints in its
// shell after the commands les and lec:
//
//	0A1B[0.00,0.00,2.10]=3.05 0C2D[6.00,0.00,2.10]=4.61 le_us=3100 est[1.95,2.01,0.90,88]
//	DIST,2,AN0,0A1B,0.00,0.00,2.10,3.05,AN1,0C2D,6.00,0.00,2.10,4.61,POS,1.95,2.01,0.90,88
//
// Each line is one epoch. The tag's own estimate is not used.
package dwm1001

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"fix99/geo"
	"fix99/ingest/internal/vet"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
)

// Format is the output of les or lec.
var Format = wire.Format{Name: "DWM1001", Sniff: sniff, Hint: hint, New: func(s *wire.Stream) wire.Decoder { return newDecoder(s) }}

// period is the time between lines in a file: the tag's default rate is 10 Hz.
const period = 100 * time.Millisecond

const (
	prompt = "dwm>"
	remedy = "press Enter twice in a terminal to reach the tag's shell, and type les"
)

type decoder struct {
	wire.Lines
	names   *wire.Names
	sensors vet.Sensors
	epoch   pseudorange.Epoch
	cells   [][]byte
}

// count is the number of epochs that a run's files have given, so that several
// follow one another.
type count int64

func newDecoder(s *wire.Stream) *decoder {
	d := &decoder{names: wire.Shared[wire.Names](s.Run), sensors: vet.New(s)}
	d.Lines = wire.Lines{Stream: s, Each: d.line, Whole: d.whole}
	d.epoch = pseudorange.Epoch{
		Source: s.Source, Dated: s.Live, Clock: pseudorange.ClockNone,
		Errors: pseudorange.ErrorModel{SensorBias: pseudorange.AnchorBias},
	}
	return d
}

func sniff(head []byte, s *wire.Stream) bool {
	return slices.ContainsFunc(wire.HeadLines(head, s), newDecoder(s).whole)
}

func hint(head []byte, _ *wire.Stream) string {
	if bytes.Contains(head, []byte(prompt)) {
		return "a DWM1001 shell, but no ranges; type les in it"
	}
	return ""
}

func (d *decoder) Write(p []byte) error {
	d.Split(p)
	return nil
}

func (d *decoder) End() error {
	d.Lines.End()
	return errors.New("the DWM1001 gave no ranges; " + remedy)
}

func (d *decoder) whole(line []byte) bool {
	return d.parse(line) == nil && len(d.epoch.Measurements) > 0
}

func (d *decoder) line(line []byte) {
	s, e := d.Stream, &d.epoch
	if err := d.parse(line); err != nil {
		s.Skip(d.Number, "bad line", err.Error())
		return
	}
	if len(e.Measurements) == 0 {
		return
	}
	e.Measurements = slices.DeleteFunc(e.Measurements, func(m pseudorange.Measurement) bool { return d.sensors.Unheard(&m) })
	d.place()
	if !s.Queued() {
		d.emit(e)
		return
	}
	kept := *e
	kept.Measurements = slices.Clone(e.Measurements)
	s.InTurn(math.MinInt64, func() error {
		d.emit(&kept)
		return nil
	})
}

func (d *decoder) emit(e *pseudorange.Epoch) {
	s := d.Stream
	if s.Live {
		e.Time = max(s.Now, e.Time+1)
	} else {
		n := wire.Shared[count](s.Run)
		e.Time = pseudorange.Time(*n) * pseudorange.Time(period)
		*n++
	}
	if len(e.Measurements) > 0 {
		s.Epoch(e)
	}
}

// place replaces the positions stored in the anchors by those of an anchors file.
func (d *decoder) place() {
	anchors := d.Stream.Anchors
	if anchors == nil {
		return
	}
	d.sensors.Advise()
	e := &d.epoch
	e.Frame = anchors.Frame
	kept := e.Measurements[:0]
	for _, m := range e.Measurements {
		name, at, ok := anchors.Find(m.Sensor)
		if !ok {
			name, at, ok = anchors.Find("DW" + m.Sensor) // as the kit's app calls it
		}
		switch {
		case anchors.Seeking:
			m.Sensor, m.Position = cmp.Or(name, m.Sensor), at
		case ok:
			if anchors.Sigmas[name] > 0 { // which goes by the listed name
				m.Sensor = name
			}
			m.Position = at
		case e.Frame == pseudorange.Space:
			d.sensors.Unlisted(m.Sensor)
		default:
			d.Stream.Skip(d.Number, "unknown anchor", fmt.Sprintf("anchor %q has no position; add it to %s", m.Sensor, anchors.File))
			continue
		}
		kept = append(kept, m)
	}
	e.Measurements = kept
}

// parse reads a line's ranges into d.epoch. A line that does not look like
// ranges, such as a banner, has none.
func (d *decoder) parse(line []byte) error {
	d.epoch.Measurements = d.epoch.Measurements[:0]
	if bytes.HasPrefix(bytes.TrimSpace(line), []byte("#")) {
		return nil
	}
	if _, rest, ok := bytes.Cut(line, []byte("DIST,")); ok {
		return d.parseCSV(rest)
	}
	return d.parseList(line)
}

var errCut = errors.New("the line is cut short or damaged")

// parseList reads the form ID[x,y,z]=range.
func (d *decoder) parseList(line []byte) error {
	for word := range bytes.FieldsSeq(line) {
		place, distance, ok := bytes.Cut(word, []byte("]="))
		open := bytes.LastIndexByte(place, '[')
		switch {
		case open < idLength || !isID(place[open-idLength:open]):
			if ok && len(d.epoch.Measurements) > 0 {
				return errCut
			}
		case ok:
			d.cells = append(d.cells[:0], place[open-idLength:open])
			d.cells = append(slices.AppendSeq(d.cells, bytes.SplitSeq(place[open+1:], []byte{','})), distance)
			if err := d.add(d.cells); err != nil {
				return err
			}
		default:
			return errCut
		}
	}
	return nil
}

// parseCSV reads the form n,AN0,ID,x,y,z,range,AN1,… that follows "DIST,".
func (d *decoder) parseCSV(line []byte) error {
	d.cells = d.cells[:0]
	for cell := range bytes.SplitSeq(line, []byte{','}) {
		d.cells = append(d.cells, bytes.TrimSpace(cell))
	}
	const each = 6
	n, err := strconv.Atoi(string(d.cells[0]))
	cells := d.cells[1:]
	if err != nil || n < 0 || n > len(cells)/each {
		return errCut
	}
	for ; len(cells) >= each && bytes.HasPrefix(cells[0], []byte("AN")); cells = cells[each:] {
		if err := d.add(cells[1:each]); err != nil {
			return err
		}
	}
	if len(d.epoch.Measurements) != n {
		return errCut
	}
	return nil
}

// idLength is the hex digits in an anchor's short address.
const idLength = 4

func isID(b []byte) bool {
	return len(b) == idLength && len(bytes.Trim(b, "0123456789ABCDEFabcdef")) == 0
}

// add takes an anchor's ID, x, y, z and range.
func (d *decoder) add(cells [][]byte) error {
	var v [4]float64
	if len(cells) != 1+len(v) || !isID(cells[0]) {
		return errCut
	}
	for i, cell := range cells[1:] {
		var ok bool
		if v[i], ok = wire.Float(cell, 0); !ok || math.Abs(v[i]) > 1e9 {
			return fmt.Errorf("anchor %s has %.20q where a number belongs", cells[0], cell)
		}
	}
	// The tag prints two decimals, so a range without any has lost its end.
	if distance := cells[len(v)]; bytes.IndexByte(distance[:len(distance)-1], '.') < 0 {
		return errCut
	}
	name, _ := d.names.Get(cells[0])
	d.epoch.Measurements = append(d.epoch.Measurements,
		pseudorange.Measurement{Sensor: name, Position: geo.Vec{X: v[0], Y: v[1], Z: v[2]}, Range: v[3], Sigma: d.Stream.DefaultSigma(1)})
	return nil
}
