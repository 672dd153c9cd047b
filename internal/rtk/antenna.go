package rtk

import (
	"fmt"
	"strings"

	"fix99/geo"
	"fix99/pseudorange/gnss"
	"fix99/pseudorange/gnss/antenna"
)

// antennas is what is known of the two ends' phase centres. Those of one type
// cancel, so they need no calibration.
type antennas struct {
	rover, base *antenna.Calibration // nil for none
	allowance
	caveat string // for the user, or empty
}

// allowance is the error that the antennas leave, as standard deviations in metres.
type allowance struct {
	position geo.Vec // east, north and up
	mounting geo.Vec // see [pseudorange.Carrier.Mounting]
	path     float64 // of one satellite's phase, by its direction
}

var (
	// unnamedAllowance is that of two antennas that are only supposed to be alike. Cheap
	// ones differ by this much with the ground plane and the way that they face.
	unnamedAllowance = allowance{position: geo.Vec{X: 0.001, Y: 0.001, Z: 0.004}}
	// calibratedAllowance is that of different types with calibrations. Each antenna differs
	// from its type's mean, and its mount changes it further.
	calibratedAllowance = allowance{position: geo.Vec{X: 0.001, Y: 0.001, Z: 0.0035}}
	// radomeAllowance is that of a radome without a calibration.
	radomeAllowance = allowance{position: geo.Vec{X: 0.001, Y: 0.001, Z: 0.01}, path: 0.002}
	// typeAllowance is that of different types, of which one has no calibration. Phase
	// centres lie from 1 cm to 16 cm above the reference point.
	typeAllowance = allowance{position: geo.Vec{X: 0.003, Y: 0.003}, mounting: geo.Vec{Z: 0.04}, path: 0.004}

	// typical stands in for an antenna without a calibration.
	typical = &antenna.Calibration{Patterns: []antenna.Pattern{{System: gnss.GPS, Band: '1', Offset: geo.Vec{Z: 0.07}}}}
)

// antennasOf settles the models for the types that the two ends state.
func antennasOf(catalog *antenna.Catalog, roverType, baseType string) antennas {
	roverType, baseType = typeName(roverType), typeName(baseType)
	rover, roverExact := calibrationOf(catalog, roverType)
	base, baseExact := calibrationOf(catalog, baseType)
	a := antennas{rover: rover, base: base}
	switch {
	case roverType == "" && baseType == "":
		a.allowance = unnamedAllowance
		a.caveat = "neither end names its antenna, so they are taken to be of one type; if they are not, the height can be 0.1 m out"
	case roverType == baseType:
	case rover == typical:
		a.allowance, a.caveat = typeAllowance, uncalibrated("rover", roverType)
	case base == typical:
		a.allowance, a.caveat = typeAllowance, uncalibrated("base", baseType)
	case !roverExact || !baseExact:
		a.allowance = radomeAllowance
		a.caveat = "an antenna has no calibration with its radome, so that without serves; the height's interval allows for it"
	default:
		a.allowance = calibratedAllowance
	}
	return a
}

// typeName returns a type with single spaces and without an absent radome, or ""
// for what a receiver writes when it has not been told.
func typeName(text string) string {
	name := strings.TrimSuffix(strings.Join(strings.Fields(strings.ToUpper(text)), " "), " NONE")
	if bare := strings.Trim(name, "-? "); bare == "" || bare == "NONE" || strings.HasPrefix(bare, "UNKNOWN") {
		return ""
	}
	return name
}

// calibrationOf returns a type's calibration, or the typical one. A network that
// has taken its antenna's delays off the observations names a null antenna.
func calibrationOf(catalog *antenna.Catalog, name string) (c *antenna.Calibration, exact bool) {
	if strings.Contains(name, "NULLANTENNA") {
		return nil, true
	}
	if c, exact = catalog.Receiver(name); c == nil {
		return typical, false
	}
	return c, exact
}

func uncalibrated(end, name string) string {
	const cost = "every height can be 0.1 m out, which the interval allows for only at rest"
	if name == "" {
		return fmt.Sprintf("the %s does not name its antenna, so %s; name it in the RINEX header or RTCM 1008", end, cost)
	}
	return fmt.Sprintf("the %s's antenna %q has no calibration, so %s; add an ANTEX file that has it, such as igs20.atx", end, name, cost)
}
