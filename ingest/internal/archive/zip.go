package archive

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"slices"
	"strings"
	"time"

	"fix99/ingest/internal/message"
)

// Member is a file in a zip archive, or a workbook's sheet as CSV.
type Member struct {
	Name     string
	Size     int64     // or 0 if unknown
	Modified time.Time // or zero

	open      func() (io.Reader, error)
	allowance int64 // of content, through any further packings
}

type memberReader struct {
	io.Reader
	allowance int64
}

// AllowanceOf returns how long the content of an open member may be, which goes by
// its length in the archive. For any other reader it returns 0.
func AllowanceOf(r io.Reader) int64 {
	if m, ok := r.(*memberReader); ok {
		return m.allowance
	}
	return 0
}

// Close has nothing to free.
func (*memberReader) Close() error { return nil }

// Open returns the member's bytes, which may be packed again.
func (m *Member) Open() (io.ReadCloser, error) {
	r, err := m.open()
	if err != nil {
		return nil, err
	}
	return &memberReader{&limiter{counter{reader: r}, func() int64 { return m.allowance }}, m.allowance}, nil
}

// Members lists those of a regular file, or none if it is no archive.
func Members(name string) ([]Member, error) {
	info, err := os.Stat(name)
	if err != nil || !info.Mode().IsRegular() {
		return nil, nil
	}
	magic := make([]byte, len(zipMagic))
	if _, err := fileAt(name).ReadAt(magic, 0); err != nil || string(magic) != zipMagic {
		return nil, nil
	}
	return list(fileAt(name), info.Size())
}

// fileAt is a path that is opened for each read, so that any number of archives
// can wait their turn.
type fileAt string

func (name fileAt) ReadAt(p []byte, offset int64) (int, error) {
	f, err := os.Open(string(name))
	if err != nil {
		return 0, err
	}
	n, err := f.ReadAt(p, offset)
	_ = f.Close() // it was only read
	return n, err
}

const maxMembers = 10000

// list returns one member or more.
func list(r io.ReaderAt, size int64) ([]Member, error) {
	z, err := zip.NewReader(r, size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // no member is ever written to disk
		return nil, errors.New("the zip archive or workbook is damaged or cut short")
	}
	if len(z.File) > maxMembers {
		return nil, fmt.Errorf("the archive has more than the limit of %d members", maxMembers)
	}
	var packed uint64
	for _, f := range z.File {
		if packed += min(f.CompressedSize64, uint64(size)+1); packed > uint64(size) {
			return nil, errors.New("the zip archive is damaged: its members overlap")
		}
	}
	if find(z, workbookPart) != nil {
		return sheets(z)
	}
	if find(z, "mimetype") != nil || find(z, "[Content_Types].xml") != nil {
		return nil, errors.New("this is an office document, but no .xlsx workbook; save the sheet as .xlsx or CSV")
	}
	var members []Member
	for _, f := range z.File {
		if !isClutter(f) {
			members = append(members, member(f, len(z.File)))
		}
	}
	if members == nil {
		return nil, errors.New("the zip archive is empty")
	}
	return members, nil
}

// member returns a file of an archive that has so many.
func member(f *zip.File, files int) Member {
	const firstYear = 1980 // of the format, and so what programs write for no time
	m := Member{
		Name: strings.ReplaceAll(f.Name, `\`, "/"), open: func() (io.Reader, error) { return open(f) },
		allowance: grace/int64(files) + maxRatio*int64(f.CompressedSize64),
	}
	m.Size = int64(min(f.UncompressedSize64, uint64(m.allowance)))
	if f.Modified.Year() > firstYear {
		m.Modified = f.Modified
	}
	return m
}

func open(f *zip.File) (io.Reader, error) {
	const encrypted = 1
	if f.Flags&encrypted != 0 {
		return nil, errors.New("it is protected by a password; unpack it")
	}
	r, err := f.Open()
	if errors.Is(err, zip.ErrAlgorithm) {
		err = errors.New("it is packed by another method than deflate; unpack it")
	}
	return r, err
}

func find(z *zip.Reader, name string) *zip.File {
	if i := slices.IndexFunc(z.File, func(f *zip.File) bool { return strings.EqualFold(f.Name, name) }); i >= 0 {
		return z.File[i]
	}
	return nil
}

// isClutter reports whether a member is a folder, a link, empty, or a file manager's own.
func isClutter(f *zip.File) bool {
	return !f.Mode().IsRegular() || f.UncompressedSize64 == 0 || strings.HasPrefix(path.Base(f.Name), ".") || path.Base(f.Name) == "Thumbs.db"
}

// Names lists the first few members, for a message.
func Names(members []Member) string {
	const most = 8
	var names []string
	for _, m := range members[:min(len(members), most)] {
		names = append(names, message.Printable(m.Name))
	}
	if len(members) > most {
		names = append(names, fmt.Sprintf("and %d more", len(members)-most))
	}
	return strings.Join(names, ", ")
}
