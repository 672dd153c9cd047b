package report

import (
	"bytes"
	"cmp"
	"strconv"
	"strings"
)

// csvHeader is the same for every frame, so that one file can hold any source
// and a later run can append to it.
const csvHeader = "elapsed,time,source,state,final,n,rejected,confidence," +
	"x,y,z,b,lat,lon,height,height_msl," +
	"x_half_width,y_half_width,z_half_width,east_half_width,north_half_width,up_half_width,b_half_width," +
	"x_noise,y_noise,z_noise,east_noise,north_noise,up_noise,b_noise," +
	"x_bias,y_bias,z_bias,east_bias,north_bias,up_bias,b_bias," +
	"span,data_time,silence,skipped,dropped,clock,frame,other_x,other_y,other_z,error,covered," +
	"goal_progress,goal_remaining,faulty_sensors,warnings,point,solution," +
	"x_velocity,y_velocity,z_velocity,east_velocity,north_velocity,up_velocity,offset,scale," +
	"height_msl_half_width,zone,easting,northing," +
	"satellites,hdop,correction_age,baseline,base_x,base_y,base_z," +
	"covariance_12,covariance_13,covariance_23,zones_inside,zones_unsure,displacement,displacement_half_width,alarm\n"

// csvColumnsUnder returns the number of columns in a header that this release
// or an earlier one wrote, and 0 for any other. Columns are only added at the end.
func csvColumnsUnder(header string) int {
	header = strings.TrimSpace(header) + ","
	if !strings.Contains(header, ",warnings,") || !strings.HasPrefix(strings.TrimSpace(csvHeader)+",", header) {
		return 0
	}
	return strings.Count(header, ",")
}

// csvLayoutUnder returns the layout that goes on from the start of a file, which
// may be empty. Rows keep to the columns that its header has.
func csvLayoutUnder(head []byte) layout {
	header, _, _ := strings.Cut(cmp.Or(string(head), csvHeader), "\n")
	columns := cmp.Or(csvColumnsUnder(header), csvColumnsUnder(csvHeader))
	names := strings.Split(strings.TrimSpace(csvHeader), ",")
	return layout{head: strings.Join(names[:columns], ",") + "\n", write: func(out *bytes.Buffer, r *Report) error {
		writeCSV(&csvRow{out, columns}, r)
		out.Bytes()[out.Len()-1] = '\n'
		return nil
	}}
}

// writeCSV flattens the JSON record, so that the two cannot disagree.
func writeCSV(row *csvRow, r *Report) {
	rec := newRecord(r)
	row.numbers(&rec.Elapsed)
	row.texts(rec.Time, rec.Source, string(rec.State), strconv.FormatBool(rec.Final))
	row.texts(strconv.Itoa(rec.N), strconv.Itoa(rec.Rejected))
	row.numbers(&rec.Confidence)
	row.point(rec.Position)
	p := cmp.Or(rec.Position, &point{})
	row.numbers(rec.B, p.Lat, p.Lon, *cmp.Or(p.Height, new(*number)), p.HeightMSL)
	row.intervals(rec.Interval)

	row.numbers(&rec.Span, rec.DataTime, &rec.Silence)
	row.texts(strconv.FormatInt(rec.Skipped, 10), strconv.FormatInt(rec.Dropped, 10), string(rec.Clock), rec.Frame)
	row.point(otherCandidate(r))
	if rec.Error != nil {
		row.numbers(&rec.Error.Distance)
		row.texts(strconv.FormatBool(rec.Error.Covered))
	} else {
		row.numbers(nil, nil)
	}
	switch {
	case rec.Goal == nil:
		row.numbers(nil, nil)
	case rec.Goal.Remaining == 0:
		row.numbers(&rec.Goal.Progress, nil)
	default:
		row.numbers(&rec.Goal.Progress, &rec.Goal.Remaining)
	}

	var names, codes []string
	for _, s := range r.faulty() {
		names = append(names, r.sensorName(&s))
	}
	for _, w := range rec.Warnings {
		codes = append(codes, string(w.Code))
	}
	row.texts(strings.Join(names, "|"), strings.Join(codes, "|"), string(rec.Point), string(rec.Solution))
	row.axes(rec.Velocity)
	row.numbers(rec.Offset, rec.Scale)
	row.coordinates(rec)
	row.reception(&rec.reception)
	row.covariance(rec.Covariance)
	row.decisions(r, rec)
}

// otherCandidate returns the mirror solution farthest from the position.
func otherCandidate(r *Report) (other *point) {
	if r.Estimate == nil {
		return nil
	}
	farthest := 0.0
	for _, c := range r.Estimate.Candidates {
		if d := c.Sub(r.Estimate.Position).Norm(); d > farthest {
			other, farthest = newPoint(r, c), d
		}
	}
	return other
}

// csvRow writes cells, each followed by a comma.
type csvRow struct {
	out  *bytes.Buffer
	room int // columns left
}

// take uses up columns for so many cells as fit, and returns their number.
func (c *csvRow) take(cells int) int {
	cells = min(cells, c.room)
	c.room -= cells
	return cells
}

// numbers leaves the cell of an absent or unbounded value empty.
func (c *csvRow) numbers(values ...*number) {
	for _, v := range values[:c.take(len(values))] {
		if v != nil && finite(float64(*v)) {
			c.out.Write(v.append(c.out.AvailableBuffer()))
		}
		c.out.WriteByte(',')
	}
}

func (c *csvRow) texts(values ...string) {
	for _, s := range values[:c.take(len(values))] {
		s = Printable(s)
		// A spreadsheet would run a cell that begins so as a formula.
		if lead := strings.TrimSpace(s); lead != "" && strings.ContainsRune("=+-@", rune(lead[0])) {
			s = "'" + s
		}
		if strings.ContainsAny(s, `",;`) {
			s = `"` + strings.ReplaceAll(s, `"`, `""`) + `"`
		}
		c.out.WriteString(s)
		c.out.WriteByte(',')
	}
}

func (c *csvRow) point(p *point) {
	if p == nil {
		c.numbers(nil, nil, nil)
		return
	}
	c.numbers(&p.X, &p.Y, p.Z)
}

func (c *csvRow) coordinates(rec *record) {
	c.numbers(rec.flatten().HeightMSLHalfWidth)
	if g := rec.Grid; g != nil {
		c.texts(g.Zone)
		c.numbers(nullable(g.Easting), nullable(g.Northing))
	} else {
		c.numbers(nil, nil, nil)
	}
}

// covariance writes the cells above the diagonal. Those on it follow from the half-widths.
func (c *csvRow) covariance(rows [][]number) {
	for _, at := range [...][2]int{{0, 1}, {0, 2}, {1, 2}} {
		if at[1] < len(rows) {
			c.numbers(&rows[at[0]][at[1]])
		} else {
			c.numbers(nil)
		}
	}
}

func (c *csvRow) axes(all *perAxis[*number]) {
	all = cmp.Or(all, new(perAxis[*number]))
	for _, v := range all.all() {
		c.numbers(*cmp.Or(v, new(*number)))
	}
}

func (c *csvRow) intervals(all *intervals) {
	var widths, noises, biases [7]*number
	if all != nil {
		for i, v := range [...]*interval{all.X, all.Y, all.Z, all.East, all.North, all.Up, &all.B} {
			if v != nil {
				widths[i], noises[i], biases[i] = v.HalfWidth, v.Noise, v.Bias
			}
		}
	}
	c.numbers(widths[:]...)
	c.numbers(noises[:]...)
	c.numbers(biases[:]...)
}
