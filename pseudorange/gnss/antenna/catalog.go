package antenna

import (
	"slices"
	"strings"

	"fix99/pseudorange/gnss"
)

// Catalog holds calibrations. Its zero value is empty and ready.
type Catalog struct {
	receivers  map[name]*Calibration
	satellites map[gnss.Satellite][]*Calibration
}

// name is a receiver antenna's type.
type name struct{ model, radome string }

const noRadome = "NONE"

// parseName forgives case, spacing, and a radome that is left out.
func parseName(text string) name {
	const modelWidth, radomeWidth = 16, 4
	text = strings.ToUpper(strings.TrimSpace(text))
	if len(text) == modelWidth+radomeWidth {
		text = text[:modelWidth] + " " + text[modelWidth:]
	}
	words := strings.Fields(text)
	if last := len(words) - 1; last > 0 && len(words[last]) == radomeWidth {
		return name{strings.Join(words[:last], " "), words[last]}
	}
	return name{strings.Join(words, " "), noRadome}
}

// Add keeps a calibration, which must not change afterwards. It takes the place of
// an earlier one for the same antenna, but one antenna's never takes its type's.
func (c *Catalog) Add(calibration *Calibration) {
	if c.receivers == nil {
		c.receivers = map[name]*Calibration{}
		c.satellites = map[gnss.Satellite][]*Calibration{}
	}
	if s := calibration.Satellite; s != (gnss.Satellite{}) {
		others := slices.DeleteFunc(c.satellites[s], func(old *Calibration) bool { return old.From == calibration.From })
		c.satellites[s] = append(others, calibration)
		return
	}
	key := parseName(calibration.Type)
	if old := c.receivers[key]; old == nil || old.Serial != "" || calibration.Serial == "" {
		c.receivers[key] = calibration
	}
}

// Empty reports whether nothing has been added.
func (c *Catalog) Empty() bool { return c.receivers == nil }

// Receiver returns the calibration of a type of antenna, or nil. If its radome
// has none, that of the bare antenna stands in, as in the IGS, and exact is false.
func (c *Catalog) Receiver(antennaType string) (calibration *Calibration, exact bool) {
	key := parseName(antennaType)
	if calibration = c.receivers[key]; calibration != nil {
		return calibration, true
	}
	return c.receivers[name{key.model, noRadome}], false
}

// Satellite returns the calibration of the satellite that had a number at a time, or nil.
func (c *Catalog) Satellite(s gnss.Satellite, t gnss.Time) *Calibration {
	for _, calibration := range slices.Backward(c.satellites[s]) {
		if t >= calibration.From && (calibration.Until == 0 || t <= calibration.Until) {
			return calibration
		}
	}
	return nil
}
