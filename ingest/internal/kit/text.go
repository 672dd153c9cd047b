package kit

import (
	"bytes"
	"errors"
	"regexp"
	"slices"
	"strconv"

	"fix99/ingest/internal/wire"
)

// Text is the output of the kits that print lines.
var Text = wire.Format{Name: "UWB kit", Sniff: sniffText, New: func(s *wire.Stream) wire.Decoder { return newTextDecoder(s) }}

// dialect is the lines of one kit.
type dialect struct {
	kit    string
	naming naming
	// mark is in every line of ranges, in lower case. Lines without it are chatter.
	mark string
	// parse reads a [plain] line that has the mark. It may return errChatter.
	parse func(line []byte, r *report) error
	// assumed is what the user is told, where the lines leave something open.
	assumed string
}

var dialects = []dialect{
	{kit: "MaUWB", naming: bySlot, mark: "at+range=", parse: parseMaUWB},
	{kit: "Makerfabs DW3000", naming: bySlot, mark: "mask:", parse: parseMaUWB},
	{
		kit: "MaUWB", naming: bySlot, mark: `"range"`, parse: parseMaUWBObject,
		assumed: "the objects have the shape of MaUWB's, so their ranges are taken to be centimetres, to anchors 0 to 7",
	},
	{kit: "Qorvo CLI", naming: byAddress, mark: "mac_address=", parse: parseQorvo},
	{kit: "TREK1000", naming: bySlot, mark: "mc", parse: parseTREK},
	{kit: "arduino-dw1000", naming: byAddress, mark: "from", parse: parseArduino},
}

var (
	errChatter = errors.New("the line holds no ranges")
	errDamaged = errors.New("the line is cut short or damaged")
)

var colourCode = regexp.MustCompile(`\x1b\[[0-9;]*m`)

// plain returns text in lower case, without what a terminal or an editor adds.
func plain(text []byte) []byte {
	text = bytes.ReplaceAll(bytes.ToLower(text), []byte("\u00a0"), []byte(" "))
	return colourCode.ReplaceAll(text, nil)
}

// read parses a plain line.
func (k *dialect) read(line []byte, r *report) error {
	r.reset()
	if !bytes.Contains(line, []byte(k.mark)) || bytes.HasPrefix(bytes.TrimSpace(line), []byte("#")) {
		return errChatter
	}
	return k.parse(line, r)
}

// dialectOf returns that of a plain line, or nil.
func dialectOf(line []byte) *dialect {
	var r report
	for i := range dialects {
		if dialects[i].read(line, &r) == nil {
			return &dialects[i]
		}
	}
	return nil
}

func sniffText(head []byte, s *wire.Stream) bool {
	if head = plain(head); bytes.HasSuffix(head, []byte("}")) {
		head = append(head, '\n') // a table would take the object without waiting for its line end
	}
	return slices.ContainsFunc(wire.HeadLines(head, s), func(line []byte) bool { return dialectOf(line) != nil })
}

type textDecoder struct {
	wire.Lines
	dialect *dialect // nil before the first line of ranges
	rounds  rounds
	report  report
}

func newTextDecoder(s *wire.Stream) *textDecoder {
	d := &textDecoder{rounds: newRounds(s, "the kit", bySlot)}
	d.Lines = wire.Lines{Stream: s, Each: d.line, Whole: func(line []byte) bool { return dialectOf(plain(line)) != nil }}
	return d
}

func (d *textDecoder) Write(p []byte) error {
	d.Split(p)
	return d.rounds.failure()
}

func (d *textDecoder) End() error {
	d.Lines.End()
	return d.rounds.end()
}

// Name is part of [wire.Namer].
func (d *textDecoder) Name() string {
	if d.dialect == nil {
		return ""
	}
	return d.dialect.kit
}

func (d *textDecoder) line(line []byte) {
	line = plain(line)
	if d.dialect == nil && !d.settle(line) {
		return
	}
	switch err := d.dialect.read(line, &d.report); {
	case err == nil:
		d.rounds.emit(&d.report, d.Number)
	case !errors.Is(err, errChatter):
		d.Stream.Skip(d.Number, "bad line", err.Error())
	case bytes.Contains(line, []byte(qorvoRound)):
		d.rounds.emit(&d.report, d.Number) // without ranges, it only ends the round before
	}
}

