package rinex

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"fix99/geo"
	"fix99/ingest/internal/fortran"
	"fix99/ingest/internal/receiver"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
	"fix99/pseudorange/gnss"
)

// header is what matters of a file's header.
type header struct {
	name        string
	version     int // in hundredths
	compact     bool
	picoseconds bool        // Compact RINEX 3.1 may have them on the clock's line
	kind        byte        // 'O' for observations
	letter      gnss.System // of the file's system; 'M' if mixed

	marker     string
	station    gnss.Station
	timeSystem string
	columns    map[gnss.System]*columns // RINEX 2 has one list for all, under 0
	layouts    [256]*layout             // by system, made when first needed
	listing    gnss.System              // whose list a further line continues
	scale      float64                  // likewise

	ionosphere []gnss.Klobuchar
	tap        *receiver.Tap // with one, every signal is kept
}

// columns is a system's list of observation types.
type columns struct {
	want   int
	types  []string
	scales map[string]float64 // by type; under "" for all
}

// begin reads a line that starts a file.
func (h *header) begin(line []byte) error {
	version, ok := fortran.Float(fortran.Cut(line, 0, 20))
	if fortran.Labelled(line, compactLabel) {
		h.compact, h.picoseconds = true, version > 3
		if !ok || version < 1 || version >= 4 {
			return fmt.Errorf("the Compact RINEX version %q is not 1 or 3", bytes.TrimSpace(line[:20]))
		}
		return nil
	}
	if !ok || version < 2 || version >= 5 {
		return fmt.Errorf("the RINEX version %q is not 2, 3 or 4", bytes.TrimSpace(line[:20]))
	}
	h.version, h.kind, h.letter = int(version*100+0.5), upper(line[20]), gnss.System(upper(line[40]))
	switch h.name = fmt.Sprintf("RINEX %.2f", version); {
	case h.compact:
		h.name += " (Hatanaka)"
	case h.kind != 'O' && h.system() != 0:
		h.name += " navigation"
	}
	return nil
}

// system returns that of satellites that are written without a letter. It is 0
// for a file that has neither observations nor ephemerides.
func (h *header) system() gnss.System {
	switch h.kind {
	case 'O', 'N':
		if h.letter.Supported() || h.letter == gnss.GLONASS || h.letter == gnss.SBAS {
			return h.letter
		}
		return gnss.GPS
	case 'G':
		return gnss.GLONASS
	case 'H':
		return gnss.SBAS
	case 'E', 'L':
		return gnss.Galileo
	case 'J', 'Q':
		return gnss.QZSS
	default:
		return 0
	}
}

// read takes a header line, which may also come in mid-file.
func (h *header) read(line []byte) error {
	switch string(bytes.TrimSpace(fortran.Cut(line, 60, 80))) {
	case "MARKER NAME":
		h.marker = strings.Join(strings.Fields(wire.Text(line[:60])), " ")
	case "ANT # / TYPE":
		h.station.Antenna = strings.TrimSpace(wire.Text(line[20:40]))
	case "ANTENNA: DELTA H/E/N":
		v := triple(line[:60])
		h.station.Offset = geo.Vec{X: v.Y, Y: v.Z, Z: v.X}
	case "APPROX POSITION XYZ":
		h.station.Marker = triple(line[:60])
	case "TIME OF FIRST OBS":
		h.timeSystem = string(bytes.Trim(line[:60], " .0123456789")) // in whatever column
		if !slices.Contains([]string{"", "GPS", "GAL", "QZS", "IRN", "BDT", "BDS", "GLO", "UTC"}, h.timeSystem) {
			return fmt.Errorf("the time system %q is not GPS, GAL, BDT, QZS, IRN or GLO", h.timeSystem)
		}
	case "# / TYPES OF OBSERV":
		return h.list(0, line[:6], line[6:60])
	case "SYS / # / OBS TYPES":
		return h.list(gnss.System(line[0]), line[1:6], line[6:60])
	case "SYS / SCALE FACTOR":
		return h.scaleBy(gnss.System(line[0]), line[1:6], line[10:60])
	case "OBS SCALE FACTOR":
		return h.scaleBy(0, line[:6], line[12:60])
	case "GLONASS SLOT / FRQ #":
		h.channels(line[4:60])
	case "ION ALPHA":
		h.terms("GPSA", line[2:50])
	case "ION BETA":
		h.terms("GPSB", line[2:50])
	case "IONOSPHERIC CORR":
		h.terms(string(line[:4]), line[5:53])
	}
	return nil
}

