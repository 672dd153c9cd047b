package report

import (
	"bytes"
	"fmt"
	"math"

	"fix99/geo"
	"fix99/pseudorange"
)

// The output is one FeatureCollection (RFC 7946), with a line for each report.
const (
	geoJSONHead = `{"type":"FeatureCollection","features":[` + "\n"
	geoJSONTail = "]}\n"
)

type feature[C []number | [][][2]number] struct {
	Type       string       `json:"type"`
	Geometry   *geometry[C] `json:"geometry"`
	Properties properties   `json:"properties"`
}

type geometry[C []number | [][][2]number] struct {
	Type        string `json:"type"`
	Coordinates C      `json:"coordinates"`
}

type properties struct {
	Kind string `json:"kind"`
	*record
}

// writeGeoJSON writes the position as a point and, where it is bounded, the
// horizontal region as a polygon.
func writeGeoJSON(out *bytes.Buffer, r *Report) error {
	rec := newRecord(r)
	position := feature[[]number]{Type: "Feature", Properties: properties{"position", rec}}
	if r.Estimate == nil {
		return encodeJSON(out, &position)
	}
	if err := needEarth(r, "GeoJSON"); err != nil {
		return err
	}
	place := []number{*rec.Position.Lon, *rec.Position.Lat}
	if r.Estimate.Axes[2].Bounded() {
		place = append(place, *rec.Position.Height)
	}
	position.Geometry = &geometry[[]number]{"Point", place}
	if err := encodeJSON(out, &position); err != nil {
		return err
	}
	ring := outline(r)
	if ring == nil {
		return nil
	}
	out.Bytes()[out.Len()-1] = ','
	return encodeJSON(out, &feature[[][][2]number]{
		"Feature", &geometry[[][][2]number]{"Polygon", [][][2]number{ring}}, properties{"region", rec},
	})
}

// outline returns the horizontal region as longitudes and latitudes.
func outline(r *Report) (ring [][2]number) {
	centre := geo.FromECEF(r.Estimate.Position)
	local := geo.Tangent(centre)
	for _, offset := range r.Estimate.Region(0, 1) {
		g := geo.FromECEF(local.Global(geo.Vec{X: offset[0], Y: offset[1]}))
		// Longitude runs on past ±180°, so that the ring does not circle the globe.
		lon := centre.Lon + math.Remainder(g.Lon-centre.Lon, 360)
		ring = append(ring, [2]number{number(lon), number(g.Lat)})
	}
	return ring
}

func needEarth(r *Report, format string) error {
	if r.Frame == pseudorange.Earth {
		return nil
	}
	return fmt.Errorf("%s needs a position on the Earth, and the sensors are in local x and y; "+
		"give them as lat, lon and height, or use another --format", format)
}