// settle takes the dialect from the first sound line. One before it may be damaged.
func (d *textDecoder) settle(line []byte) bool {
	if d.dialect = dialectOf(line); d.dialect == nil {
		if slices.ContainsFunc(dialects, func(k dialect) bool { return errors.Is(k.read(line, &d.report), errDamaged) }) {
			d.Stream.Skip(d.Number, "bad line", errDamaged.Error())
		}
		return false
	}
	d.rounds.kit, d.rounds.naming = d.dialect.kit, d.dialect.naming
	if d.dialect.assumed != "" {
		d.Stream.Inform(d.dialect.assumed)
	}
	return true
}

// number parses digits of which a pattern has made sure that they fit.
func number(digits []byte, base int) uint32 {
	v, _ := strconv.ParseUint(string(digits), base, 32)
	return uint32(v)
}

// list parses numbers between commas, and multiplies them by 10^shift.
func list(text []byte, shift int) (values []float64, ok bool) {
	for cell := range bytes.SplitSeq(text, []byte{','}) {
		v, ok := wire.Float(bytes.TrimSpace(cell), shift)
		if !ok || v < -maxValue || v > maxValue {
			return nil, false
		}
		values = append(values, v)
	}
	return values, true
}

// maxValue is far above any range in metres, and any anchor's number.
const maxValue = 1e6

const centi, milli = -2, -3

// MaUWB modules have eight slots, in centimetres. Firmware 1.1 added ancid, which
// says whose each slot is, since the anchors may be more than eight.
//
//	AT+RANGE=tid:0,mask:03,seq:7,range:(292,436,0,0,0,0,0,0),rssi:(…),ancid:(0,9,-1,-1,-1,-1,-1,-1)
//	T0,mask:3,seq:7,fail:0,range:(292,436,0,0,0,0,0,0),ancid:(0,9,-1,-1,-1,-1,-1,-1)
var (
	maUWBLine    = regexp.MustCompile(`(?:at\+range=tid:|t)(\d{1,5}),mask:(?:0x)?([0-9a-f]{1,8}),seq:\d+(?:,\w+:\w+)*,range:\(([^()]*)\)((?:,\w+:(?:\([^()]*\)|[\w.-]+))*)$`)
	maUWBAnchors = regexp.MustCompile(`ancid:\(([^()]*)\)`)
)

func parseMaUWB(line []byte, r *report) error {
	m := maUWBLine.FindSubmatch(bytes.Join(bytes.Fields(line), nil))
	if m == nil && !bytes.Contains(line, []byte("range")) && !bytes.Contains(line, []byte("seq:")) {
		return errChatter // such as a netmask
	}
	if m == nil {
		return errDamaged
	}
	ranges, ok := list(m[3], centi)
	var ids []float64
	if a := maUWBAnchors.FindSubmatch(m[4]); a != nil {
		ids, _ = list(a[1], 0)
		ok = ok && len(ids) == len(ranges)
	}
	if !ok {
		return errDamaged
	}
	r.tag = tagName(number(m[1], 10))
	mask := number(m[2], 16)
	for slot, metres := range ranges {
		id := float64(slot)
		if ids != nil {
			id = ids[slot]
		}
		if mask>>slot&1 == 1 && id >= 0 {
			r.addSlot(uint32(id), metres)
		}
	}
	return nil
}

// The maker's example sketch restates such a line as JSON, without the mask. Only
// its exact shape is taken, since nothing in it says centimetres.
//
//	{"id":0,"range":[292,436,0,0,0,0,0,0]}
var maUWBObject = regexp.MustCompile(`\{\s*(?:"id":\s*(\d{1,5}),\s*)?"range":\s*\[((?:\s*-?\d+\s*,){7}\s*-?\d+\s*)\](?:,\s*"id":\s*(\d{1,5}))?\s*\}`)

func parseMaUWBObject(line []byte, r *report) error {
	if bytes.IndexByte(line, '[') < 0 { // spares JSON Lines the pattern
		return errDamaged
	}
	m := maUWBObject.FindSubmatch(line)
	if m == nil || (m[1] == nil) == (m[3] == nil) {
		return errDamaged
	}
	ranges, ok := list(m[2], centi)
	if !ok {
		return errDamaged
	}
	r.tag = tagName(number(slices.Concat(m[1], m[3]), 10))
	for slot, metres := range ranges {
		r.addSlot(uint32(slot), metres)
	}
	return nil
}

