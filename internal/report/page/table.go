package page

import (
	"slices"

	"fix99/internal/report"
	"fix99/pseudorange"
)

// table has a row for each of several estimates.
type table struct {
	Title string
	Head  []cell
	Rows  [][]cell
}

type cell struct {
	Text   string
	Number bool
}

// tablesOf returns a table for each kind of frame that the reports are in.
func tablesOf(title string, reports []*report.Report) (tables []table) {
	for _, frame := range []pseudorange.Frame{pseudorange.Space, pseudorange.Plane, pseudorange.Earth} {
		t := table{Title: title}
		for _, r := range reports {
			if r.Frame == frame {
				t.add(report.SheetOf(r))
			}
		}
		if t.Rows != nil {
			t.dropEmptyColumns()
			tables = append(tables, t)
		}
	}
	return tables
}

func (t *table) add(s report.Sheet) {
	var row []cell
	t.Head = nil
	put := func(heading, text string, number bool) {
		t.Head, row = append(t.Head, cell{heading, number}), append(row, cell{text, number})
	}
	put("Source", s.Source, false)
	put("From", s.From, false)
	put("To", s.To, false)
	put("State", s.Condition, false)
	for _, c := range s.Position {
		put(c.Name, c.Value, true)
		put("", c.HalfWidth, true)
	}
	put("Truth", s.Miss, false)
	t.Rows = append(t.Rows, row)
}

func (t *table) dropEmptyColumns() {
	for i := range slices.Backward(t.Head) {
		if slices.ContainsFunc(t.Rows, func(row []cell) bool { return row[i].Text != "" }) {
			continue
		}
		t.Head = slices.Delete(t.Head, i, i+1)
		for j, row := range t.Rows {
			t.Rows[j] = slices.Delete(row, i, i+1)
		}
	}
}
