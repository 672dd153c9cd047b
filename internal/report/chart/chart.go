// Package chart draws a run as a picture: for each source, a plan and the
// convergence of each axis.
package chart

import (
	"bytes"
	"errors"
	"fmt"
	"image/color"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"fix99/internal/history"
	"fix99/internal/report"
	"fix99/internal/safefile"
	"fix99/internal/truth"
)

// MaxSources is the most sources that one picture holds.
const MaxSources = 8

// Source is what is drawn of one source. Its report has an estimate.
type Source struct {
	Report  *report.Report
	History []history.Sample
	Trail   []history.Place // nil if it never moved
	Truth   *truth.Table
}

// The size of one source's part of the picture.
const (
	width   = 12 * vg.Inch
	height  = 8 * vg.Inch
	heading = 0.45 * vg.Inch
	margin  = 0.15 * vg.Inch
)

// The colours are Okabe and Ito's, which colour-blind readers can tell apart.
var (
	estimateColour = color.NRGBA{0, 114, 178, 255}
	bandColour     = color.NRGBA{86, 180, 233, 90}
	truthColour    = color.NRGBA{213, 94, 0, 255}
	runColour      = color.NRGBA{0, 158, 115, 255}
	trailColour    = color.Gray{150}
	gridColour     = color.Gray{230}
)

// CheckName reports whether path names a kind of picture that [Write] can make.
func CheckName(path string) error {
	if extension := strings.ToLower(filepath.Ext(path)); extension != ".png" && extension != ".svg" {
		return fmt.Errorf("plot %q does not end in .png or .svg", path)
	}
	return nil
}

// Write draws the sources, one below another, into a PNG or SVG file.
func Write(path string, sources []Source) error {
	return render(path, height*vg.Length(len(sources)), func(c draw.Canvas) (err error) {
		strips := draw.Tiles{Rows: len(sources), Cols: 1}
		for i, s := range sources {
			err = errors.Join(err, s.draw(strips.At(c, 0, i)))
		}
		return err
	})
}

// render makes a picture of some total height, and replaces a file with it.
func render(path string, total vg.Length, paint func(draw.Canvas) error) error {
	var canvas vg.CanvasWriterTo
	if strings.EqualFold(filepath.Ext(path), ".svg") {
		canvas = vgsvg.New(width, total)
	} else {
		canvas = vgimg.PngCanvas{Canvas: vgimg.New(width, total)}
	}
	if err := paint(draw.New(canvas)); err != nil {
		return fmt.Errorf("cannot draw %s: %w", path, err)
	}
	var picture bytes.Buffer
	if _, err := canvas.WriteTo(&picture); err != nil {
		return fmt.Errorf("cannot draw %s: %w", path, err)
	}
	return safefile.Replace(path, picture.Bytes())
}

func (s Source) draw(c draw.Canvas) error {
	r := s.Report
	title := plot.New()
	title.HideAxes()
	title.Title.Text = fmt.Sprintf("%s, %d measurements, %s%% intervals", r.State, r.N, strconv.FormatFloat(100*r.Confidence, 'g', 10, 64))
	if s.Trail != nil {
		title.Title.Text = "a track of " + r.Elapsed.Round(time.Second).String() + "; at its end " + title.Title.Text
	}
	if r.Source != "" {
		title.Title.Text = report.Printable(r.Source) + ": " + title.Title.Text
	}
	title.Title.TextStyle.Font.Size = 16
	title.Draw(draw.Crop(c, 0, 0, 0, -margin/2))

	c = draw.Crop(c, margin, -margin, margin, -heading)
	const planShare = 0.4
	left, right := draw.Crop(c, 0, -(1-planShare)*width, 0, 0), draw.Crop(c, planShare*width, 0, 0, 0)
	plans := draw.Tiles{Rows: 2, Cols: 1, PadY: margin}
	v := newView(s)
	return errors.Join(v.drawSite(plans.At(left, 0, 0)), v.drawRegion(plans.At(left, 0, 1)), v.drawBands(right))
}