// Qorvo's CLI firmware for the DWM3001CDK and QM33 prints a round on one line or several.
//
//	SESSION_INFO_NTF: {session_handle=1, sequence_number=7, block_index=7, n_measurements=2
//	 [mac_address=0x0001, status="SUCCESS", distance[cm]=292, RSSI[dBm]=-62.0];
//	 [mac_address=0x0002, status="RX_TIMEOUT"]}
var qorvoResult = regexp.MustCompile(`\[mac_address=0x([0-9a-f]{1,8}), *status="(\w+)"(?:, *distance\[cm\]=(-?\d{1,6}(?:\.\d+)?))?[,\]]`)

const qorvoRound = "session_info_ntf"

func parseQorvo(line []byte, r *report) error {
	results := qorvoResult.FindAllSubmatch(line, -1)
	if len(results) != bytes.Count(line, []byte("mac_address=")) {
		return errDamaged
	}
	r.continues = !bytes.Contains(line, []byte(qorvoRound))
	for _, m := range results {
		if string(m[2]) != "success" {
			continue
		}
		metres, ok := wire.Float(m[3], centi)
		if !ok {
			return errDamaged
		}
		r.add(number(m[1], 16), metres)
	}
	return nil
}

// The TREK1000 prints hex: a mask of valid slots, their ranges in millimetres, two
// counters, its clock in milliseconds, and its role with tag:anchor. Copies may have
// eight slots, and no clock. Lines of raw ranges start with mr, and those between
// anchors with ma. Some copies have an SOS flag of 0 or 1 in place of the mask, so the
// field counts as a mask only once it has been more.
//
//	mc 03 00000b71 00001109 00000000 00000000 095f c1 00024c24 a2:0
var (
	trekLine  = regexp.MustCompile(`\bmc\s+([0-9a-f]{2})((?:\s+[0-9a-f]{8}){4,8})\s+[0-9a-f]{4}\s+[0-9a-f]{2}\s+([0-9a-f]{1,8})\s+[a-z](\d{1,5}):\d`)
	trekStart = regexp.MustCompile(`^\s*mc\s`)
)

func parseTREK(line []byte, r *report) error {
	const unheard, clockDigits = 0xffffffff, 8
	m := trekLine.FindSubmatch(line)
	if m == nil && trekStart.Match(line) {
		return errDamaged
	}
	if m == nil {
		return errChatter
	}
	r.tag, r.millis, r.timed = tagName(number(m[4], 10)), number(m[3], 16), len(m[3]) == clockDigits
	mask := number(m[1], 16)
	r.masked = r.masked || mask > 1
	for slot, digits := range bytes.Fields(m[2]) {
		if mm := number(digits, 16); (!r.masked || mask>>slot&1 == 1) && mm != unheard {
			r.addSlot(uint32(slot), float64(int32(mm))/1000)
		}
	}
	return nil
}

// The examples of the arduino-dw1000 library print a range a line, and people
// change their case and punctuation.
//
//	from: 1781	 Range: 2.93 m	 RX power: -71.20 dBm
var (
	arduinoLine = regexp.MustCompile(`\bfrom[\s:=]+(?:0x)?([0-9a-f]{1,4})[\s,;|]+(?:range|distance)[\s:=]+` +
		`(?:(-?\d{1,6}(?:[.,]\d+)?)\s*(m|cm|mm)\b|(-?\d{1,6}\.\d\d+)\s*(?:$|[,;|]|rx))`)
	arduinoStart = regexp.MustCompile(`^\s*from\s*[:=]`)
)

func parseArduino(line []byte, r *report) error {
	ranges := arduinoLine.FindAllSubmatch(line, -1)
	if ranges == nil && arduinoStart.Match(line) {
		return errDamaged
	}
	if ranges == nil {
		return errChatter
	}
	for _, m := range ranges {
		shift := map[string]int{"cm": centi, "mm": milli}[string(m[3])]
		metres, _ := wire.Float(bytes.ReplaceAll(slices.Concat(m[2], m[4]), []byte{','}, []byte{'.'}), shift)
		r.add(number(m[1], 16), metres)
	}
	return nil
}
