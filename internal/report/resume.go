package report

import (
	"bytes"
	"hash/crc32"
	"io"
)

// Position is a place between two reports in a stored [File].
type Position struct {
	Offset int64
	Sum    uint32 // CRC-32 of the bytes just before it, which tells one file from another
}

// summed is how many bytes a [Position] vouches for: more than one report.
const summed = 2 << 10

// overlap is the end of a file, whose reports a resumed run may make again.
type overlap struct {
	next, end int64
	// provisional says that the reports which do not come again are to be removed.
	provisional bool
}

// Stored reports whether the file can be read back, unlike a pipe or a device.
func (f *File) Stored() bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.log.stored
}

// Position returns the place after the latest report that was flushed.
func (f *File) Position() Position {
	f.mu.Lock()
	defer f.mu.Unlock()
	if o := f.log.overlap; o != nil {
		return f.log.position(o.next)
	}
	return f.log.position(f.log.end())
}

// Holds reports whether a position is one of this file.
func (f *File) Holds(p Position) bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	return p.Offset >= 0 && p.Offset <= f.log.end() && f.log.position(p.Offset) == p
}

// Rewind says that the next reports may be those that follow a position. As long
// as they are, they are not written again. The rest of the file stays, unless it
// ends at the position provisional, and so holds nothing of another run.
func (f *File) Rewind(to, provisional Position) {
	f.mu.Lock()
	defer f.mu.Unlock()
	end := f.log.end()
	f.log.overlap = &overlap{next: to.Offset, end: end, provisional: end > 0 && f.log.position(end) == provisional}
}

// Provisional returns the end of the reports that may yet be removed, or zero.
func (f *File) Provisional() Position {
	f.mu.Lock()
	defer f.mu.Unlock()
	if o := f.log.overlap; o != nil && o.provisional {
		return f.log.position(o.end)
	}
	return Position{}
}

// Overlaps reports whether something that is to stay follows [File.Position].
func (f *File) Overlaps() bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	o := f.log.overlap
	return o != nil && o.next < o.end && !o.provisional
}

// Recall takes in a report that an earlier run wrote, for the formats in which
// later reports depend on it.
func (f *File) Recall(r *Report) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if w := f.log.writer; w.layout.recall != nil {
		w.layout.recall(r)
		w.part(r)
	}
}

// end returns the offset after the last report.
func (l *log) end() int64 {
	if l.document != nil {
		return l.document.end
	}
	end, _ := l.file.Seek(0, io.SeekEnd) // a failure shows in the next write
	return end
}

func (l *log) position(offset int64) Position {
	return Position{offset, crc32.ChecksumIEEE(l.read(max(offset-summed, 0), offset))}
}

// read returns the bytes between two offsets, or as many as there are.
func (l *log) read(from, to int64) []byte {
	data := make([]byte, to-from)
	n, _ := l.file.ReadAt(data, from)
	return data[:n]
}

// writeOver writes as much of a report as the overlap lacks.
func (l *log) writeOver(r *Report) error {
	o, w := l.overlap, l.writer
	var body bytes.Buffer
	if err := w.render(&body, r, o.next > 0); err != nil || body.Len() == 0 {
		return err
	}
	text := append([]byte(w.lead(o.next > 0)), body.Bytes()...)
	held := l.read(o.next, min(o.next+int64(len(text)), o.end))
	rest, repeated := bytes.CutPrefix(text, held)
	if repeated && len(held) > 0 {
		o.next += int64(len(held))
		if len(rest) == 0 && o.next < o.end {
			return nil
		}
	} else {
		if err := l.leaveOverlap(); err != nil {
			return err
		}
		lead := w.lead(l.end() > 0)
		if o.next == 0 && l.end() > 0 {
			lead += w.layout.seam
		}
		rest = append([]byte(lead), body.Bytes()...)
	}
	l.overlap, w.begun = nil, true
	w.buffer.Write(rest)
	return nil
}

// leaveOverlap readies the file for a report that it does not hold.
func (l *log) leaveOverlap() error {
	switch o := l.overlap; {
	case o.provisional && l.document != nil:
		l.document.end = o.next
		return l.document.finish()
	case o.provisional && o.end == l.end():
		return l.file.Truncate(o.next)
	case l.document != nil:
		return nil
	}
	return l.endTornLine(l.end())
}
