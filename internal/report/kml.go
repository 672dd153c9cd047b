package report

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"fmt"
	"strings"

	"fix99/estimator"
)

// The output is one KML 2.2 Document, with a line for each report. Colours are aabbggrr.
const (
	kmlHead = xml.Header + `<kml xmlns="http://www.opengis.net/kml/2.2"><Document id="fix99">` +
		`<Style id="position"><IconStyle><scale>0.3</scale></IconStyle><LabelStyle><scale>0</scale></LabelStyle></Style>` +
		`<Style id="result"><IconStyle><scale>1</scale></IconStyle></Style>` +
		`<Style id="region"><LineStyle><color>ffb27200</color></LineStyle><PolyStyle><color>60e9b456</color></PolyStyle></Style>` +
		`<Style id="track"><LineStyle><color>ffb27200</color><width>3</width></LineStyle></Style>` + "\n"
	kmlTail = "</Document></kml>\n"
)

func kmlLayout() layout {
	w := ways{}
	return layout{head: kmlHead, tail: kmlTail, write: w.writeKML, recall: w.recall, forget: w.forget}
}

// writeKML writes the way there when that is due, the position, and for a final
// report the horizontal region.
func (w ways) writeKML(out *bytes.Buffer, r *Report) error {
	if r.Estimate == nil {
		return nil
	}
	if err := needEarth(r, "KML"); err != nil {
		return err
	}
	rec, name := newRecord(r), xmlText(cmp.Or(r.Source, "position"))
	if !placed(r) {
		return nil
	}
	start := out.Len()
	if line := w.follow(r, *rec.Position.Lon, *rec.Position.Lat); line != nil {
		fmt.Fprintf(out, `<Placemark><name>%s: track</name><styleUrl>#track</styleUrl><LineString><tessellate>1</tessellate>%s</LineString></Placemark>`,
			name, kmlCoordinates(line))
	}
	if r.State != estimator.Stale || r.Final {
		writeKMLPoint(out, rec, name)
	}
	if r.Final {
		fmt.Fprintf(out, `<Placemark><name>%s: %s region</name><styleUrl>#region</styleUrl><Polygon><outerBoundaryIs><LinearRing>%s</LinearRing></outerBoundaryIs></Polygon></Placemark>`,
			name, Percent(r.Confidence), kmlCoordinates(outline(r)))
	}
	if out.Len() > start {
		out.WriteByte('\n')
	}
	return nil
}

// writeKMLPoint gives the altitude above sea level, as KML has it. A viewer draws
// the point on the ground all the same, since its terrain would hide many.
func writeKMLPoint(out *bytes.Buffer, rec *record, name string) {
	fmt.Fprintf(out, "<Placemark><name>%s</name>", name)
	if rec.Time != "" {
		fmt.Fprintf(out, "<TimeStamp><when>%s</when></TimeStamp>", rec.Time)
	}
	style := "position"
	if rec.Final {
		style = "result"
	}
	fmt.Fprintf(out, "<styleUrl>#%s</styleUrl><ExtendedData>", style)
	for _, f := range rec.facts() {
		fmt.Fprintf(out, `<Data name="%s"><value>%s</value></Data>`, f.name, f.value)
	}
	p := rec.Position
	fmt.Fprintf(out, "</ExtendedData><Point><coordinates>%.9f,%.9f", *p.Lon, *p.Lat)
	if p.HeightMSL != nil {
		fmt.Fprintf(out, ",%.4f", *p.HeightMSL)
	}
	out.WriteString("</coordinates></Point></Placemark>")
}

func kmlCoordinates(points [][2]number) string {
	tuples := make([]string, len(points))
	for i, p := range points {
		tuples[i] = fmt.Sprintf("%.9f,%.9f", wrapLongitude(float64(p[0])), p[1])
	}
	return "<coordinates>" + strings.Join(tuples, " ") + "</coordinates>"
}

// xmlText makes text from the input safe in an element or an attribute.
func xmlText(s string) string {
	var b strings.Builder
	_ = xml.EscapeText(&b, []byte(Printable(s))) // a builder never fails
	return b.String()
}
