package archive

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"
)

// A workbook (.xlsx, ECMA-376) is a zip archive of XML parts. Its sheets refer to
// a list of strings, and to styles that tell a date from another number.

const workbookPart = "xl/workbook.xml"

// Limits on a part that is held in memory, as all but the sheets are. Its items are
// tags and attributes, of which a plain string has four.
const (
	maxPart        = 64 << 20 // bytes
	maxStringItems = 5_000_000
	maxOtherItems  = 1_000_000
)

type workbook struct {
	strings []sharedString
	styles  []format
	from04  bool // days count from 1904, as on old Macs
}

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
	err := errors.Join(readPart(z, workbookPart, maxOtherItems, &index), readPart(z, "xl/_rels/workbook.xml.rels", maxOtherItems, &links),
		book.readStrings(z), book.readStyles(z))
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
func readPart[T any](z *zip.Reader, name string, maxItems int, into *T) error {
	f := find(z, name)
	if f == nil {
		return nil
	}
	if f.UncompressedSize64 > maxPart {
		return fmt.Errorf("the workbook's %s is larger than the limit of %d MiB; save the sheet as CSV", name, maxPart>>20)
	}
	var items itemCount
	r, err := open(f)
	if err == nil {
		_, err = io.Copy(&items, r)
	}
	if int(items) > maxItems {
		return fmt.Errorf("the workbook's %s has more than the limit of %d tags and attributes; save the sheet as CSV", name, maxItems)
	}
	if err == nil {
		r, err = open(f)
	}
	if err == nil {
		err = xml.NewDecoder(r).Decode(into)
	}
	if err != nil {
		return fmt.Errorf("the workbook's %s is damaged", name)
	}
	return nil
}

// itemCount counts the tags and attributes in XML, far faster than they are parsed.
type itemCount int

func (n *itemCount) Write(p []byte) (int, error) {
	*n += itemCount(bytes.Count(p, []byte("<")) + bytes.Count(p, []byte("=")))
	return len(p), nil
}

// sharedString keeps the text of a [richText].
type sharedString string

func (s *sharedString) UnmarshalXML(d *xml.Decoder, start xml.StartElement) error {
	var text richText
	err := d.DecodeElement(&text, &start)
	*s = sharedString(text.String())
	return err
}

func (b *workbook) readStrings(z *zip.Reader) error {
	var part struct {
		Items []sharedString `xml:"si"`
	}
	err := readPart(z, "xl/sharedStrings.xml", maxStringItems, &part)
	b.strings = part.Items
	return err
}

func (b *workbook) readStyles(z *zip.Reader) error {
	type entry struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	var part struct {
		Own   []entry `xml:"numFmts>numFmt"`
		Cells []entry `xml:"cellXfs>xf"`
	}
	err := readPart(z, "xl/styles.xml", maxOtherItems, &part)
	own := map[int]format{}
	for _, f := range part.Own {
		own[f.ID] = format{styleOf(f.Code), unitOf(f.Code)}
	}
	for _, f := range part.Cells {
		s, ok := own[f.ID]
		if !ok {
			s.style = builtInStyle(f.ID)
		}
		b.styles = append(b.styles, s)
	}
	return err
}
