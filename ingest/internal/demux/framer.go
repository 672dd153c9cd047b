package demux

import (
	"bytes"
	"cmp"
	"iter"
	"slices"
)

// search finds the places in data where a frame could begin. It remembers where
// each sync byte comes next, so that plain text is passed over at full speed.
type search struct {
	data []byte
	next [len(protocols)]int // one past it; 0 until it has been looked for
}

// from returns the first such place at or after i, and the size that the frame
// claims, which may reach beyond the data. The size is 0 if there is none.
func (s *search) from(i int) (at int, p protocol, size int) {
	for ; ; i = at + 1 {
		at, p = s.sync(i)
		if at == len(s.data) {
			return at, p, 0
		}
		size = protocols[p].size(s.data[at:])
		if size > 0 {
			return at, p, size
		}
	}
}

// sync returns the first sync byte at or after i, or else the end of the data.
func (s *search) sync(i int) (at int, p protocol) {
	at = len(s.data)
	for q := range protocols {
		if s.next[q] <= i {
			s.next[q] = len(s.data) + 1
			if n := bytes.IndexByte(s.data[i:], protocols[q].sync); n >= 0 {
				s.next[q] = i + n + 1
			}
		}
		if s.next[q] <= at {
			at, p = s.next[q]-1, protocol(q)
		}
	}
	return at, p
}

// frames yields the valid frames in data.
func frames(data []byte) iter.Seq2[protocol, []byte] {
	return func(yield func(protocol, []byte) bool) {
		s := search{data: data}
		for at, p, size := s.from(0); size > 0; at, p, size = s.from(at + size) {
			if at+size > len(data) || !protocols[p].valid(data[at:at+size]) {
				size = 1
			} else if !yield(p, data[at:at+size]) {
				return
			}
		}
	}
}

// framer divides a stream into valid frames and the text between them. A frame
// that fails its checksum may have lost bytes, so the search resumes at its
// second byte and not at the end that it claims.
type framer struct {
	text  func([]byte) error
	frame func(protocol, []byte)
	// damaged gets what there is of a frame, or nil if its header is lost.
	damaged func(p protocol, frame []byte, offset int64)

	count  [len(protocols)]int // of valid frames
	held   []byte              // the start of a frame, if its checksum turns out right
	offset int64               // of held
	err    error               // from text

	// Since the last valid frame, which ended at lastEnd:
	lastEnd int64
	stray   bool // there were bytes that are not text
	blamed  bool // and a damaged frame accounts for them
}

// binary reports whether there has been a valid frame.
func (f *framer) binary() bool { return f.count != [len(protocols)]int{} }

func (f *framer) write(p []byte) error {
	if len(f.held) > 0 {
		f.held = append(f.held, p...)
		p = f.held
	}
	f.held = append(f.held[:0], p[f.divide(p, false, false):]...)
	return f.err
}

// flush gives up waiting for the rest of a frame, and with blame counts it as damaged.
func (f *framer) flush(blame bool) {
	f.divide(f.held, true, blame)
	f.held, f.blamed = f.held[:0], true // the stream may resume in mid-frame
}

// divide passes on what is certain of data, or all of it, and returns how much.
func (f *framer) divide(data []byte, all, blame bool) (done int) {
	s := search{data: data}
	for at, p, size := s.from(0); ; at, p, size = s.from(at + size) {
		whole := at+size <= len(data)
		if size == 0 || !whole && !all {
			f.pass(data[done:at])
			f.offset += int64(at)
			return at
		}
		frame, offset := data[at:min(at+size, len(data))], f.offset+int64(at)
		if whole && protocols[p].valid(frame) {
			f.pass(data[done:at])
			if f.stray && !f.blamed {
				f.damaged(p, nil, f.lastEnd)
			}
			f.count[p]++
			done, f.lastEnd, f.stray, f.blamed = at+size, offset+int64(size), false, false
			f.frame(p, frame)
			continue
		}
		// Sync bytes occur by chance in other data, so only a protocol in use is blamed.
		if (f.count[p] > 0 || p.announcesRanges(frame)) && (whole || blame) {
			f.pass(data[done:at])
			done, f.blamed = at, true
			f.damaged(p, frame, offset)
		}
		size = 1
	}
}

func (f *framer) pass(text []byte) {
	if len(text) > 0 {
		f.stray = f.stray || f.binary() && slices.ContainsFunc(text, func(c byte) bool { return c >= 0x80 })
		f.err = cmp.Or(f.err, f.text(text))
	}
}
