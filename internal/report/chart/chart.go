// Package chart draws a run. [Run.Pictures] chooses what to show of a survey, a
// track or a site; a plot stacks those pictures, and a page sets them in its text.
package chart

import (
	"bytes"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"fix99/internal/history"
	"fix99/internal/report"
	"fix99/internal/safefile"
	"fix99/internal/truth"
	"fix99/pseudorange"
)

// Run is what there is to draw. It has at least one source.
type Run struct {
	Sources []Source
	Truth   *truth.Table
	Errors  []truth.Errors // of all sources against it
}

// Source is what is drawn of one source. Its report has an estimate.
type Source struct {
	Report  *report.Report
	History []history.Sample
	Trail   []history.Place // nil if it never moved
}

// Surveyed reports whether the source's last rest is most of its story.
func (s *Source) Surveyed() bool {
	r := s.Report
	return r.Estimate.Velocity == nil && (s.Trail == nil || r.Time.Sub(r.Start) > r.Elapsed/2)
}

// MaxDetailed is the most sources that each get their own pictures beside the site's.
const MaxDetailed = 4

// Picture is one or more panels, as wide as any other picture. The zero value has nothing to show.
type Picture struct {
	Caption string
	height  vg.Length
	paint   func(draw.Canvas) error
}

const (
	width       = 11 * vg.Inch
	planHeight  = 7.5 * vg.Inch
	pairHeight  = 4.5 * vg.Inch // of two panels side by side
	stripHeight = 1.6 * vg.Inch // of a panel over time
	margin      = 0.15 * vg.Inch
)

// Pictures returns those of the run, in reading order.
func (r *Run) Pictures() (pictures []Picture) {
	if len(r.Sources) > 1 {
		for _, onEarth := range []bool{false, true} { // which share no plan
			group := slices.DeleteFunc(slices.Clone(r.Sources), func(s Source) bool { return s.Report.Frame == pseudorange.Earth != onEarth })
			if len(group) > 0 {
				pictures = append(pictures, sitePlan(group, r.Truth))
			}
		}
		pictures = append(pictures, widthsBySource(r.Sources))
	}
	if len(r.Sources) <= MaxDetailed {
		for _, s := range r.Sources {
			pictures = append(pictures, newView(s, r.Truth).pictures()...)
		}
	}
	if len(r.Errors) > 0 && len(r.Errors[0].Distances) > 1 {
		pictures = append(pictures, distribution(r.Errors))
	}
	return slices.DeleteFunc(pictures, func(p Picture) bool { return p.paint == nil })
}

// CheckName reports whether path names a kind of picture that [Write] can make.
func CheckName(path string) error {
	if extension := strings.ToLower(filepath.Ext(path)); extension != ".png" && extension != ".svg" {
		return fmt.Errorf("plot %q does not end in .png or .svg", path)
	}
	return nil
}

// Write replaces a PNG or SVG file with the pictures, one below another.
func Write(path string, pictures ...Picture) error {
	encode := stack(pictures).png
	if strings.EqualFold(filepath.Ext(path), ".svg") {
		encode = stack(pictures).SVG
	}
	data, err := encode()
	if err != nil {
		return fmt.Errorf("cannot draw %s: %w", path, err)
	}
	return safefile.Replace(path, data)
}

func stack(pictures []Picture) (all Picture) {
	for _, p := range pictures {
		all.height += p.height
	}
	all.paint = func(c draw.Canvas) (err error) {
		for _, p := range pictures {
			c.Min.Y = c.Max.Y - p.height
			err = errors.Join(err, p.paint(c))
			c.Max.Y = c.Min.Y
		}
		return err
	}
	return all
}

// SVG returns the picture as a document, in which all text is escaped. Each text
// states its length, so that it keeps its room in whatever font a viewer has.
func (p Picture) SVG() ([]byte, error) {
	const element, family = "<text ", `style="font-family:Liberation Sans`
	canvas := &measuring{Canvas: vgsvg.New(width, p.height)}
	data, err := p.encode(canvas)
	if err != nil {
		return nil, err
	}
	data = bytes.ReplaceAll(data, []byte(family), []byte(family+",Arial,sans-serif"))
	parts := bytes.Split(data, []byte(element))
	svg := slices.Clone(parts[0])
	for i, rest := range parts[1:] {
		svg = fmt.Appendf(svg, `%stextLength="%.1f" lengthAdjust="spacingAndGlyphs" %s`, element, canvas.lengths[i], rest)
	}
	return svg, nil
}

// measuring is a canvas that notes the length of each text.
type measuring struct {
	*vgsvg.Canvas
	lengths []vg.Length
}

func (m *measuring) FillString(face font.Face, at vg.Point, text string) {
	m.lengths = append(m.lengths, face.Width(text))
	m.Canvas.FillString(face, at, text)
}

func (p Picture) png() ([]byte, error) {
	const dotsPerInch = 120
	return p.encode(vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, p.height), vgimg.UseDPI(dotsPerInch))})
}

func (p Picture) encode(canvas vg.CanvasWriterTo) ([]byte, error) {
	c := draw.New(canvas)
	c.SetColor(paperColour)
	c.Fill(c.Path())
	if err := p.paint(c); err != nil {
		return nil, err
	}
	var out bytes.Buffer
	_, err := canvas.WriteTo(&out)
	return out.Bytes(), err
}

// row returns a picture of panels side by side.
func row(caption string, height vg.Length, panels ...*panel) Picture {
	return Picture{caption, height, func(c draw.Canvas) (err error) {
		tiles := draw.Tiles{Rows: 1, Cols: len(panels), PadX: 2 * margin}
		for i, p := range panels {
			err = errors.Join(err, p.draw(tiles.At(inset(c), i, 0)))
		}
		return err
	}}
}

func inset(c draw.Canvas) draw.Canvas { return draw.Crop(c, margin, -2*margin, margin, -margin) }
