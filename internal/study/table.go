package study

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
)

// Table is results ready to write. An empty cell does not apply to its row.
type Table struct {
	Header []string
	Rows   [][]string
}

// WriteCSV writes every column.
func (t Table) WriteCSV(w io.Writer) error {
	return csv.NewWriter(w).WriteAll(append([][]string{t.Header}, t.Rows...))
}

// WriteText writes aligned columns, leaving out those that apply to no row.
func (t Table) WriteText(w io.Writer) error {
	var text bytes.Buffer
	for _, row := range append([][]string{t.Header}, t.Rows...) {
		var cells []string
		for i, cell := range row {
			if slices.ContainsFunc(t.Rows, func(r []string) bool { return r[i] != "" }) {
				cells = append(cells, cmp.Or(cell, "-"))
			}
		}
		text.WriteString(strings.Join(cells, "\t") + "\n")
	}
	aligned := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	if _, err := text.WriteTo(aligned); err != nil {
		return err
	}
	return aligned.Flush()
}

// fixed writes v with so many decimals, and NaN as nothing.
func fixed(v float64, decimals int) string {
	if math.IsNaN(v) {
		return ""
	}
	return strconv.FormatFloat(v, 'f', decimals, 64)
}

// digits writes v with at least three significant digits.
func digits(v float64) string {
	if !(v > 0 && v < 100) {
		return fixed(v, 0)
	}
	return fixed(v, 2-int(math.Floor(math.Log10(v))))
}
