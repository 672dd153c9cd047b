package archive

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"regexp"
	"slices"
	"strings"
)

// A workbook (.xlsx, ECMA-376) is a zip archive of XML parts. Its sheets refer to
// a list of strings, and to styles that tell a date from another number.

const workbookPart = "xl/workbook.xml"

// maxPart is the bytes of a part that is held in memory, as all but the sheets are.
const maxPart = 64 << 20

type workbook struct {
	strings []string
	styles  []style
	from04  bool // days count from 1904, as on old Macs
}

// style is how a cell shows its number.
type style uint8

const (
	plain   style = iota
	date          // perhaps with a time
	daytime       // a time without a date
	elapsed       // hours that go past 24
)

// richText is a string that may come in runs of different fonts.
type richText struct {
	Text string   `xml:"t"`
	Runs []string `xml:"r>t"`
}

func (t *richText) String() string { return t.Text + strings.Join(t.Runs, "") }

// sheets lists those that are shown and hold something.
func sheets(z *zip.Reader) ([]Member, error) {
	var index struct {
		Properties struct {
			From04 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Sheets []struct {
			Name  string `xml:"name,attr"`
			ID    string `xml:"id,attr"`
			State string `xml:"state,attr"`
		} `xml:"sheets>sheet"`
	}
	var links struct {
		List []relationship `xml:"Relationship"`
	}
	book := new(workbook)
	err := errors.Join(readPart(z, workbookPart, &index), readPart(z, "xl/_rels/workbook.xml.rels", &links), book.readStrings(z), book.readStyles(z))
	if err != nil {
		return nil, err
	}
	book.from04 = index.Properties.From04
	parts := partsByID(z, links.List)
	var members []Member
	for _, s := range index.Sheets {
		part := parts[s.ID]
		delete(parts, s.ID)
		if part == nil || strings.HasSuffix(strings.ToLower(s.State), "hidden") {
			continue
		}
		source := member(part, len(z.File))
		m := Member{Name: s.Name, allowance: source.allowance, open: func() (io.Reader, error) { return book.openSheet(&source) }}
		if !isEmpty(&m) {
			members = append(members, m)
		}
	}
	if members == nil {
		return nil, errors.New("the workbook is empty")
	}
	return members, nil
}

type relationship struct {
	ID     string `xml:"Id,attr"`
	Target string `xml:"Target,attr"`
}

// partsByID gives each part to one relationship at most.
func partsByID(z *zip.Reader, links []relationship) map[string]*zip.File {
	named, parts := map[string]*zip.File{}, map[string]*zip.File{}
	for _, f := range z.File {
		named[f.Name] = f
	}
	for _, link := range links {
		name, absolute := strings.CutPrefix(link.Target, "/")
		if !absolute {
			name = path.Join("xl", name)
		}
		parts[link.ID] = named[name]
		delete(named, name)
	}
	return parts
}

func isEmpty(m *Member) bool {
	r, err := m.Open()
	if err == nil {
		_, err = io.ReadFull(r, make([]byte, 1))
	}
	return errors.Is(err, io.EOF)
}

// readPart decodes a part, if the workbook has it.
func readPart[T any](z *zip.Reader, name string, into *T) error {
	f := find(z, name)
	if f == nil {
		return nil
	}
	if f.UncompressedSize64 > maxPart {
		return fmt.Errorf("the workbook's %s is larger than the limit of %d MiB; save the sheet as CSV", name, maxPart>>20)
	}
	r, err := open(f)
	if err == nil {
		err = xml.NewDecoder(r).Decode(into)
	}
	if err != nil {
		return fmt.Errorf("the workbook's %s is damaged", name)
	}
	return nil
}

func (b *workbook) readStrings(z *zip.Reader) error {
	var part struct {
		Items []richText `xml:"si"`
	}
	err := readPart(z, "xl/sharedStrings.xml", &part)
	for _, item := range part.Items {
		b.strings = append(b.strings, item.String())
	}
	return err
}

func (b *workbook) readStyles(z *zip.Reader) error {
	type format struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	var part struct {
		Own   []format `xml:"numFmts>numFmt"`
		Cells []format `xml:"cellXfs>xf"`
	}
	err := readPart(z, "xl/styles.xml", &part)
	own := map[int]style{}
	for _, f := range part.Own {
		own[f.ID] = styleOf(f.Code)
	}
	for _, f := range part.Cells {
		s, ok := own[f.ID]
		if !ok {
			s = builtInStyle(f.ID)
		}
		b.styles = append(b.styles, s)
	}
	return err
}

// builtInStyle follows the table of ECMA-376 part 1, §18.8.30.
func builtInStyle(id int) style {
	switch {
	case slices.Contains([]int{14, 15, 16, 17, 22}, id):
		return date
	case slices.Contains([]int{18, 19, 20, 21, 45, 47}, id):
		return daytime
	case id == 46:
		return elapsed
	}
	return plain
}

// In a format's code, literals are quoted or escaped, and colours and locales are bracketed.
var elapsedCode, literalCode = regexp.MustCompile(`\[(h+|m+|s+)\]`), regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]]*\]`)

func styleOf(code string) style {
	code = strings.ToLower(code)
	switch bare := literalCode.ReplaceAllString(code, ""); {
	case elapsedCode.MatchString(code):
		return elapsed
	case bare == "standard": // LibreOffice's General in some languages
		return plain
	case strings.ContainsAny(bare, "yd"):
		return date
	case strings.ContainsAny(bare, "hs"):
		return daytime
	}
	return plain
}
