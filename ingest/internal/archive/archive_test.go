package archive

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"testing"
	"testing/iotest"
)

func zipped(namesAndContents ...string) string {
	var b bytes.Buffer
	z := zip.NewWriter(&b)
	for i := 0; i < len(namesAndContents); i += 2 {
		w, _ := z.Create(namesAndContents[i])
		_, _ = io.WriteString(w, namesAndContents[i+1])
	}
	_ = z.Close() // a buffer cannot fail
	return b.String()
}

func gzipped(text string) string {
	var b bytes.Buffer
	z := gzip.NewWriter(&b)
	_, _ = io.WriteString(z, text)
	_ = z.Close()
	return b.String()
}

func unpacked(data string) (string, error) {
	c, err := Unpack(iotest.HalfReader(strings.NewReader(data)), 0)
	if err != nil {
		return "", err
	}
	text, err := io.ReadAll(c)
	return string(text), err
}

func sample(t testing.TB, name string) string {
	t.Helper()
	data, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// The samples hold this text, packed by ncompress and bzip2. At 10 bits the table
// of compress fills, and is emptied when the text changes its kind.
func sampleText() string {
	var b strings.Builder
	for i := range 1500 {
		fmt.Fprintf(&b, "%d,aaaaaaaa\n", i%50)
	}
	for i := range 1500 {
		fmt.Fprintf(&b, "%X;XYZXYZ\n", i%7*1000)
	}
	return b.String()
}

func TestPackings(t *testing.T) {
	want := sampleText()
	for name, data := range map[string]string{
		"compress": sample(t, "text.Z"), "compress -b 10": sample(t, "text10.Z"), "bzip2": sample(t, "text.bz2"),
		"zip of .Z":   zipped("folder/", "", "__MACOSX/._a", "junk", "folder/a", sample(t, "text.Z")),
		"gzip of zip": gzipped(zipped("a.gz", gzipped(want))), "none": want,
	} {
		if got, err := unpacked(data); err != nil || got != want {
			t.Errorf("%s: got %d bytes and %v, want %d", name, len(got), err, len(want))
		}
	}
	for _, text := range []string{"", "B", "BZh,x,y\n", "PK,x,y\n"} {
		if got, err := unpacked(text); err != nil || got != text {
			t.Errorf("%q: got %q and %v", text, got, err)
		}
	}
}

func TestRefusals(t *testing.T) {
	whole := zipped("a", sampleText())
	for want, data := range map[string]string{
		"limit of 4 layers":    gzipped(gzipped(gzipped(gzipped(gzipped("x"))))),
		"it holds a, b":        zipped("a", "1", "b", "2"),
		"damaged or cut short": whole[:len(whole)/2],
		"no .xlsx workbook":    zipped("mimetype", "application/vnd.oasis.opendocument.spreadsheet"),
		".Z data is damaged":   "\x1f\x9d\x90\xff\xff\xff",
		"archive is empty":     zipped("a/", ""),
	} {
		if _, err := unpacked(data); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestExpansionIsLimitedAcrossLayers(t *testing.T) {
	gigabyte := strings.Repeat(gzipped(strings.Repeat("0", 1<<20)), 1<<10)
	for _, data := range []string{gzipped(gigabyte), zipped("a.gz", gigabyte)} {
		c, err := Unpack(strings.NewReader(data), 0)
		if err != nil {
			t.Fatal(err)
		}
		if n, err := io.Copy(io.Discard, c); !errors.Is(err, errExpansion) || n > 2*grace {
			t.Errorf("got %d bytes and %v", n, err)
		}
	}
}

func book(properties, rows string) string {
	return zipped(
		workbookPart, `<workbook xmlns:r="urn:r">`+properties+`<sheets><sheet name="Blank" r:id="a"/><sheet name="Data" r:id="b"/>`+
			`<sheet name="Old" state="hidden" r:id="c"/></sheets></workbook>`,
		"xl/_rels/workbook.xml.rels", `<Relationships><Relationship Id="a" Target="worksheets/1.xml"/>`+
			`<Relationship Id="b" Target="/xl/worksheets/2.xml"/><Relationship Id="c" Target="worksheets/3.xml"/></Relationships>`,
		"xl/sharedStrings.xml", `<sst><si><t>time</t></si><si><r><t>8' </t></r><r><t>2"</t></r><rPh><t>sound</t></rPh></si></sst>`,
		"xl/styles.xml", `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="yyyy\-mm\-dd\ hh:mm:ss.000"/>`+
			`<numFmt numFmtId="165" formatCode="[Red]0.0 &quot;yds&quot;"/></numFmts><cellXfs><xf numFmtId="0"/><xf numFmtId="164"/>`+
			`<xf numFmtId="21"/><xf numFmtId="46"/><xf numFmtId="165"/></cellXfs></styleSheet>`,
		"xl/worksheets/1.xml", `<worksheet><sheetData><row r="1"><c r="A1" s="1"/></row></sheetData></worksheet>`,
		"xl/worksheets/2.xml", "<worksheet><sheetData>"+rows+"</sheetData></worksheet>",
		"xl/worksheets/3.xml", `<worksheet><sheetData><row><c><v>1</v></c></row></sheetData></worksheet>`)
}

const sampleRows = `<row r="2"><c r="A2" t="s"><v>0</v></c><c r="D2" t="inlineStr"><is><t>a,b</t></is></c></row>` +
	`<row r="3"><c r="B3" t="s"><v>1</v></c><c r="C3"><f>1/4</f><v>0.25</v></c></row>` +
	`<row><c s="1"><v>46023.500002893519</v></c><c s="2"><v>0.75</v></c><c s="3"><v>1.5</v></c><c s="4"><v>2.5</v></c></row>`

func TestWorkbook(t *testing.T) {
	const want = "\ntime,,,\"a,b\"\n,\"8' 2\"\"\",0.25,\n2026-01-01T12:00:00.250,18:00:00.000,129600,2.5 yds\n"
	if got, err := unpacked(book("", sampleRows)); err != nil || got != want {
		t.Errorf("got %q and %v, want %q", got, err, want)
	}
	if got, _ := unpacked(book(`<workbookPr date1904="1"/>`, sampleRows)); !strings.Contains(got, "2030-01-02T12") {
		t.Errorf("counting from 1904, got %q", got)
	}
	for _, bad := range []string{`<row><c t="s"><v>2</v></c></row>`, `<row r="9999999"><c><v>1</v></c></row>`, `<row><c r="ZZZZ1"><v>1</v></c></row>`, "<row>"} {
		if got, err := unpacked(book("", sampleRows+bad)); got != want || !strings.Contains(fmt.Sprint(err), "damaged after row 4") {
			t.Errorf("%s: got %q and %v", bad, got, err)
		}
	}
}

func TestUnitsInNumberFormats(t *testing.T) {
	for code, want := range map[string]string{
		`0.00" ft"`: "ft", `#,##0\ \m\m`: "mm", `General"µs"`: "µs", `0.0\"`: `"`, `[$-409]0.0 "cm";[Red]\-0.0 "cm"`: "cm", `0.0" m"_);\(0.0" m"\)`: "m",
		`0.00`: "", `0.0,"km"`: "", `0%`: "", `0.0"N";0.0"S"`: "", `0.0"°"`: "", `"A"0`: "", `0.00E+00`: "", `@`: "",
	} {
		if got := unitOf(code); got != want {
			t.Errorf("%s: got %q, want %q", code, got, want)
		}
	}
}

func TestEastAsianAndThaiTimes(t *testing.T) {
	b := new(workbook)
	for _, id := range []int{27, 33, 36, 50, 58, 76} {
		f := format{style: builtInStyle(id)}
		if got := b.number("", 0.75, f) + " " + b.number("", 46023.5, f); got != "18:00:00.000 2026-01-01T12:00:00.000" {
			t.Errorf("format %d gives %s", id, got)
		}
	}
}

func TestWorkbooksHaveLimitsOnItems(t *testing.T) {
	for part, text := range map[string]string{
		"xl/sharedStrings.xml":       "<sst>" + strings.Repeat("<si/>", maxStringItems),
		"xl/styles.xml":              "<styleSheet " + strings.Repeat(`a="" `, maxOtherItems),
		"xl/_rels/workbook.xml.rels": strings.Repeat("<a>", maxOtherItems+1),
	} {
		if _, err := unpacked(zipped(workbookPart, "<workbook/>", part, text)); !strings.Contains(fmt.Sprint(err), "tags and attributes") {
			t.Errorf("%s: got %v", part, err)
		}
	}
	if _, err := unpacked(book("", sampleRows+strings.Repeat("<a>", maxDepth)+strings.Repeat("</a>", maxDepth))); err == nil {
		t.Error("a sheet may nest without limit")
	}
}

func FuzzUnpack(f *testing.F) {
	f.Add(sample(f, "text10.Z"))
	f.Add(zipped("a", gzipped("text")))
	f.Add(sampleRows)
	f.Fuzz(func(t *testing.T, data string) {
		if strings.HasPrefix(data, "<") {
			data = book("", data)
		}
		if text, _ := unpacked(data); len(text) > 2*grace+maxRatio*len(data) {
			t.Errorf("%d bytes gave %d", len(data), len(text))
		}
	})
}
