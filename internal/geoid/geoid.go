// Package geoid gives the height of sea level above the ellipsoid, from the
// built-in EGM96 or from a national grid.
package geoid

import "math"

// Standard deviations, in metres, to assume of a model against levelled heights.
const (
	// globalSigma covers what a 15′ grid omits, and the offsets of national height
	// systems from one world-wide sea level, which reach a metre or two.
	globalSigma = 0.75
	// nationalSigma is for a grid that has been fitted to a country's benchmarks.
	nationalSigma = 0.03
)

// Model is a grid of separations in latitude and longitude. It is safe for concurrent use.
type Model struct {
	Name string

	south, west      float64 // of the first node, in degrees
	latStep, lonStep float64
	rows, columns    int
	node             func(row, column int) float64 // metres; NaN where there is no value
}

// Global reports whether the grid goes round the Earth. Such a model refers to
// WGS84, and any other to a national frame.
func (m *Model) Global() bool { return float64(m.columns)*m.lonStep > 360-m.lonStep/2 }

// Sigma returns the standard deviation to expect of the model, in metres.
func (m *Model) Sigma() float64 {
	if m.Global() {
		return globalSigma
	}
	return nationalSigma
}

// Separation returns the height of sea level above the ellipsoid at a place, in
// metres, by bilinear interpolation. It reports false where the grid has no value.
func (m *Model) Separation(lat, lon float64) (float64, bool) {
	const edge = 1e-9 // cells by which rounding may put a place outside
	y := (lat - m.south) / m.latStep
	x := math.Mod(lon-m.west+720+edge*m.lonStep, 360)/m.lonStep - edge
	lastRow, lastColumn := m.rows-1, m.columns-1
	if m.Global() {
		lastColumn++ // the first again
	}
	if !(y >= -edge && y <= float64(lastRow)+edge && x >= -2*edge && x <= float64(lastColumn)+edge) {
		return 0, false
	}
	row, column := min(int(y), lastRow-1), min(int(x), lastColumn-1)
	north, east := y-float64(row), x-float64(column)
	along := func(row int) float64 {
		return (1-east)*m.node(row, column) + east*m.node(row, (column+1)%m.columns)
	}
	separation := (1-north)*along(row) + north*along(row+1)
	return separation, !math.IsNaN(separation)
}
