// Package gpsd decodes gpsd's JSON reports, as gpspipe -w and gpsdecode write them.
package gpsd

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"fix99/geo"
	"fix99/ingest/internal/fix"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
	"fix99/pseudorange/gnss"
)

// Format is one report to a line.
var Format = wire.Format{Name: "gpsd JSON", Sniff: sniff, New: newDecoder}

// report has the fields of the classes TPV, SKY and GST. A number is 0 if it is
// absent, unless 0 has a meaning.
type report struct {
	Class, Device string
	Time          time.Time

	// Lat, Lon and Alt are a place in TPV, and standard deviations in GST.
	Lat, Lon, Alt            *float64
	AltHAE, AltMSL, GeoidSep *float64
	Mode, Status             int
	Eph, Epv                 float64
	Speed, Track             *float64

	HDOP, VDOP float64
	USat       int
	Satellites []struct {
		GnssID, SvID int
		Az, El       *float64
		SS           float64
		Used         bool
	}
}

// parse reads a line, on which gpspipe -t puts its own time first.
func parse(line []byte) (r report, err error) {
	err = json.Unmarshal(line[max(bytes.IndexByte(line, '{'), 0):], &r)
	return r, err
}

// classes are those of the reports of a device. A table would take the lat and lon of
// GST for a place, and those of AIS for ours.
var classes = strings.Fields("TPV SKY GST ATT IMU AIS RAW SUBFRAME RTCM2 RTCM3 PPS TOFF OSC")

func sniff(head []byte, _ *wire.Stream) bool {
	return bytes.Contains(head, []byte(`"class"`)) && slices.ContainsFunc(bytes.FieldsFunc(head, isLineEnd), func(line []byte) bool {
		r, _ := parse(line)
		return slices.Contains(classes, r.Class)
	})
}

func isLineEnd(r rune) bool { return r == '\r' || r == '\n' }

// device is what has been reported of one receiver.
type device struct {
	path, source string

	tpv        report // the fullest of the latest time
	line       int    // of tpv, or 0 once it is delivered
	gst        report
	hdop, vdop float64
	used       int
	sky        []pseudorange.Satellite
}

// maxDevices is well above the number that a gpsd serves.
const maxDevices = 64

type decoder struct {
	wire.Lines
	list    fix.Log
	devices []*device
}

func newDecoder(s *wire.Stream) wire.Decoder {
	d := &decoder{list: fix.Log{List: fix.List{Stream: s}}}
	d.Lines = wire.Lines{Stream: s, Each: d.line, Whole: json.Valid}
	return d
}

func (d *decoder) Write(p []byte) error {
	d.Split(p)
	return nil
}

func (d *decoder) Idle() {
	d.Lines.Idle()
	d.deliverAll()
	d.list.Idle()
}

func (d *decoder) End() error {
	d.Flush()
	d.deliverAll()
	d.list.Flush()
	return d.list.Why(errors.New("no TPV report of gpsd's has a position"))
}

func (d *decoder) line(line []byte) {
	if !bytes.ContainsAny(line, "{}") {
		return
	}
	r, err := parse(line)
	switch known := r.Class == "TPV" || r.Class == "SKY" || r.Class == "GST"; {
	case !known && (err == nil || r.Class != ""):
		d.Stream.Ignore("other report", 1)
	case err != nil:
		d.list.Skip(d.Number, "damaged report", fmt.Sprintf("the line is no sound report of gpsd's: %.120q", err.Error()))
	default:
		d.take(&r)
	}
}

func (d *decoder) take(r *report) {
	dev := d.device(r.Device)
	if dev == nil {
		d.list.Skip(d.Number, "too many devices", fmt.Sprintf("the limit is %d devices, with paths of %d bytes", maxDevices, wire.MaxName))
		return
	}
	// gpsd reports a fix anew whenever a sentence adds to it.
	fresh := !r.Time.Equal(dev.tpv.Time)
	if r.Class == "TPV" && r.Time.IsZero() || fresh && !r.Time.IsZero() {
		d.deliver(dev)
	}
	switch r.Class {
	case "SKY":
		dev.readSky(r)
	case "GST":
		dev.gst = *r
	default:
		if dev.line > 0 {
			r.complete(&dev.tpv)
		}
		if fresh || dev.line > 0 || r.Time.IsZero() {
			dev.tpv, dev.line = *r, d.Number
		}
	}
}

// complete keeps what an earlier report of the same fix knew better. For a
// receiver that speaks two protocols, gpsd forgets the one on hearing the other.
func (r *report) complete(earlier *report) {
	r.Speed, r.Track = cmp.Or(r.Speed, earlier.Speed), cmp.Or(r.Track, earlier.Track)
	if earlier.Eph > 0 && (r.Eph == 0 || earlier.Eph < r.Eph) {
		r.Eph, r.Epv = earlier.Eph, cmp.Or(earlier.Epv, r.Epv)
	}
}

