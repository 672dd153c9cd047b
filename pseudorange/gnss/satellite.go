package gnss

import (
	"fmt"
	"strings"
)

// System is a constellation, by its letter in RINEX.
type System byte

// The systems. The first four are used; the others are only recognised.
const (
	GPS     System = 'G'
	Galileo System = 'E'
	BeiDou  System = 'C'
	QZSS    System = 'J'
	GLONASS System = 'R'
	SBAS    System = 'S'
	NavIC   System = 'I'
)

// systems lists those that are used, in the order of their clock groups.
var systems = [...]System{GPS, Galileo, BeiDou, QZSS}

// index returns the system's place in systems, or -1.
func (s System) index() int {
	switch s {
	case GPS:
		return 0
	case Galileo:
		return 1
	case BeiDou:
		return 2
	case QZSS:
		return 3
	default:
		return -1
	}
}

// Supported reports whether the system's satellites can be used.
func (s System) Supported() bool { return s.index() >= 0 }

var systemNames = map[System]string{
	GPS: "GPS", Galileo: "Galileo", BeiDou: "BeiDou", QZSS: "QZSS", GLONASS: "GLONASS", SBAS: "SBAS", NavIC: "NavIC",
}

// String gives the system's name.
func (s System) String() string {
	if name, ok := systemNames[s]; ok {
		return name
	}
	return "unknown system"
}

// ParseSystems reads a list of supported systems, as letters ("GE", "G,E") or
// names ("gps,galileo") in either case. An empty text gives an empty list.
func ParseSystems(text string) ([]System, error) {
	words := strings.FieldsFunc(strings.ToUpper(text), func(r rune) bool { return strings.ContainsRune(",+ ", r) })
	aliases := map[string]string{"GAL": "E", "BDS": "C", "QZS": "J", "GLO": "R", "ALL": "GECJ"}
	for s, name := range systemNames {
		aliases[strings.ToUpper(name)] = string(rune(s))
	}
	const choices = "choose from G (GPS), E (Galileo), C (BeiDou) and J (QZSS)"
	if len(words) == 0 && text != "" {
		return nil, fmt.Errorf("%q names no satellite system; %s", text, choices)
	}
	var list []System
	for _, word := range words {
		if letters, ok := aliases[word]; ok {
			word = letters
		}
		if strings.Trim(word, "GECJRSI") != "" {
			return nil, fmt.Errorf("%q is no satellite system; %s", word, choices)
		}
		for _, s := range []System(word) {
			if !s.Supported() {
				return nil, fmt.Errorf("%s is not supported; %s", s, choices)
			}
			list = append(list, s)
		}
	}
	return list, nil
}

// Satellite is numbered as in RINEX: QZSS's PRN 193 is J01.
type Satellite struct {
	System System
	Number uint8
}

// maxNumber is the highest satellite number in any supported system.
const maxNumber = 63

// slots is the size of a table with an entry for each supported satellite.
const slots = len(systems) * maxNumber

// slot returns the satellite's place in such a table, or -1.
func (s Satellite) slot() int {
	i := s.System.index()
	if i < 0 || s.Number == 0 || s.Number > maxNumber {
		return -1
	}
	return i*maxNumber + int(s.Number) - 1
}

// String gives a name such as G07.
func (s Satellite) String() string { return fmt.Sprintf("%c%02d", s.System, s.Number) }
