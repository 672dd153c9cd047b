package report

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"fmt"

	"fix99/estimator"
	"fix99/geo"
	"fix99/pseudorange"
)

// The output is one GPX 1.1 document. A track is open from its first report on.
const (
	gpxHead     = xml.Header + `<gpx version="1.1" creator="fix99" xmlns="http://www.topografix.com/GPX/1/1" xmlns:fix99="urn:fix99:report">` + "\n"
	gpxTrackEnd = "</trkseg></trk>"
	gpxTail     = gpxTrackEnd + "</gpx>\n"
)

// gpxTracks gives each source a track. GPX cannot interleave them, so one source's
// points are written as they come, and the others' wait for a final report or
// for [longestLine] of them.
type gpxTracks struct {
	bySource map[string]*gpxTrack
	open     *gpxTrack
	begun    bool // the document has a track, which the next one must end
}

type gpxTrack struct {
	waiting []byte
	points  int
	// The latest point.
	time     pseudorange.Time
	position geo.Vec
}

func gpxLayout() layout {
	g := &gpxTracks{bySource: map[string]*gpxTrack{}}
	return layout{
		head: gpxHead, tail: gpxTail, seam: gpxTrackEnd, empty: gpxHead + "</gpx>\n", write: g.write,
		enter:  func(begun bool) { g.begun = begun },
		recall: func(r *Report) { g.begun = true; _ = g.write(new(bytes.Buffer), r) },
		forget: func(source string) { delete(g.bySource, source) },
	}
}

func (g *gpxTracks) write(out *bytes.Buffer, r *Report) error {
	if r.Estimate != nil {
		if err := needEarth(r, "GPX"); err != nil {
			return err
		}
	}
	t := cmp.Or(g.bySource[r.Source], new(gpxTrack))
	g.bySource[r.Source] = t
	if t.isNews(r) {
		t.waiting = appendGPXPoint(t.waiting, newRecord(r))
		t.points++
		t.time, t.position = r.Time, r.Estimate.Position
	}
	streaming := g.begun && g.open == t
	if t.points == 0 || !streaming && g.begun && g.open != nil && !r.Final && t.points < longestLine {
		return nil
	}
	if !streaming {
		if g.begun {
			out.WriteString(gpxTrackEnd)
		}
		fmt.Fprintf(out, "<trk><name>%s</name><trkseg>", xmlText(cmp.Or(r.Source, "track")))
	}
	out.Write(t.waiting)
	t.waiting, t.points, g.open = t.waiting[:0], 0, t
	return nil
}

// isNews reports whether a report continues the track. A final one may repeat the
// latest point, or close a rest that ended before it.
func (t *gpxTrack) isNews(r *Report) bool {
	switch {
	case !placed(r):
		return false
	case !r.Final:
		return r.State != estimator.Stale
	}
	return t.position == geo.Vec{} || r.Time > t.time || r.Time == t.time && r.Estimate.Position != t.position
}

func appendGPXPoint(b []byte, rec *record) []byte {
	p := rec.Position
	b = fmt.Appendf(b, `<trkpt lat="%.9f" lon="%.9f">`, *p.Lat, wrapLongitude(float64(*p.Lon)))
	if p.HeightMSL != nil {
		b = fmt.Appendf(b, "<ele>%.4f</ele>", *p.HeightMSL)
	}
	if rec.Time != "" {
		b = fmt.Appendf(b, "<time>%s</time>", rec.Time)
	}
	if p.HeightMSL != nil {
		b = fmt.Appendf(b, "<geoidheight>%.4f</geoidheight>", rec.SeaLevel.Separation)
	}
	b = append(b, "<extensions>"...)
	for _, f := range rec.facts() {
		b = fmt.Appendf(b, "<fix99:%s>%s</fix99:%[1]s>", f.name, f.value)
	}
	return append(b, "</extensions></trkpt>\n"...)
}
