package watch

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"fix99/ingest"
)

// Read reads GeoJSON, or a table of corners.
func Read(path string) (*Map, error) {
	corners, document, err := ingest.ReadZones(path)
	switch {
	case err != nil:
		return nil, err
	case document != nil:
		return parseGeoJSON(path, document)
	}
	return fromCorners(path, corners)
}

// fromCorners makes a zone of each run of rows with one name. Two corners span a rectangle.
func fromCorners(file string, rows []ingest.ZoneCorner) (*Map, error) {
	m := &Map{Earth: rows[0].Earth}
	for len(rows) > 0 {
		first := rows[0]
		if slices.ContainsFunc(m.Zones, func(z Zone) bool { return z.Name == first.Zone }) {
			return nil, fmt.Errorf("%s:%d: zone %q is listed twice; keep its corners together, in order round its border", file, first.Line, first.Zone)
		}
		var p Part
		var ring []Corner
		for ; len(rows) > 0 && rows[0].Zone == first.Zone && first.Zone != ""; rows = rows[1:] {
			row := &rows[0]
			if !agree(&p.Floor, row.Floor) || !agree(&p.Ceiling, row.Ceiling) || row.Earth != m.Earth {
				return nil, fmt.Errorf("%s:%d: zone %q has other heights or columns than on the rows above; it can have one range", file, row.Line, row.Zone)
			}
			ring = append(ring, Corner{row.X, row.Y})
		}
		if len(ring) == 2 {
			ring = []Corner{ring[0], {ring[1][0], ring[0][1]}, ring[1], {ring[0][0], ring[1][1]}}
		}
		p.Rings = [][]Corner{ring}
		if err := m.add(first.Zone, p); err != nil {
			return nil, fmt.Errorf("%s:%d: %w", file, first.Line, err)
		}
	}
	return m, nil
}

// agree takes in a height that a row may state, and reports whether earlier rows state no other.
func agree(height **float64, stated *float64) bool {
	*height = cmp.Or(*height, stated)
	return stated == nil || **height == *stated
}

// object is any GeoJSON object (RFC 7946).
type object struct {
	Type        string
	ID          json.RawMessage
	Properties  map[string]json.RawMessage
	Features    []object
	Geometry    *object
	Geometries  []object
	Coordinates json.RawMessage
}

func parseGeoJSON(file string, document []byte) (*Map, error) {
	var top object
	if err := json.Unmarshal(document, &top); err != nil {
		var offset int64
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			offset = syntax.Offset
		} else if mistyped, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
			offset, err = mistyped.Offset, fmt.Errorf("%q cannot be a JSON %s", strings.ToLower(mistyped.Field), mistyped.Value)
		}
		return nil, fmt.Errorf("%s:%d: this is not sound GeoJSON: %w", file, 1+bytes.Count(document[:offset], []byte("\n")), err)
	}
	features := top.Features
	if top.Type != "FeatureCollection" {
		features = []object{top}
	}
	m := &Map{Earth: true}
	for i := range features {
		if err := m.addFeature(&features[i], i+1); err != nil {
			return nil, fmt.Errorf("%s: feature %d: %w", file, i+1, err)
		}
	}
	if len(m.Zones) == 0 {
		return nil, fmt.Errorf("%s: no zones; each needs a feature with a Polygon and a name", file)
	}
	return m, nil
}

// addFeature adds a feature, or a bare geometry. One without a name goes by its number.
func (m *Map) addFeature(f *object, number int) error {
	name := cmp.Or(f.property("name"), f.property("zone"), f.property("title"), f.property("id"), scalar(f.ID), "zone "+strconv.Itoa(number))
	var heights [2]*float64
	for i, keys := range [2][]string{{"minheight", "heightmin", "zmin", "minz"}, {"maxheight", "heightmax", "zmax", "maxz"}} {
		text := f.property(keys...)
		if text == "" {
			continue
		}
		if heights[i] = new(float64); json.Unmarshal([]byte(text), heights[i]) != nil {
			return fmt.Errorf("zone %q has the height %.40q, which is not a number of metres", name, text)
		}
	}
	polygons, err := cmp.Or(f.Geometry, f).polygons()
	if err != nil {
		return fmt.Errorf("zone %q %w", name, err)
	}
	for _, polygon := range polygons {
		rings, err := ringsOf(polygon)
		if err != nil {
			return fmt.Errorf("zone %q %w", name, err)
		}
		if err := m.add(name, Part{Rings: rings, Floor: heights[0], Ceiling: heights[1]}); err != nil {
			return err
		}
	}
	return nil
}

// property returns the first that is set of some, whatever the case and punctuation of its key.
func (f *object) property(keys ...string) (value string) {
	var chosen string
	for key, raw := range f.Properties {
		plain := strings.ToLower(strings.NewReplacer("_", "", "-", "", " ", "").Replace(key))
		if text := scalar(raw); text != "" && slices.Contains(keys, plain) && (value == "" || key < chosen) {
			chosen, value = key, text
		}
	}
	return value
}

// scalar returns a JSON string's content, "" for null, and any other value as it is written.
func scalar(raw json.RawMessage) (text string) {
	if json.Unmarshal(raw, &text) != nil {
		return string(raw)
	}
	return strings.TrimSpace(text)
}

// polygon is rings of positions.
type polygon [][][]*float64

var errCoordinates = errors.New("has coordinates that are not rings of [longitude, latitude]")

func (f *object) polygons() (all []polygon, err error) {
	switch f.Type {
	case "Polygon":
		all = make([]polygon, 1)
		err = json.Unmarshal(f.Coordinates, &all[0])
	case "MultiPolygon":
		err = json.Unmarshal(f.Coordinates, &all)
	case "GeometryCollection":
		for i := range f.Geometries {
			more, err := f.Geometries[i].polygons()
			if err != nil {
				return nil, err
			}
			all = append(all, more...)
		}
	case "Feature":
		return nil, errors.New("has no geometry")
	default:
		return nil, fmt.Errorf("is a %.40q, which has no area; draw it as a Polygon, or remove it", f.Type)
	}
	if err != nil || len(all) == 0 {
		return nil, errCoordinates
	}
	return all, nil
}

func ringsOf(p polygon) ([][]Corner, error) {
	rings := make([][]Corner, len(p))
	for i, ring := range p {
		for _, position := range ring {
			if len(position) < 2 || position[0] == nil || position[1] == nil {
				return nil, errCoordinates
			}
			rings[i] = append(rings[i], Corner{*position[0], *position[1]})
		}
	}
	return rings, nil
}