// channels takes a line of GLONASS satellites with their frequency channels.
func (h *header) channels(entries []byte) {
	for entry := range slices.Chunk(entries, 7) {
		s, ok := fortran.Satellite(entry[:3], gnss.GLONASS)
		if channel, isNumber := fortran.Float(entry[3:]); ok && isNumber {
			h.tap.SetChannel(s.Number, int(channel))
		}
	}
}

// triple reads three lengths, in their columns or else parted by spaces. One
// that is no length is 0.
func triple(line []byte) geo.Vec {
	const width, longest = 14, 1e8 // characters, and metres
	fields := bytes.Fields(line)
	if len(fields) != 3 {
		fields = [][]byte{line[:width], line[width : 2*width], line[2*width : 3*width]}
	}
	var v [3]float64
	for i, field := range fields {
		if length, ok := fortran.Float(field); ok && math.Abs(length) < longest {
			v[i] = length
		}
	}
	return geo.Vec{X: v[0], Y: v[1], Z: v[2]}
}

// of returns the list of a system, or of the one that a blank continues.
func (h *header) of(system gnss.System) *columns {
	if system != ' ' {
		h.listing = system
	}
	if h.columns == nil {
		h.columns = map[gnss.System]*columns{}
	}
	if h.columns[h.listing] == nil {
		h.columns[h.listing] = &columns{scales: map[string]float64{}}
	}
	h.layouts = [256]*layout{}
	return h.columns[h.listing]
}

// maxTypes is far above the types that a system has.
const maxTypes = 255

// list takes a line of observation types.
func (h *header) list(system gnss.System, count, types []byte) error {
	c := h.of(system)
	if !fortran.Blank(count) {
		n, ok := fortran.Integer(count)
		if !ok || n > maxTypes {
			return fmt.Errorf("the number of observation types, %q, is not from 0 to %d", bytes.TrimSpace(count), maxTypes)
		}
		c.want, c.types = n, nil
	}
	if c.types = append(c.types, strings.Fields(string(types))...); len(c.types) > c.want {
		return h.checkColumns()
	}
	return nil
}

// checkColumns refuses a list of types that is not as long as it says.
func (h *header) checkColumns() error {
	for system := range 256 {
		if c := h.columns[gnss.System(system)]; c != nil && len(c.types) != c.want {
			return fmt.Errorf("the header announces %d types of observation and lists %d", c.want, len(c.types))
		}
	}
	return nil
}

// scaleBy takes a line of types whose values are stored multiplied by a factor.
func (h *header) scaleBy(system gnss.System, factor, types []byte) error {
	if !fortran.Blank(factor) {
		n, ok := fortran.Integer(factor)
		if !ok || n == 0 {
			return fmt.Errorf("the scale factor %q is no whole number", bytes.TrimSpace(factor))
		}
		h.scale = float64(n)
	}
	c, names := h.of(system), strings.Fields(string(types))
	if len(names) == 0 {
		names = []string{""}
	}
	for _, name := range names {
		if len(c.scales) <= maxTypes {
			c.scales[name] = h.scale
		}
	}
	return nil
}

// terms takes four ionosphere terms. Of a system's several sets it keeps the first.
func (h *header) terms(name string, fields []byte) {
	system, known := map[string]gnss.System{"GPS": gnss.GPS, "QZS": gnss.QZSS, "BDS": gnss.BeiDou}[name[:3]]
	var terms [4]float64
	for i := range terms {
		var ok bool
		terms[i], ok = fortran.Float(fields[12*i : 12*i+12])
		known = known && ok
	}
	if !known {
		return
	}
	i := slices.IndexFunc(h.ionosphere, func(k gnss.Klobuchar) bool { return k.System == system })
	if i < 0 {
		i, h.ionosphere = len(h.ionosphere), append(h.ionosphere, gnss.Klobuchar{System: system})
	}
	if k := &h.ionosphere[i]; name[3] == 'A' {
		k.Alpha = cmp.Or(k.Alpha, terms)
	} else {
		k.Beta = cmp.Or(k.Beta, terms)
	}
}

// inGPSTime converts an epoch's time from the file's time system.
func (h *header) inGPSTime(t gnss.Time) gnss.Time {
	switch scale := h.timeSystem; {
	case scale == "BDT", scale == "BDS", scale == "" && h.letter == gnss.BeiDou:
		return t.Add(gnss.BeiDouLag)
	case scale == "GLO", scale == "UTC":
		return gnss.FromUTC(pseudorange.TimeOf(t.Calendar()))
	default:
		return t
	}
}
