package kit

import (
	"bytes"
	"encoding/binary"

	"fix99/ingest/internal/wire"
)

// LinkTrack is the NLink protocol of Nooploop's LinkTrack modules. A frame is 0x55,
// its kind, little-endian fields, and the sum of its bytes. The offsets are those
// of the maker's library nlink_unpack.
var LinkTrack = wire.Format{Name: "LinkTrack", Sniff: sniffLinkTrack, New: func(s *wire.Stream) wire.Decoder {
	return &linkTrackDecoder{rounds: newRounds(s, "LinkTrack", bySlot)}
}}

const frameStart = 0x55

// The kinds of frame that hold ranges.
const (
	anchorFrame0 = 0x00
	tagFrame0    = 0x01
	nodeFrame2   = 0x04
	nodeFrame3   = 0x05
)

// A module's roles. In the modes without anchors and tags all are nodes.
const (
	roleNode = iota
	roleAnchor
	roleTag
	roles = 7
)

// An anchor's frame ends in a fixed byte, not a sum. It has room for 30 tags.
const (
	anchorFrameSize, anchorFrameEnd = 896, 0xee
	anchorFrameClock                = 879
	tagsInFrame, tagSize, noTag     = 30, 27, 0xff
	tagRanges                       = 11
)

const (
	tagFrameSize, tagFrameRanges, tagFrameClock = 128, 22, 108
	slots                                       = 8
)

// nodeFrame is the layout of a frame that lists the peers that a module hears. Its
// fixed part ends in their count, and each begins with role, ID and range.
type nodeFrame struct{ fixed, clock, peerSize int }

var nodeFrames = map[byte]nodeFrame{
	nodeFrame2: {fixed: 119, clock: 102, peerSize: 13},
	nodeFrame3: {fixed: 21, clock: 6, peerSize: 7},
}

// frameSize returns the length of the frame that b may begin with, or 0 if it does
// not. Where b is too short to tell, it returns more than its length.
func frameSize(b []byte) int {
	if len(b) < 2 {
		return 2
	}
	layout, isNode := nodeFrames[b[1]]
	switch {
	case b[1] == anchorFrame0:
		return anchorFrameSize
	case b[1] == tagFrame0:
		return tagFrameSize
	case !isNode:
		return 0
	case len(b) < layout.fixed:
		return layout.fixed
	}
	size := layout.fixed + int(b[layout.fixed-1])*layout.peerSize + 1
	if int(binary.LittleEndian.Uint16(b[2:])) != size {
		return 0
	}
	return size
}

// sound checks a frame. Eight bits prove little, so its roles are checked too.
func sound(frame []byte) bool {
	last := len(frame) - 1
	if frame[1] == anchorFrame0 {
		for i := range tagsInFrame {
			if tag := frame[2+i*tagSize:]; tag[0] != noTag && tag[1] != roleTag {
				return false
			}
		}
		return frame[last] == anchorFrameEnd && frame[last-1] < roles
	}
	var sum byte
	for _, c := range frame[:last] {
		sum += c
	}
	return sum == frame[last] && (frame[1] != tagFrame0 || frame[3] == roleTag)
}

// nextFrame returns the first sound frame in b, and what follows it. Without one,
// rest is what may become one, unless b is all that will come.
func nextFrame(b []byte, all bool) (frame, rest []byte) {
	for {
		i := bytes.IndexByte(b, frameStart)
		if i < 0 {
			return nil, nil
		}
		b = b[i:]
		switch size := frameSize(b); {
		case size > len(b) && !all:
			return nil, b
		case size > 0 && size <= len(b) && sound(b[:size]):
			return b[:size], b[size:]
		}
		b = b[1:]
	}
}

// sniffLinkTrack wants a frame that begins the stream, or is followed by its like.
func sniffLinkTrack(head []byte, _ *wire.Stream) bool {
	for frame, rest := nextFrame(head, true); frame != nil; frame, rest = nextFrame(rest, true) {
		if len(frame)+len(rest) == len(head) || bytes.HasPrefix(rest, frame[:2]) {
			return true
		}
	}
	return false
}

