package decode

import (
	"strings"
	"testing"

	"fix99/geo"
	"fix99/ingest/internal/kit"
	"fix99/ingest/internal/wire"
)

// The end of a kit's line can look like a header of numbered anchors.
func TestAKitIsKnownFromAnyByteOn(t *testing.T) {
	anchors := &wire.Anchors{Positions: map[string]geo.Vec{"0": {}, "1": {}, "2": {}}}
	for _, line := range []string{
		"AT+RANGE=tid:0,mask:07,seq:1,range:(292,436,553,0),ancid:(0,1,2,-1)\r\n",
		"{\"id\":0,\"range\":[292,436,553,0,0,0,0,0]}\r\n",
		"mc 01 00000b71 00000000 00000000 00000000 0001 02 00000000 t0:0\r\n",
	} {
		for start := range len(line) {
			text := []byte("Hello\r\n" + line[start:] + strings.Repeat(line, 2))
			s := &wire.Stream{Run: &wire.Run{Settings: wire.Settings{Anchors: anchors}}, Live: true}
			var format *wire.Format
			for end := 0; format == nil; end++ {
				format = formatOf(text[:end], s, false)
			}
			if format.Name != kit.Text.Name {
				t.Errorf("%q is taken for %s", text, format.Name)
			}
		}
	}
}
