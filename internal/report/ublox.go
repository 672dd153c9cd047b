package report

import (
	"math"
	"strconv"

	"fix99/estimator"
	"fix99/pseudorange"
)

// Setting is a configuration item of a receiver.
type Setting struct{ Key, Value, Meaning string }

// FixedMode returns the settings that make a u-blox receiver a base at the report's
// position. They are of the antenna and not of its marker, since the receiver knows no
// antenna height. It returns nil unless a GNSS antenna is at rest, and placed on every axis.
func FixedMode(r *Report) []Setting {
	e := r.Estimate
	if !Bounded(e) || e.Velocity != nil || r.Kind != pseudorange.Satellites && r.Kind != pseudorange.Fixes ||
		r.State != estimator.Static && r.State != estimator.Stale {
		return nil
	}
	const unitsPerMetre, unitsPerCentimetre = 1e4, 100
	axes, offset := r.Frame.At(e.Position), wording{r}.antennaOffset()
	antenna := e.Position.Add(axes.East.Scale(offset.X)).Add(axes.North.Scale(offset.Y)).Add(axes.Up.Scale(offset.Z))
	settings := []Setting{{"CFG-TMODE-MODE", "2", "fixed"}, {"CFG-TMODE-POS_TYPE", "0", "ECEF"}}
	for i, metres := range antenna.Array() {
		key, units := "CFG-TMODE-ECEF_"+"XYZ"[i:i+1], int64(math.Round(metres*unitsPerMetre))
		settings = append(settings,
			Setting{key, strconv.FormatInt(units/unitsPerCentimetre, 10), "cm; with the next, " + decimals(float64(units)/unitsPerMetre, 4) + " m"},
			Setting{key + "_HP", strconv.FormatInt(units%unitsPerCentimetre, 10), "0.1 mm"})
	}
	accuracy := math.Hypot(math.Hypot(e.Axes[0].HalfWidth, e.Axes[1].HalfWidth), e.Axes[2].HalfWidth)
	return append(settings, Setting{
		"CFG-TMODE-FIXED_POS_ACC", decimals(min(math.Ceil(accuracy*unitsPerMetre), math.MaxUint32), 0), "0.1 mm; the three half-widths in quadrature",
	})
}
