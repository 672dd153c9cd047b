package geoid

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
)

// maxFile is in MiB, above the 143 of EGM2008 at 2.5′.
const maxFile = 256

// Open reads a grid in NOAA's GTX format.
func Open(path string) (*Model, error) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, err
	case !info.Mode().IsRegular() || info.Size() > maxFile<<20:
		return nil, fmt.Errorf("%s: it is not a file of at most %d MiB", path, maxFile)
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	m, err := parseGTX(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	m.Name = filepath.Base(path)
	return m, nil
}

// gtxHeader is followed by a float32 for each node, in rows from the south-west.
// All is big-endian.
type gtxHeader struct {
	South, West, LatStep, LonStep float64
	Rows, Columns                 int32
}

func (h *gtxHeader) plausible() bool {
	const finest = 1e-6 // degrees
	return h.Rows >= 2 && h.Columns >= 2 && h.LatStep > finest && h.LonStep > finest && math.Abs(h.West) <= 360 &&
		h.South >= -91 && h.South+float64(h.Rows-1)*h.LatStep <= 91 && float64(h.Columns-1)*h.LonStep <= 361
}

func parseGTX(data []byte) (*Model, error) {
	if bytes.HasPrefix(data, []byte("II")) || bytes.HasPrefix(data, []byte("MM")) {
		return nil, errors.New("it is a GeoTIFF; convert it with gdal_translate -unscale -ot Float32 -of GTX")
	}
	var h gtxHeader
	size, err := binary.Decode(data, binary.BigEndian, &h)
	if err != nil || !h.plausible() {
		return nil, errors.New("it is no GTX grid in degrees of latitude and longitude")
	}
	nodes := data[size:]
	if want := int64(h.Rows) * int64(h.Columns); int64(len(nodes)) != 4*want {
		return nil, fmt.Errorf("its header announces %d nodes of 4 bytes, and %d bytes follow", want, len(nodes))
	}
	m := &Model{south: h.South, west: h.West, latStep: h.LatStep, lonStep: h.LonStep, rows: int(h.Rows), columns: int(h.Columns)}
	m.node = func(row, column int) float64 {
		const noValue, largest = -88.8888, 200 // m; some grids mark gaps with ±9999 or the like
		v := math.Float32frombits(binary.BigEndian.Uint32(nodes[4*(row*m.columns+column):]))
		if v == noValue || v > largest || v < -largest {
			return math.NaN()
		}
		return float64(v)
	}
	return m, nil
}
