package report

import (
	"bytes"
	"cmp"
	"fmt"
	"math"

	"fix99/estimator"
	"fix99/geo"
	"fix99/pseudorange"
)

// The output is one FeatureCollection (RFC 7946), with a line for each report.
const (
	geoJSONHead = `{"type":"FeatureCollection","features":[` + "\n"
	geoJSONTail = "]}\n"
)

// coordinates are those of a point, a line or a polygon.
type coordinates interface {
	[]number | [][2]number | [][][2]number
}

type feature[C coordinates] struct {
	Type       string       `json:"type"`
	Geometry   *geometry[C] `json:"geometry"`
	Properties properties   `json:"properties"`
}

type geometry[C coordinates] struct {
	Type        string `json:"type"`
	Coordinates C      `json:"coordinates"`
}

type properties struct {
	Kind string `json:"kind"`
	*record
	flat
}

func geoJSONLayout() layout {
	w := ways{}
	return layout{head: geoJSONHead, between: ",", tail: geoJSONTail, write: w.write, recall: w.recall, forget: w.forget}
}

// write writes the position as a point and, where it is bounded, the horizontal
// region as a polygon. Before them comes the way there, when that is due.
func (w ways) write(out *bytes.Buffer, r *Report) error {
	rec := newRecord(r)
	position := feature[[]number]{Type: "Feature", Properties: properties{"position", rec, rec.flatten()}}
	if r.Estimate == nil {
		return encodeJSON(out, &position)
	}
	if err := needEarth(r, "GeoJSON"); err != nil {
		return err
	}
	if line := w.follow(r, *rec.Position.Lon, *rec.Position.Lat); line != nil {
		if err := encodeJSON(out, &feature[[][2]number]{"Feature", &geometry[[][2]number]{"LineString", line}, properties{"track", rec, rec.flatten()}}); err != nil {
			return err
		}
		out.Bytes()[out.Len()-1] = ','
	}
	place := []number{*rec.Position.Lon, *rec.Position.Lat}
	if height := *rec.Position.Height; height != nil {
		place = append(place, *height)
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
		"Feature", &geometry[[][][2]number]{"Polygon", [][][2]number{ring}}, properties{"region", rec, rec.flatten()},
	})
}

// ways has, for each source, the reported positions that no line has joined yet.
type ways map[string]*way

type way struct {
	points        [][2]number
	moving, moved bool // at the last point, and at any
}

// longestLine bounds the memory that a source takes, and what a kill loses.
const longestLine = 1000

// follow adds a report's position to its source's way, in which a rest is one
// point. It returns the way if the source has moved and the estimate closes.
func (w ways) follow(r *Report, lon, lat number) (line [][2]number) {
	if !placed(r) {
		return nil
	}
	way := cmp.Or(w[r.Source], new(way))
	w[r.Source] = way
	moving := r.State == estimator.Moving || r.Estimate.Velocity != nil
	if last := len(way.points) - 1; last >= 0 {
		before := way.points[last][0]
		lon += 360 * number(math.Round(float64(before-lon)/360)) // on past ±180°, and not round the globe
		if !moving && !way.moving {
			way.points = way.points[:last]
		}
	}
	way.points = append(way.points, [2]number{lon, lat})
	way.moving, way.moved = moving, way.moved || moving
	if !way.moved || len(way.points) < 2 || !r.Final && len(way.points) < longestLine {
		return nil
	}
	line = way.points
	way.points, way.moved = [][2]number{{lon, lat}}, false
	return line
}

func (w ways) recall(r *Report) {
	if r.Estimate != nil && r.Frame == pseudorange.Earth {
		at := geo.FromECEF(r.Estimate.Position)
		w.follow(r, number(at.Lon), number(at.Lat))
	}
}

func (w ways) forget(source string) { delete(w, source) }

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
