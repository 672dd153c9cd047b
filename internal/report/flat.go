package report

import (
	"cmp"
	"math"
	"strconv"

	"fix99/geo"
)

// flat repeats the nested values of a report on the Earth as plain attributes,
// by which a GIS can style and filter. The names are those of the CSV columns.
type flat struct {
	Lat                 *number `json:"lat,omitempty"`
	Lon                 *number `json:"lon,omitempty"`
	Height              *number `json:"height,omitempty"`
	HeightMSL           *number `json:"height_msl,omitempty"`
	EastHalfWidth       *number `json:"east_half_width,omitempty"`
	NorthHalfWidth      *number `json:"north_half_width,omitempty"`
	UpHalfWidth         *number `json:"up_half_width,omitempty"`
	HorizontalHalfWidth *number `json:"horizontal_half_width,omitempty"` // the wider of east and north
	HeightMSLHalfWidth  *number `json:"height_msl_half_width,omitempty"`
	Speed               *number `json:"speed,omitempty"`
	Heading             *number `json:"heading,omitempty"`
	ErrorDistance       *number `json:"error_distance,omitempty"`
	Covered             *bool   `json:"covered,omitempty"`
	*GridPoint
}

func (rec *record) flatten() (f flat) {
	p, widths := rec.Position, rec.Interval
	if p == nil || p.Lat == nil {
		return f
	}
	f.Lat, f.Lon, f.Height, f.HeightMSL, f.GridPoint = p.Lat, p.Lon, *p.Height, p.HeightMSL, rec.Grid
	f.EastHalfWidth, f.NorthHalfWidth, f.UpHalfWidth = widths.East.HalfWidth, widths.North.HalfWidth, widths.Up.HalfWidth
	if f.EastHalfWidth != nil && f.NorthHalfWidth != nil {
		f.HorizontalHalfWidth = new(max(*f.EastHalfWidth, *f.NorthHalfWidth))
	}
	if rec.SeaLevel != nil {
		f.HeightMSLHalfWidth = nullable(rec.SeaLevel.HalfWidth)
	}
	if v := rec.Velocity; v != nil && *v.East != nil && *v.North != nil {
		speed, heading := course(&geo.Vec{X: float64(**v.East), Y: float64(**v.North)})
		f.Speed, f.Heading = nullable(speed), nullable(heading)
	}
	if rec.Error != nil {
		f.ErrorDistance, f.Covered = &rec.Error.Distance, &rec.Error.Covered
	}
	return f
}

// fact is a named value, as XML text.
type fact struct{ name, value string }

// facts returns what KML and GPX carry beside their own elements.
func (rec *record) facts() (facts []fact) {
	f := rec.flatten()
	text := func(name, value string) {
		if value != "" {
			facts = append(facts, fact{name, xmlText(value)})
		}
	}
	value := func(name string, v *number) {
		if v != nil {
			text(name, decimals(math.Round(float64(*v)*1e4)/1e4+0, 4)) // + 0 turns −0 into 0
		}
	}
	text("state", string(rec.State))
	text("solution", string(rec.Solution))
	text("frame", rec.Frame)
	text("confidence", string(rec.Confidence.append(nil)))
	value("height", f.Height)
	value("east_half_width", f.EastHalfWidth)
	value("north_half_width", f.NorthHalfWidth)
	value("up_half_width", f.UpHalfWidth)
	value("height_msl_half_width", f.HeightMSLHalfWidth)
	value("speed", f.Speed)
	value("heading", f.Heading)
	if g := cmp.Or(f.GridPoint, new(GridPoint)); g.Zone != "" {
		text("zone", g.Zone)
		value("easting", nullable(g.Easting))
		value("northing", nullable(g.Northing))
	}
	return facts
}

// placed reports whether a report can be put on a map.
func placed(r *Report) bool {
	return r.Estimate != nil && r.Estimate.Axes[0].Bounded() && r.Estimate.Axes[1].Bounded()
}

// wrapLongitude brings a longitude to [−180°, 180°), as written to nine decimals.
func wrapLongitude(lon float64) float64 {
	lon = math.Round(lon*1e9) / 1e9
	return lon - 360*math.Floor((lon+180)/360)
}

// Percent writes a confidence level, as in 99%.
func Percent(level float64) string { return strconv.FormatFloat(100*level, 'g', 10, 64) + "%" }
