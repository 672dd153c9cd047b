package transport

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"fix99/ingest/internal/archive"
	"fix99/ingest/internal/message"
)

// unpack returns r's content, which is r itself unless it is packed.
func unpack(r io.Reader) (*bufio.Reader, error) {
	c, err := archive.Unpack(r, 0)
	return c.Reader, err
}

// Members returns the files that a path names within a zip archive, or the sheets
// within a workbook, or none if it does not lead into either. A path that ends at
// the archive names them all. It may go on to one, as in day.zip/rover.obs or
// site.xlsx/Anchors, or to a folder of them.
func Members(path string) ([]*File, error) {
	outer := path
	info, err := os.Stat(outer)
	for err != nil && outer != filepath.Dir(outer) {
		outer = filepath.Dir(outer)
		info, err = os.Stat(outer)
	}
	members, err := archive.Members(outer)
	if members == nil {
		return nil, err
	}
	inner, _ := filepath.Rel(outer, path) // the one begins the other
	inner = filepath.ToSlash(inner)
	var files []*File
	for _, m := range members {
		if inner != "." && m.Name != inner && !strings.HasPrefix(m.Name, inner+"/") {
			continue
		}
		f := &File{Name: message.Printable(outer + "/" + m.Name), Size: m.Size, Modified: info.ModTime().UnixNano(), open: m.Open}
		if !m.Modified.IsZero() {
			f.Modified = m.Modified.UnixNano()
		}
		files = append(files, f)
	}
	if files == nil {
		return nil, fmt.Errorf("there is no such member; %s holds %s", message.Printable(outer), archive.Names(members))
	}
	return files, nil
}

// openPath opens a file, or the one member of an archive that the path names.
func openPath(path string) (io.ReadCloser, error) {
	members, err := Members(path)
	switch {
	case err != nil:
		return nil, err
	case len(members) > 1:
		return nil, fmt.Errorf("it holds %d files or sheets; name one, such as %s or %s", len(members), members[0].Name, members[1].Name)
	case len(members) == 1:
		return members[0].open()
	}
	return os.Open(path)
}

// EndReason is the data of the end event that follows an error in reading.
func EndReason(err error) string {
	switch {
	case errors.Is(err, io.EOF):
		return ""
	case errors.Is(err, io.ErrUnexpectedEOF):
		return "the compressed data is cut short; what came before is used"
	}
	return fmt.Sprintf("reading stopped early: %v", message.Cause(err))
}
