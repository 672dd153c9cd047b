package decode

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"fix99/ingest/internal/android"
	"fix99/ingest/internal/demux"
	"fix99/ingest/internal/dwm1001"
	"fix99/ingest/internal/gpsd"
	"fix99/ingest/internal/gpx"
	"fix99/ingest/internal/kit"
	"fix99/ingest/internal/product"
	"fix99/ingest/internal/rinex"
	"fix99/ingest/internal/rtklib"
	"fix99/ingest/internal/table"
	"fix99/ingest/internal/wire"
	"fix99/replay"
)

// formats are tried in this order: those with the surest signs come first.
var formats = []wire.Format{
	product.ANTEX,
	product.SP3,
	product.Clock,
	product.Bias,
	rinex.Observation,
	rinex.Navigation,
	demux.Ephemerides,
	android.Format,
	demux.Format,
	gpsd.Format,
	gpx.Format,
	rtklib.Format,
	dwm1001.Format,
	kit.Text,
	kit.LinkTrack,
	table.Format,
}

// formatOf returns the format of a stream that starts with head, or nil. last
// says that head is all of it, so that its last line is complete.
func formatOf(head []byte, s *wire.Stream, last bool) *wire.Format {
	head = ToUTF8(head)
	if last {
		head = append(slices.Clip(head), '\n')
	}
	if container(head) != "" {
		return nil
	}
	for i := range formats {
		if formats[i].Sniff(head, s) {
			return &formats[i]
		}
	}
	return nil
}

// rank returns a format's place in the order of their signs. Those of one name share the last.
func rank(f *wire.Format) (place int) {
	for i := range formats {
		if formats[i].Name == f.Name {
			place = i
		}
	}
	return place
}

// resemblesSurer reports whether a format that comes before f has a hint for head.
func resemblesSurer(f *wire.Format, head []byte, s *wire.Stream) bool {
	head = ToUTF8(head)
	return slices.ContainsFunc(formats[:rank(f)], func(other wire.Format) bool {
		return other.Name != f.Name && other.Hint != nil && other.Hint(head, s) != ""
	})
}

// IsAid reports whether a file that starts with head only serves other inputs.
func IsAid(head []byte, settings wire.Settings) bool {
	format := formatOf(head, &wire.Stream{Run: &wire.Run{Settings: settings}}, false)
	return format != nil && format.Aid
}

// Recognize reports whether a sample of a live stream has a known format.
func Recognize(sample []byte) bool {
	return formatOf(sample, &wire.Stream{Run: &wire.Run{}, Live: true}, false) != nil
}

// container says what to do with a kind of file that wraps data and is not read.
func container(head []byte) string {
	for _, c := range []struct{ magic, remedy string }{
		{"\xd0\xcf\x11\xe0", "this is an .xls workbook, or one with a password; save the sheet as .xlsx or CSV"},
		{"7z\xbc\xaf", "this is a 7-Zip archive; unpack it"},
		{"\xfd7zXZ", "this is packed with xz; unpack it"},
		{"\x28\xb5\x2f\xfd", "this is packed with zstd; unpack it"},
	} {
		if bytes.HasPrefix(head, []byte(c.magic)) {
			return c.remedy
		}
	}
	const tarMagicAt = 257
	if bytes.HasPrefix(head[min(tarMagicAt, len(head)):], []byte("ustar")) {
		return "this is a tar archive; unpack it"
	}
	if replay.IsRecording(head) {
		return "this is a recording; give it alone, as a file"
	}
	return ""
}

// unknownFormat says why no format claims head.
func unknownFormat(head []byte, s *wire.Stream) string {
	const unknown = "unknown format: "
	if remedy := container(head); remedy != "" {
		return unknown + remedy
	}
	head = append(slices.Clip(head), '\n')
	var names []string
	for _, f := range formats {
		if f.Hint != nil {
			if hint := f.Hint(head, s); hint != "" {
				return unknown + hint
			}
		}
		if !slices.Contains(names, f.Name) {
			names = append(names, f.Name)
		}
	}
	what := "the content is"
	if len(head) > wire.MaxHead {
		what = fmt.Sprintf("the first %d bytes, in which a format must show, are", wire.MaxHead)
	}
	return unknown + what + " none of: " + strings.Join(names, ", ")
}
