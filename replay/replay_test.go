package replay

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"
)

var events = []Event{
	{Kind: Begin, At: 1, Data: []byte("{}")},
	{Kind: Bytes, Input: 258, At: -2, Origin: "[::1]:9", Data: []byte("0,A1,3.05\n")},
	{Kind: Tick, At: 1767607799e9},
	{Kind: End, Input: 1, At: 4, Data: []byte("cut")},
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func record(t testing.TB, events ...Event) (path string, content []byte) {
	t.Helper()
	path = filepath.Join(t.TempDir(), "run.rec")
	w, err := Create(path)
	must(t, err)
	for i := range events {
		must(t, w.Write(&events[i]))
	}
	must(t, w.Close())
	content, err = os.ReadFile(path)
	must(t, err)
	return path, content
}

func texts(events ...Event) (lines []string) {
	for _, e := range events {
		lines = append(lines, fmt.Sprint(e))
	}
	return lines
}

func play(t *testing.T, content []byte) (lines []string, r *Reader) {
	t.Helper()
	r, err := NewReader(bytes.NewReader(content))
	must(t, err)
	for {
		e, err := r.Next()
		if errors.Is(err, io.EOF) {
			return lines, r
		}
		must(t, err)
		lines = append(lines, texts(*e)...)
	}
}

// The bytes follow docs/reference/recording.md; the checksum was computed bit by bit elsewhere.
func TestFormat(t *testing.T) {
	want := "\x89fix99rec\r\n\x01" + "\x0f\x00\x00\x00" + "\x0c\xd5\xce\xbf" + "\x02" + "\x01\x00" + "\x03\x01\x00\x00\x00\x00\x00\x00" + "\x01o" + "hi"
	if _, got := record(t, Event{Kind: Bytes, Input: 1, At: 259, Origin: "o", Data: []byte("hi")}); string(got) != want {
		t.Errorf("got %q, want %q", got, want)
	}
	if _, err := NewReader(bytes.NewReader([]byte(magic + "\x02"))); err == nil || errors.Is(err, errNotRecording) {
		t.Errorf("a later version gave %v", err)
	}
}

func TestLargeEvents(t *testing.T) {
	large := []Event{events[0], {Kind: Bytes, Data: bytes.Repeat([]byte{7}, 200<<10)}, events[1]}
	_, content := record(t, large...)
	if got, _ := play(t, content); !slices.Equal(got, texts(large...)) {
		t.Errorf("got %d events, or other ones", len(got))
	}
}

func TestAnyTornTailOpensAndCanBeAppendedTo(t *testing.T) {
	path, content := record(t, events...)
	for size := len(magic) + 1; size <= len(content); size++ {
		// After a power cut, a file system may leave zeros where data should be.
		torn := append(slices.Clone(content[:size]), make([]byte, size%2*40)...)
		got, r := play(t, torn)
		if !slices.Equal(got, texts(events[:len(got)]...)) || r.Offset()+r.Torn() != int64(len(torn)) ||
			size == len(content) && len(got) != len(events) {
			t.Fatalf("cut at %d: got %q, offset %d, torn %d", size, got, r.Offset(), r.Torn())
		}
		if size%16 != 0 {
			continue
		}
		must(t, os.WriteFile(path, torn, 0o600))
		w, err := Append(path, r.Offset())
		must(t, err)
		must(t, w.Write(&events[2]))
		must(t, w.Close())
		longer, err := os.ReadFile(path)
		must(t, err)
		if again, r := play(t, longer); !slices.Equal(again, append(got, texts(events[2])...)) || r.Torn() != 0 {
			t.Fatalf("cut at %d and appended to: got %q", size, again)
		}
	}
}

func TestDamageCostsOneEvent(t *testing.T) {
	_, content := record(t, events...)
	_, first := record(t, events[0])
	_, second := record(t, events[:2]...)
	want := texts(events[0], Event{Kind: Damaged, At: events[2].At}, events[2], events[3])
	for i := len(first); i < len(second); i++ {
		content[i] ^= 0x10
		if got, _ := play(t, content); !slices.Equal(got, want) {
			t.Fatalf("byte %d changed: got %q", i, got)
		}
		content[i] ^= 0x10
	}
}

func TestCreateNeverOverwrites(t *testing.T) {
	path, _ := record(t)
	if _, err := Create(path); !errors.Is(err, fs.ErrExist) {
		t.Errorf("got %v", err)
	}
}

func FuzzReader(f *testing.F) {
	_, content := record(f, events...)
	f.Add(content[len(magic)+1:])
	f.Fuzz(func(t *testing.T, records []byte) {
		content := append([]byte(magic+"\x01"), records...)
		if _, r := play(t, content); r.Offset()+r.Torn() != int64(len(content)) {
			t.Errorf("read %d and left %d of %d bytes", r.Offset(), r.Torn(), len(content))
		}
	})
}

func TestPacer(t *testing.T) {
	var p Pacer
	p.SetSpeed(2)
	for _, c := range []struct {
		why            string
		data, now, due float64 // seconds
	}{
		{"the first is due at once", 100, 0, 0},
		{"twice as fast", 101, 0.1, 0.5},
		{"a late caller catches up", 102, 1.2, 1},
		{"slightly older data does not wait", 101.5, 1.2, 1},
		{"nor shift what follows", 104, 1.2, 2},
		{"a long stall is not made up for", 105, 60, 60},
		{"a clock set back starts afresh", 0, 60, 60},
		{"and is paced from there", 1, 60, 60.5},
	} {
		seconds := func(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }
		var start time.Time
		if got := p.Due(seconds(c.data), start.Add(seconds(c.now))).Sub(start); got != seconds(c.due) {
			t.Errorf("%s: due at %v, want %v s", c.why, got, c.due)
		}
	}
}
