package demux

import (
	"bytes"
	"fmt"
	"reflect"
	"slices"
	"testing"

	"fix99/ingest/internal/bitfield"
)

var (
	navPVT   = ubxFrame(1, 7, bytes.Repeat([]byte{0xD3, 0, '$', 0xB5}, 23)) // full of false starts
	position = rtcmFrame(1005, func(w *bitfield.Writer) { w.Put(20, 0xB562) })
)

// divided describes what a framer makes of data.
func divided(t *testing.T, data []byte, chunk int) (events []string, text []byte) {
	t.Helper()
	f := framer{
		text:  func(p []byte) error { text = append(text, p...); return nil },
		frame: func(p protocol, _ []byte) { events = append(events, protocols[p].name) },
		damaged: func(_ protocol, _ []byte, offset int64) {
			events = append(events, fmt.Sprint("damaged at ", offset))
		},
	}
	for p := range slices.Chunk(data, chunk) {
		must(t, f.write(p))
	}
	f.flush(false)
	return events, text
}

func TestFramer(t *testing.T) {
	plain := ubxFrame(1, 7, make([]byte, 92))
	flipped, headless := slices.Clone(plain), slices.Clone(position)
	flipped[20], headless[0] = 1, 0xD2
	for name, c := range map[string]struct {
		parts  [][]byte
		events []string
		text   []byte
	}{
		"mixed":                {[][]byte{gga(0), navPVT, position, gga(1)}, []string{"UBX", "RTCM 3"}, append(gga(0), gga(1)...)},
		"a flipped bit":        {[][]byte{plain, flipped, plain}, []string{"UBX", "damaged at 100", "UBX"}, flipped},
		"lost bytes":           {[][]byte{plain, plain[:30], position, plain}, []string{"UBX", "damaged at 100", "RTCM 3", "UBX"}, plain[:30]},
		"a lost header":        {[][]byte{position, headless, position}, []string{"RTCM 3", "damaged at 10", "RTCM 3"}, headless},
		"joined in mid-frame":  {[][]byte{navPVT[9:], position}, []string{"RTCM 3"}, navPVT[9:]},
		"a false start at end": {[][]byte{{0xD3, 3, 0xFF}, position, gga(0)}, []string{"RTCM 3"}, append([]byte{0xD3, 3, 0xFF}, gga(0)...)},
	} {
		for _, chunk := range []int{1, 7, 1000} {
			if events, text := divided(t, slices.Concat(c.parts...), chunk); !slices.Equal(events, c.events) || !bytes.Equal(text, c.text) {
				t.Errorf("%s by %d: got %q and %q, want %q and %q", name, chunk, events, text, c.events, c.text)
			}
		}
	}
}

func FuzzStream(f *testing.F) {
	f.Add(slices.Concat(gga(0), navPVT, position, gga(1), navPVT[:50], gga(2), ubxFrame(2, 0x15, make([]byte, 16))), uint8(3))
	f.Fuzz(func(t *testing.T, data []byte, chunk uint8) {
		s, whole := newStream()
		wholeErr := decode(t, s, data, len(data)+1)
		s, cut := newStream()
		cutErr := decode(t, s, data, int(chunk)+1)
		if !reflect.DeepEqual(whole, cut) || fmt.Sprint(wholeErr) != fmt.Sprint(cutErr) {
			t.Errorf("whole: %v, %v\nin chunks: %v, %v", whole, wholeErr, cut, cutErr)
		}
	})
}

func BenchmarkFramerOnText(b *testing.B) {
	text := bytes.Repeat(gga(0), 800)
	f := framer{text: func([]byte) error { return nil }}
	b.SetBytes(int64(len(text)))
	for b.Loop() {
		must(b, f.write(text))
	}
}
