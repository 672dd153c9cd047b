package report

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"fix99/estimator"
	"fix99/geo"
	"fix99/pseudorange"
)

// Layout is a site's anchors: those that a table lists, and those that were to be found.
type Layout struct {
	Frame      pseudorange.Frame
	Confidence float64
	Listed     []pseudorange.Anchor
	Found      []estimator.Snapshot
}

// Bounded reports whether there is an estimate, with an interval along every axis.
func Bounded(e *estimator.Estimate) bool {
	return e != nil && e.Axes[0].Bounded() && e.Axes[1].Bounded() && e.Axes[2].Bounded()
}

// Anchors returns all that have a position: the listed ones in their order, and then
// the others. A found one's σ is the root mean square over the axes that were unknown.
func (l *Layout) Anchors() []pseudorange.Anchor {
	all := slices.Clone(l.Listed)
	for _, s := range l.Found {
		if !Bounded(s.Estimate) {
			continue
		}
		a, axes := pseudorange.Anchor{Name: s.Source, Position: s.Estimate.Position, Placed: true}, 0.0
		for _, axis := range s.Estimate.Axes {
			a.Sigma = math.Hypot(a.Sigma, axis.HalfWidth/(math.Sqrt2*math.Erfinv(l.Confidence)))
			axes += min(math.Ceil(axis.HalfWidth), 1)
		}
		a.Sigma /= math.Sqrt(max(axes, 1))
		if i := slices.IndexFunc(all, func(listed pseudorange.Anchor) bool { return listed.Name == a.Name }); i >= 0 {
			all[i] = a
		} else {
			all = append(all, a)
		}
	}
	return slices.DeleteFunc(all, func(a pseudorange.Anchor) bool { return !a.Placed })
}

// Estimate returns that of an anchor which was to be found, or nil.
func (l *Layout) Estimate(name string) *estimator.Estimate {
	if i := slices.IndexFunc(l.Found, func(s estimator.Snapshot) bool { return s.Source == name }); i >= 0 {
		return l.Found[i].Estimate
	}
	return nil
}

func (l *Layout) headings() []string {
	if l.Frame == pseudorange.Earth {
		return []string{"lat", "lon", "height"}
	}
	return l.Frame.Axes()
}

// coordinates writes a position under the headings, to so many decimals of a metre.
func (l *Layout) coordinates(p geo.Vec, decimals int) []string {
	const degreeDecimals = 5 // more than a metre needs
	fixed := func(v float64, decimals int) string {
		unit := math.Pow10(decimals)
		return strconv.FormatFloat(math.Round(v*unit)/unit+0, 'f', decimals, 64) // + 0 turns −0 into 0
	}
	if l.Frame == pseudorange.Earth {
		g := geo.FromECEF(p)
		return []string{fixed(g.Lat, decimals+degreeDecimals), fixed(g.Lon, decimals+degreeDecimals), fixed(g.Height, decimals)}
	}
	return []string{fixed(p.X, decimals), fixed(p.Y, decimals), fixed(p.Z, decimals)}[:len(l.Frame.Axes())]
}

const sigmaHeading = "position_sigma"

// AnchorsFile returns the table that --anchors reads.
func (l *Layout) AnchorsFile() []byte {
	rows := [][]string{slices.Concat([]string{"sensor"}, l.headings(), []string{sigmaHeading})}
	for _, a := range l.Anchors() {
		rows = append(rows, slices.Concat([]string{a.Name}, l.coordinates(a.Position, 4), []string{strconv.FormatFloat(a.Sigma, 'f', 4, 64)}))
	}
	var out bytes.Buffer
	_ = csv.NewWriter(&out).WriteAll(rows) // a buffer never fails
	return out.Bytes()
}

// CheckAnchorsFile refuses a file that holds anything but an earlier [Layout.AnchorsFile].
func CheckAnchorsFile(path string) error {
	if info, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) || err == nil && (info.Size() == 0 || !info.Mode().IsRegular()) && !info.IsDir() {
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	head := make([]byte, 64)
	n, err := file.Read(head)
	if header, _, _ := strings.Cut(string(head[:n]), "\n"); err == nil && (!strings.HasPrefix(header, "sensor,") || !strings.Contains(header, sigmaHeading)) {
		err = fmt.Errorf("%s holds something else than anchors that were found; %w", path, ErrForeign)
	}
	return errors.Join(err, file.Close())
}

// WriteTable writes the anchors with their intervals, for an operator.
func (l *Layout) WriteTable(out io.Writer) error {
	rows := []string{"anchor\t" + strings.Join(l.headings(), "\t") + "\t± " + strings.Join(l.Frame.Axes(), "\t± ") + "\t"}
	for _, a := range l.Anchors() {
		cells := append([]string{Printable(a.Name)}, l.coordinates(a.Position, 3)...)
		for i := range l.Frame.Axes() {
			if e := l.Estimate(a.Name); e != nil && e.Axes[i].HalfWidth > 0 {
				cells = append(cells, fmt.Sprintf("%.3f", e.Axes[i].HalfWidth))
			} else {
				cells = append(cells, "given")
			}
		}
		rows = append(rows, strings.Join(cells, "\t")+"\t")
	}
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', tabwriter.AlignRight)
	_, err := fmt.Fprintf(w, "%s\n\nMetres, with %s%% intervals.%s\n", strings.Join(rows, "\n"), strconv.FormatFloat(100*l.Confidence, 'g', 10, 64), l.commonErrors())
	return errors.Join(err, w.Flush())
}

func (l *Layout) commonErrors() string {
	for _, s := range l.Found {
		if e := s.Estimate; e != nil {
			return fmt.Sprintf(" The ranges share an offset of %+.3f m and a scale of %+.2f%%.", e.Offset, 100*e.Scale)
		}
	}
	return ""
}

// WriteReports writes a final report of each anchor that has an estimate.
func (l *Layout) WriteReports(out io.Writer, format Format) error {
	w := NewWriter(out, format)
	for _, s := range l.Found {
		if s.Estimate == nil {
			continue
		}
		if err := w.Write(&Report{Snapshot: s, Elapsed: s.Time.Sub(s.Start)}); err != nil {
			return err
		}
	}
	return w.Close()
}