// device returns that of a path, or nil. The first is the stream's own source.
func (d *decoder) device(path string) *device {
	if i := slices.IndexFunc(d.devices, func(dev *device) bool { return dev.path == path }); i >= 0 {
		return d.devices[i]
	}
	if len(d.devices) == maxDevices || len(path) > wire.MaxName {
		return nil
	}
	dev := &device{path: path}
	if len(d.devices) > 0 {
		dev.source = withoutUser(path)
	}
	d.devices = append(d.devices, dev)
	return dev
}

// withoutUser keeps the password in a device's address out of the reports.
func withoutUser(path string) string {
	return path[strings.LastIndexByte(path, '@')+1:]
}

func (dev *device) readSky(r *report) {
	systems := [...]gnss.System{gnss.GPS, gnss.SBAS, gnss.Galileo, gnss.BeiDou, 0, gnss.QZSS, gnss.GLONASS, gnss.NavIC}
	dev.hdop, dev.vdop, dev.used = cmp.Or(r.HDOP, dev.hdop), cmp.Or(r.VDOP, dev.vdop), cmp.Or(r.USat, dev.used)
	if r.Satellites != nil {
		dev.sky = dev.sky[:0]
	}
	for _, s := range r.Satellites {
		if s.GnssID >= 0 && s.GnssID < len(systems) && systems[s.GnssID] != 0 && s.SvID >= 0 {
			dev.sky = append(dev.sky, pseudorange.Satellite{
				Name:    gnss.Satellite{System: systems[s.GnssID], Number: uint8(s.SvID % 100)}.String(),
				Azimuth: value(s.Az), Elevation: value(s.El), Strength: min(s.SS, 99), Used: s.Used,
			})
		}
	}
}

// value returns NaN for a number that is absent.
func value(p *float64) float64 {
	if p == nil {
		return math.NaN()
	}
	return *p
}

// qualities has those values of status that stand for a measurement.
var qualities = map[int]fix.Quality{
	0: fix.Autonomous, 1: fix.Autonomous, 2: fix.Differential, 3: fix.RTKFixed, 4: fix.RTKFloat, 6: fix.Autonomous, 9: fix.Autonomous,
}

func (d *decoder) deliverAll() {
	for _, dev := range d.devices {
		d.deliver(dev)
	}
}

func (d *decoder) deliver(dev *device) {
	r, line := &dev.tpv, dev.line
	dev.line = 0
	quality, measured := qualities[r.Status]
	switch {
	case line == 0:
	case r.Mode < 2 || r.Lat == nil || r.Lon == nil:
		d.list.Ignore("no fix", fix.NeverFixed)
	case !measured:
		d.list.Ignore("fix that is not measured", fix.NotMeasured)
	default:
		f := dev.fix(quality)
		if f.Time, f.Dated = fix.At(r.Time); f.Dated {
			d.list.Add(f, line)
		} else {
			d.list.AddUntimed(f, line)
		}
	}
}

func (dev *device) fix(quality fix.Quality) *fix.Fix {
	r := &dev.tpv
	f := &fix.Fix{
		Source: dev.source, Quality: quality, Lat: *r.Lat, Lon: *r.Lon, Stated: dev.stated(),
		HDOP: dev.hdop, VDOP: dev.vdop, Satellites: dev.used, Sky: dev.sky, Strength: fix.MeanStrength(dev.sky),
		Velocity: fix.OverGround(value(r.Speed), value(r.Track), 0),
	}
	f.SetAltitude(value(cmp.Or(r.AltMSL, r.Alt)), value(r.GeoidSep))
	// Of a receiver without a geoid model, gpsd passes on one altitude as both heights.
	if r.AltHAE != nil && *r.AltHAE != value(r.AltMSL) {
		f.SetAltitude(math.NaN(), *r.AltHAE-value(r.AltMSL))
		f.Height, f.Level = *r.AltHAE, fix.Ellipsoid
	}
	if r.Mode == 2 {
		f.Level = min(f.Level, fix.Assumed)
	}
	return f
}

// stated returns the receiver's own standard deviations. For one that gives
// none, gpsd makes eph a multiple of the HDOP, which says nothing new, and is
// metres even for an RTK-fixed position.
func (dev *device) stated() geo.Vec {
	const (
		gstLasts         = 15 * time.Second
		alone, corrected = 19, 4.75 // those multiples, in metres
		tolerance        = 0.25     // since GGA and GSA differ on the HDOP
	)
	r, gst := &dev.tpv, &dev.gst
	if value(gst.Lat) > 0 && r.Time.Sub(gst.Time).Abs() <= gstLasts {
		return geo.Vec{X: value(gst.Lon), Y: value(gst.Lat), Z: value(gst.Alt)}
	}
	madeWith := func(multiple float64) bool { return math.Abs(r.Eph/(multiple*dev.hdop)-1) < tolerance }
	if madeWith(alone) || r.Status > 1 && madeWith(corrected) || qualities[r.Status] == fix.RTKFixed && r.Eph > 1 {
		return geo.Vec{}
	}
	return geo.Vec{X: r.Eph / math.Sqrt2, Y: r.Eph / math.Sqrt2, Z: r.Epv}
}
