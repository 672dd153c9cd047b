package export

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"fix99/pseudorange/gnss"
)

// timeStep is the last digit of an epoch's time.
const timeStep = 100 * time.Nanosecond

// writeObservations writes an observation file (RINEX 3.04, tables A2 and A3).
func (s *session) writeObservations(out *newFile, j *Job, channels map[uint8]int) error {
	columns := map[gnss.System][]observationType{}
	for _, system := range s.systems() {
		columns[system] = s.columns(system)
	}
	station := s.station
	s.beginHeader(out, "OBSERVATION DATA", j.Program)
	headerLine(out, "MARKER NAME", "%s", cmp.Or(s.marker, "UNKNOWN"))
	headerLine(out, "OBSERVER / AGENCY", "")
	headerLine(out, "REC # / TYPE / VERS", "")
	near := cmp.Or(station.Marker, s.near)
	headerLine(out, "APPROX POSITION XYZ", "%14.4f%14.4f%14.4f", near.X, near.Y, near.Z)
	j.writeAntenna(out, station)
	s.writeTypes(out, columns)
	if columns[gnss.GLONASS] != nil {
		writeChannels(out, channels)
	}
	s.writeTimes(out)
	headerLine(out, "END OF HEADER", "")

	var record []byte
	return s.each(func(o *gnss.Observations) {
		if now := filled(o.Station, station); now.Antenna != station.Antenna || now.Offset != station.Offset {
			station = now
			out.printf(">%30s4  2\n", "") // an event of two header records
			j.writeAntenna(out, station)
		}
		record = appendEpoch(record[:0], o, columns)
		_, _ = out.Write(record) // a newFile keeps its first error
	})
}

func (j *Job) writeAntenna(out *newFile, station gnss.Station) {
	headerLine(out, "ANT # / TYPE", "%20s%-20.20s", "", cmp.Or(j.Antenna, station.Antenna))
	headerLine(out, "ANTENNA: DELTA H/E/N", "%14.4f%14.4f%14.4f", *cmp.Or(j.AntennaHeight, &station.Offset.Z), station.Offset.X, station.Offset.Y)
}

// ParseAntenna lays out a type and its radome as RINEX has them, in 16 and 4 characters.
func ParseAntenna(text string) (string, error) {
	parts := regexp.MustCompile(`^([!-~]{1,15})(?: +([!-~]{4}))?$`).FindStringSubmatch(strings.ToUpper(text))
	if parts == nil {
		return "", errors.New(`write the IGS's name of up to 15 characters, and any radome after it, as in "TRM59800.00 SCIS"`)
	}
	return fmt.Sprintf("%-16s%s", parts[1], cmp.Or(parts[2], "NONE")), nil
}

func (s *session) writeTypes(out *newFile, columns map[gnss.System][]observationType) {
	const perLine = 13
	for _, system := range s.systems() {
		line := fmt.Sprintf("%c  %3d", system, len(columns[system]))
		for types := range slices.Chunk(columns[system], perLine) {
			for _, t := range types {
				line += " " + kinds[t.kind:t.kind+1] + t.signal.String()
			}
			headerLine(out, "SYS / # / OBS TYPES", "%s", line)
			line = "      "
		}
	}
	headerLine(out, "SIGNAL STRENGTH UNIT", "DBHZ")
	for _, system := range s.systems() {
		headerLine(out, "SYS / PHASE SHIFT", "%c", system) // not known
	}
}

func writeChannels(out *newFile, channels map[uint8]int) {
	const perLine = 8
	line := fmt.Sprintf("%3d", len(channels))
	for i, slot := range slices.Sorted(maps.Keys(channels)) {
		if i > 0 && i%perLine == 0 {
			headerLine(out, "GLONASS SLOT / FRQ #", "%s", line)
			line = "   "
		}
		line += fmt.Sprintf(" R%02d %2d", slot, channels[slot])
	}
	headerLine(out, "GLONASS SLOT / FRQ #", "%s", line)
	headerLine(out, "GLONASS COD/PHS/BIS", "") // not known
}

func (s *session) writeTimes(out *newFile) {
	if interval := s.interval(); interval > 0 {
		headerLine(out, "INTERVAL", "%10.3f", interval.Seconds())
	}
	write := func(label string, t gnss.Time) {
		c := t.Calendar()
		headerLine(out, label, "%6d%6d%6d%6d%6d%13.7f     GPS", c.Year(), c.Month(), c.Day(), c.Hour(), c.Minute(), secondsOf(c))
	}
	write("TIME OF FIRST OBS", s.first)
	write("TIME OF LAST OBS", s.last)
}

func secondsOf(t time.Time) float64 { return float64(t.Second()) + float64(t.Nanosecond())/1e9 }

// appendEpoch appends the epoch's line and one for each satellite.
func appendEpoch(b []byte, o *gnss.Observations, columns map[gnss.System][]observationType) []byte {
	bySatellite := map[gnss.Satellite][]gnss.Observation{}
	for _, signal := range o.Signals {
		bySatellite[signal.Satellite] = append(bySatellite[signal.Satellite], signal)
	}
	c := o.Time.Calendar()
	b = fmt.Appendf(b, "> %s%11.7f  0%3d\n", c.Format("2006 01 02 15 04"), secondsOf(c), len(bySatellite))
	for _, satellite := range slices.SortedFunc(maps.Keys(bySatellite), compareSatellites) {
		b = append(b, satellite.String()...)
		for _, t := range columns[satellite.System] {
			b = appendValue(b, bySatellite[satellite], t)
		}
		b = append(bytes.TrimRight(b, " "), '\n')
	}
	return b
}

func compareSatellites(a, b gnss.Satellite) int {
	return cmp.Or(strings.IndexByte(systemOrder, byte(a.System))-strings.IndexByte(systemOrder, byte(b.System)), cmp.Compare(a.Number, b.Number))
}

// appendValue appends a field: F14.3, the loss-of-lock indicator and a blank for
// the signal's strength. It is blank where there is no value, or one that does not fit.
func appendValue(b []byte, signals []gnss.Observation, t observationType) []byte {
	const width, blank = 14, "                "
	i := slices.IndexFunc(signals, func(o gnss.Observation) bool { return o.Signal == t.signal })
	if i < 0 {
		return append(b, blank...)
	}
	v := values(&signals[i])[t.kind]
	if v == 0 || !(v > -1e9+1 && v < 1e10-1) {
		return append(b, blank...)
	}
	digits := strconv.AppendFloat(make([]byte, 0, width), v, 'f', 3, 64)
	b = append(append(b, blank[:width-len(digits)]...), digits...)
	if kinds[t.kind] == 'L' && signals[i].Slip {
		return append(b, "1 "...)
	}
	return append(b, "  "...)
}
