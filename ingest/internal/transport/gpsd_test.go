package transport

import (
	"bufio"
	"bytes"
	"io"
	"strings"
	"testing"
	"testing/iotest"
)

// dataOf returns what a stream from gpsd holds besides its messages.
func dataOf(r io.Reader) (data []byte) {
	w := &gpsdWatch{pieces: bufio.NewScanner(r)}
	w.pieces.Split(splitGPSD)
	for piece, err := w.next(); err == nil; piece, err = w.next() {
		data = append(data, piece...)
	}
	return data
}

func TestBinaryPacketsPassBetweenGPSDsMessages(t *testing.T) {
	const packet, note = "\xb5\x62\n{\"c\x00{", `{"class":"TPV"}` + "\r\n"
	stream := note + packet + note + packet
	for _, r := range []io.Reader{strings.NewReader(stream), iotest.OneByteReader(strings.NewReader(stream))} {
		if got := dataOf(r); string(got) != packet+packet {
			t.Errorf("got %q", got)
		}
	}
}

func FuzzGPSD(f *testing.F) {
	f.Add([]byte(`{"class":"DEVICES","devices":[{"path":"a"}]}` + "\r\n$GP{\n{\"class\":\"DEVICE\",\"path\":\"a\",\"activated\":0}\n"))
	f.Fuzz(func(t *testing.T, stream []byte) {
		stream = stream[:min(len(stream), 4000)]
		if whole, cut := dataOf(bytes.NewReader(stream)), dataOf(iotest.OneByteReader(bytes.NewReader(stream))); !bytes.Equal(whole, cut) {
			t.Errorf("whole: %q\nbyte by byte: %q", whole, cut)
		}
	})
}