type linkTrackDecoder struct {
	rounds rounds
	report report
	held   []byte
	// synced says that the last bytes taken were a frame, so that junk is damage.
	synced bool
}

func (d *linkTrackDecoder) Write(p []byte) error {
	d.held = append(d.held, p...)
	d.scan(false)
	return d.rounds.failure()
}

func (d *linkTrackDecoder) scan(all bool) {
	b := d.held
	for len(b) > 0 {
		frame, rest := nextFrame(b, all)
		if junk := len(b) - len(frame) - len(rest); junk > 0 && d.synced {
			d.synced = false
			d.rounds.stream.Skip(0, "bad frame", "a LinkTrack frame is damaged, cut short, or of a kind without ranges")
		}
		if b = rest; frame == nil {
			break
		}
		d.synced = true
		d.decode(frame)
	}
	d.held = append(d.held[:0], b...)
}

func (d *linkTrackDecoder) Idle() {}

func (d *linkTrackDecoder) Gap() { d.scan(true) }

func (d *linkTrackDecoder) End() error {
	d.scan(true)
	return d.rounds.end()
}

func (d *linkTrackDecoder) decode(frame []byte) {
	switch frame[1] {
	case anchorFrame0:
		d.anchorFrame(frame)
	case tagFrame0:
		r := d.begin(frame[2], frame[tagFrameClock:])
		for slot := range uint32(slots) {
			r.addSlot(slot, millimetres(frame[tagFrameRanges+3*slot:]))
		}
		d.rounds.emit(r, 0)
	default:
		d.nodeFrame(frame, nodeFrames[frame[1]])
	}
}

func (d *linkTrackDecoder) begin(tag byte, clock []byte) *report {
	r := &d.report
	r.reset()
	r.tag, r.millis, r.timed = tagName(uint32(tag)), binary.LittleEndian.Uint32(clock), true
	return r
}

// anchorFrame reads all tags' ranges, which are in centimetres.
func (d *linkTrackDecoder) anchorFrame(frame []byte) {
	for i := range tagsInFrame {
		tag := frame[2+i*tagSize:]
		if tag[0] == noTag {
			continue
		}
		r := d.begin(tag[0], frame[anchorFrameClock:])
		for slot := range uint32(slots) {
			r.addSlot(slot, float64(binary.LittleEndian.Uint16(tag[tagRanges+2*slot:]))/100)
		}
		d.rounds.emit(r, 0)
	}
}

// nodeFrame reads a tag's ranges to anchors, an anchor's to tags, or a node's to
// the nodes that the anchors file lists.
func (d *linkTrackDecoder) nodeFrame(frame []byte, layout nodeFrame) {
	role, id, clock := frame[4], frame[5], frame[layout.clock:]
	r := d.begin(id, clock)
	for peers := frame[layout.fixed : len(frame)-1]; len(peers) > 0; peers = peers[layout.peerSize:] {
		peerRole, peer, metres := peers[0], peers[1], millimetres(peers[2:])
		switch {
		case role == roleAnchor && peerRole == roleTag:
			r = d.begin(peer, clock)
			r.addSlot(uint32(id), metres)
			d.rounds.emit(r, 0)
			r.reset()
		case role == roleTag && peerRole == roleAnchor, role == roleNode && peerRole == roleNode:
			r.addSlot(uint32(peer), metres)
		default:
			d.rounds.stream.Ignore("not between a tag and an anchor", 1)
		}
	}
	d.rounds.emit(r, 0)
}

// millimetres reads a signed 24-bit range, in metres.
func millimetres(b []byte) float64 {
	return float64(int32(int8(b[2]))<<16|int32(b[1])<<8|int32(b[0])) / 1000
}
