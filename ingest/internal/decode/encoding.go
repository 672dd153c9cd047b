package decode

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"regexp"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// encodingOf returns the encoding of text that is not UTF-8, and the length of
// its byte-order mark.
func encodingOf(head []byte) (enc encoding.Encoding, mark int) {
	little, big := unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	switch {
	case bytes.HasPrefix(head, []byte("\ufeff")):
		return nil, 3
	case bytes.HasPrefix(head, []byte{0xff, 0xfe, 0, 0}):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), 4
	case bytes.HasPrefix(head, []byte{0xff, 0xfe}) && wideWord.Match(head):
		return little, 2
	case bytes.HasPrefix(head, []byte{0xfe, 0xff}) && wideWord.Match(head):
		return big, 2
	case wideASCII.Match(head):
		return little, 0
	case len(head) > 0 && head[0] == 0 && wideASCII.Match(head[1:]):
		return big, 0
	}
	return nil, 0
}

// wideASCII is the start of UTF-16 without a mark. A mark alone proves little,
// since noise on a serial line often starts like one, so wideWord must follow.
var wideASCII, wideWord = regexp.MustCompile(`^([\t-~]\x00){8}`), regexp.MustCompile(`([\t-~]\x00){4}`)

// ToUTF8 returns the start of a stream as its decoder will see it.
func ToUTF8(head []byte) []byte {
	enc, mark := encodingOf(head)
	if enc == nil {
		return head[mark:]
	}
	text, _ := enc.NewDecoder().Bytes(head[mark:]) // it replaces what it cannot decode
	return text
}

// UTF8Reader is [ToUTF8] for a whole stream.
func UTF8Reader(r io.Reader) io.Reader {
	text := bufio.NewReader(r)
	head, err := text.Peek(text.Size())
	if err != nil && !errors.Is(err, io.EOF) {
		return failedReader{err}
	}
	enc, mark := encodingOf(head)
	_, _ = text.Discard(mark) // it is in the buffer
	if enc == nil {
		return text
	}
	return enc.NewDecoder().Reader(text)
}

type failedReader struct{ err error }

func (r failedReader) Read([]byte) (int, error) { return 0, r.err }
