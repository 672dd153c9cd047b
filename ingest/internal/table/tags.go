package table

import (
	"bytes"
	"math"
	"slices"
	"strings"

	"fix99/geo"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
)

// A column headed id or device may name tags, but also anchors, rows or rounds.
// Only its values tell which.

var (
	tagWords = wordSet("id name label uid uuid eui mac addr address serial badge device dev node user phone unit vehicle robot " +
		"drone object item person worker player animal cow cart forklift client initiator sender from module imei")
	idSuffixes = strings.Fields("id name no nr num number mac addr address uid eui serial")
)

// usualForTags reports whether a heading is one under which logs name their tags.
func usualForTags(words []string) bool {
	joined := strings.Join(words, "")
	return tagWords[joined] || slices.ContainsFunc(idSuffixes, func(suffix string) bool {
		stem, ok := strings.CutSuffix(joined, suffix)
		return ok && tagWords[stem]
	})
}

const (
	// evidenceRows is how many rows are studied once a column has two values.
	evidenceRows = 4096
	// apartRatio is by how much a range must be nearer to the last under its own
	// value than to the last under another. Noise does that one time in six.
	apartRatio = 4
	// fewestVotes is the comparisons of that kind that make a majority telling.
	fewestVotes = 24
	// mostTagsInTurn is the most consecutive numbers that are taken for tags
	// without further evidence.
	mostTagsInTurn = 15
)

// sensorKey tells sensors apart: by name, or without one by position.
type sensorKey struct {
	name string
	at   geo.Vec
}

type pairing struct {
	value  string
	sensor sensorKey
}

// heard is a sensor's latest row.
type heard struct {
	value string
	time  pseudorange.Time
	reads float64
}

// evidence is what a column's values have shown in one input.
type evidence struct {
	usual      bool // by its heading
	units      bool // under that heading a word is a unit
	classifies bool // under that heading a number is the class of a row, as of a blocked path
	tags       int  // how many it had named when it was adopted as the source; 0 if it is not
	closed     bool // no more rows can change the verdict

	rows, varied int // in all, and since the second value
	first        string
	time         pseudorange.Time // of the latest row
	values       map[string]bool
	pairs        map[pairing]float64 // the latest range
	sensors      map[sensorKey]heard

	named, textual bool // sensors have names; a value is not a number
	shared, clash  bool // a sensor has had two values; and at one time
	recurs         bool // a value has met a sensor again
	restarts       bool // time went back as the second value came
	votes, apart   int

	number         float64 // the latest value, if it was one
	changes, steps int     // of that number; and those of them by +1
}

func newEvidence(c column) *evidence {
	words := c.words()
	_, units := readUnitHeading(c)
	return &evidence{usual: usualForTags(words), units: units, classifies: slices.Equal(words, []string{"label"})}
}

func hasDigit(text []byte) bool { return bytes.ContainsAny(text, "0123456789") }

// observe takes in a row, and the column's cell in it.
func (e *evidence) observe(cell []byte, r *wire.Row) {
	if e.closed || len(cell) == 0 {
		return
	}
	constant := len(e.values) == 1 && string(cell) == e.first
	if len(e.values) == 1 && !constant {
		e.restarts = r.Timed && r.Time < e.time && e.recurs && len(e.sensors) > 1
	}
	e.time = r.Time
	if constant && e.rows >= evidenceRows {
		return
	}
	v, number := wire.Float(cell, 0)
	e.textual = e.textual || !number
	e.follow(v)
	if e.varied == evidenceRows || !isName(cell, number) || e.units && !hasDigit(cell) {
		*e = evidence{closed: true}
		return
	}
	e.count(string(cell), r)
}

func (e *evidence) follow(number float64) {
	if e.rows > 0 && number != e.number {
		e.changes++
		if number == e.number+1 {
			e.steps++
		}
	}
	e.number = number
}

// counts reports whether the values could be those of a counter, which may skip
// or wrap, and so come again.
func (e *evidence) counts() bool {
	return !e.textual && len(e.values) > mostTagsInTurn && 2*e.steps > e.changes
}

// isName rules out measured quantities, and the flags of a blocked path.
func isName(cell []byte, number bool) bool {
	if number {
		return cell[0] != '-' && bytes.IndexByte(bytes.TrimSuffix(cell, []byte(".0")), '.') < 0
	}
	return len(cell) <= wire.MaxName && !bytes.EqualFold(cell, []byte("los")) && !bytes.EqualFold(cell, []byte("nlos"))
}

func (e *evidence) count(value string, r *wire.Row) {
	if e.values == nil {
		e.first, e.values, e.pairs, e.sensors = value, map[string]bool{}, map[pairing]float64{}, map[sensorKey]heard{}
	}
	sensor := sensorKey{name: r.Sensor}
	e.named = r.Sensor != ""
	if !e.named {
		sensor.at = r.Position
	}
	own, again := e.pairs[pairing{value, sensor}]
	e.recurs = e.recurs || again
	if last, ok := e.sensors[sensor]; ok && last.value != value {
		e.shared = true
		e.clash = e.clash || r.Timed && last.time == r.Time
		if again && r.Kind != wire.TOA {
			e.vote(r.Range, own, last.reads)
		}
	}
	e.values[value], e.pairs[pairing{value, sensor}], e.sensors[sensor] = true, r.Range, heard{value, r.Time, r.Range}
	e.rows++
	if len(e.values) > 1 {
		e.varied++
	}
}

func (e *evidence) vote(reads, own, other float64) {
	e.votes++
	if math.Abs(reads-other) > apartRatio*math.Abs(reads-own) {
		e.apart++
	}
}

// standApart reports whether the values evidently belong to different things:
// their ranges keep apart, or each has a run of time of its own.
func (e *evidence) standApart() bool {
	return e.restarts || e.votes >= fewestVotes && 2*e.apart > e.votes
}

// namesTags reports whether the values behave as the names of tags do. A tag
// meets several sensors, and meets them again. A row's or a round's number never
// comes again, and an anchor's other name stays with that anchor.
func (e *evidence) namesTags() bool {
	const sensorsOfAFix = 3
	spans := e.named && len(e.pairs) >= sensorsOfAFix*len(e.values) && e.rows > 0
	switch {
	case !e.usual || e.classifies && !e.textual:
		return false
	case !e.recurs:
		return e.textual && spans && (e.clash || len(e.values) == 1)
	case e.counts():
		return e.standApart() || e.clash && e.votes == 0
	}
	return e.shared || spans
}
