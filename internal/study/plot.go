package study

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Plot draws results as the paper does: relative error, coverage and length
// side by side, with a row for each problem and level. They are drawn against
// N, or against K if there is only one N. The format is "png" or "svg".
func Plot(w io.Writer, format string, results []Result) error {
	var grid [][]*plot.Plot
	for _, row := range groupBy(results, title) {
		panels, err := plotRow(row)
		if err != nil {
			return err
		}
		grid = append(grid, panels)
	}
	const width, height, gap = 12 * vg.Centimeter, 8 * vg.Centimeter, 4 * vg.Millimeter
	tiles := draw.Tiles{Rows: len(grid), Cols: len(grid[0]), PadX: gap, PadY: gap, PadLeft: gap, PadRight: gap, PadTop: gap, PadBottom: gap}
	canvas, err := draw.NewFormattedCanvas(width*vg.Length(tiles.Cols), height*vg.Length(tiles.Rows), format)
	if err != nil {
		return err
	}
	for i, row := range plot.Align(grid, tiles, draw.New(canvas)) {
		for j, tile := range row {
			grid[i][j].Draw(tile)
		}
	}
	_, err = canvas.WriteTo(w)
	return err
}

func title(r *Result) string {
	if strings.HasPrefix(r.Problem, r.Experiment) {
		return fmt.Sprintf("%s at %v", r.Problem, r.Level)
	}
	return fmt.Sprintf("%s: %s at %v", r.Experiment, r.Problem, r.Level)
}

func plotRow(row group) ([]*plot.Plot, error) {
	first := &row.results[0]
	across, x := "K", func(r *Result) float64 { return float64(r.Runs) }
	label := func(r *Result) string { return strings.TrimSpace(r.Method + " " + r.Target) }
	if slices.ContainsFunc(row.results, func(r Result) bool { return r.N != first.N }) {
		across, x = "N", func(r *Result) float64 { return float64(r.N) }
		label = func(r *Result) string {
			return strings.TrimSpace(fmt.Sprintf("%s K=%d %s", r.Method, r.Runs, r.Target))
		}
	}
	measures := []struct {
		name  string
		value func(*Result) float64
		ideal float64
	}{
		{"relative error", (*Result).RelativeError, 0},
		{"coverage", func(r *Result) float64 { return r.Coverage }, first.Level},
		{"length", func(r *Result) float64 { return r.Length }, 0},
	}
	var panels []*plot.Plot
	for i, measure := range measures {
		p := plot.New()
		p.Title.Text, p.X.Label.Text, p.Y.Label.Text, p.Legend.Top = row.name, across, measure.name, true
		ideal := plotter.NewFunction(func(float64) float64 { return measure.ideal })
		ideal.Dashes = plotutil.Dashes(2)
		p.Add(ideal)
		for j, series := range groupBy(row.results, label) {
			var points plotter.XYs
			for k := range series.results {
				if y := measure.value(&series.results[k]); !math.IsInf(y, 0) && !math.IsNaN(y) {
					points = append(points, plotter.XY{X: x(&series.results[k]), Y: y})
				}
			}
			line, marks, err := plotter.NewLinePoints(points)
			if err != nil {
				return nil, err
			}
			line.Color, marks.Color, marks.Shape = plotutil.Color(j), plotutil.Color(j), plotutil.Shape(j)
			p.Add(line, marks)
			if i == len(measures)-1 {
				p.Legend.Add(series.name, line, marks)
			}
		}
		p.Y.Min, p.Y.Max = min(p.Y.Min, measure.ideal), max(p.Y.Max, measure.ideal)
		panels = append(panels, p)
	}
	return panels, nil
}

type group struct {
	name    string
	results []Result
}

// groupBy keeps the order in which names first appear.
func groupBy(results []Result, name func(*Result) string) []group {
	var groups []group
	for i := range results {
		n := name(&results[i])
		j := slices.IndexFunc(groups, func(g group) bool { return g.name == n })
		if j < 0 {
			j, groups = len(groups), append(groups, group{name: n})
		}
		groups[j].results = append(groups[j].results, results[i])
	}
	return groups
}
