package table

import (
	"strings"
	"unicode"

	"fix99/ingest/internal/wire"
)

// role is what a column holds.
type role uint8

const (
	extra role = iota
	timeCol
	dateCol
	sourceCol
	sensorCol
	referenceCol
	sigmaCol
	heightCol        // the source's
	positionSigmaCol // an anchor's
	// The measurements, in the order of wire.Kind.
	rangeCol
	pseudorangeCol
	toaCol
	tdoaCol
	// A sensor's place, and then a reference's in the same order.
	xCol
	yCol
	zCol
	latCol
	lonCol
	refXCol
	refYCol
	refZCol
	refLatCol
	refLonCol
	roles
)

func (r role) measures() bool { return r >= rangeCol && r <= tdoaCol }

func (r role) names() bool { return r == sourceCol || r == sensorCol || r == referenceCol }

func (r role) places() bool { return r >= xCol && r <= lonCol }

// names lists each role's headings, without spaces or units. Where a table has
// several, one from an earlier group wins, and two from one group are ambiguous.
var names = map[role][]string{
	timeCol: {
		"time", "timestamp", "datetime", "utc timeutc timestamputc utctime", "unixtime epochtime unixtimestamp",
		"t ts tst stamp", "localtime", "systemtime", "gpstime", "timeofday", "elapsed elapsedtime", "seconds secs", "epoch", "event eventid",
	},
	dateCol: {"date"},
	sourceCol: {
		"source", "tag", "sourceid sourcename", "tagid", "tagname", "tagmac tagaddr tagaddress tagno tagnumber",
		"target targetid emitter emitterid src", "tracker trackerid asset assetid mobile mobileid rover", "transmitter transmitterid",
	},
	sensorCol: {
		"sensor", "anchor", "sensorid", "anchorid", "sensorname anchorname",
		"anchormac anchoraddr anchoraddress anchorno anchornumber sensorno sensornumber", "beacon beaconid station stationid",
		"receiver receiverid mic microphone responder ap bssid satellite sat", "id", "name", "label",
	},
	referenceCol:     {"reference", "ref", "referenceid refid referencesensor refsensor referenceanchor refanchor"},
	sigmaCol:         {"sigma", "std stddev stdev sd standarddeviation rangesigma rangestd distancestd", "uncertainty", "sigmarange rangesd rangestddev toasigma"},
	positionSigmaCol: {"positionsigma"},
	heightCol:        {"sourceheight", "tagheight"},
	rangeCol:         {"range distance", "dist ranges distances measuredrange measureddistance", "rng", "d r"},
	pseudorangeCol:   {"pseudorange", "pseudoranges prange", "", "pr"},
	toaCol:           {"toa", "timeofarrival arrivaltime", "", "arrival"},
	tdoaCol:          {"tdoa", "timedifferenceofarrival timedifference"},
}

// coordinates lists the headings of a place. Each may carry one of owners,
// fillers or references before or after it.
var (
	coordinates = map[role][]string{
		xCol: {"x", "east easting"},
		yCol: {"y", "north northing"},
		zCol: {"z", "height ellipsoidalheight", "alt altitude up", "elevation elev ele h",
			"mountingheight mountheight installationheight installheight heightabovefloor heightaboveground heightagl"},
		latCol: {"lat latitude"},
		lonCol: {"lon longitude long lng"},
	}
	owners     = strings.Fields("sensor anchor beacon station receiver mic sensorpos anchorpos sensorposition anchorposition")
	fillers    = strings.Fields("pos position coord coordinate")
	references = strings.Fields("ref reference")
)

type meaning struct {
	role role
	rank int
}

var meanings = func() map[string]meaning {
	m := map[string]meaning{}
	each := func(table map[role][]string, f func(string, meaning)) {
		for r, groups := range table {
			for rank, group := range groups {
				for name := range strings.FieldsSeq(group) {
					f(name, meaning{r, rank})
				}
			}
		}
	}
	each(names, func(name string, is meaning) { m[name] = is })
	each(coordinates, func(name string, is meaning) {
		m[name] = is
		affix := func(affixes []string, is meaning) {
			for _, a := range affixes {
				m[a+name], m[name+a] = is, is
			}
		}
		// Beside anchor_x, a bare x is something else, such as the tag's.
		affix(owners, meaning{is.role, is.rank - 10})
		affix(fillers, meaning{is.role, is.rank + 10})
		affix(references, meaning{is.role - xCol + refXCol, is.rank})
	})
	return m
}()

// dimension is what a unit measures.
type dimension uint8

const (
	unstated dimension = iota
	length
	duration
	angle
)

// unit converts to metres, seconds or degrees: by 10^shift, and then by factor
// if that is not 0.
type unit struct {
	dimension dimension
	shift     int
	factor    float64
}

// converts reports whether the unit is another than the default.
func (u unit) converts() bool { return u.shift != 0 || u.factor != 0 }

var units = func() map[string]unit {
	m := map[string]unit{}
	for spellings, u := range map[string]unit{
		"m metre metres meter meters":                  {length, 0, 0},
		"km kilometre kilometres kilometer kilometers": {length, 3, 0},
		"dm": {length, -1, 0},
		"cm centimetre centimetres centimeter centimeters": {length, -2, 0},
		"mm millimetre millimetres millimeter millimeters": {length, -3, 0},
		"um μm":                     {length, -6, 0},
		"ft foot feet":              {length, 0, 0.3048},
		"usft ftus":                 {length, 0, 1200.0 / 3937},
		"fathom fathoms":            {length, 0, 1.8288},
		"in inch inches":            {length, 0, 0.0254},
		"yd yds yard yards":         {length, 0, 0.9144},
		"s sec secs second seconds": {duration, 0, 0},
		"ms msec millis millisecond milliseconds":    {duration, -3, 0},
		"us μs usec micros microsecond microseconds": {duration, -6, 0},
		"ns nsec nanos nanosecond nanoseconds":       {duration, -9, 0},
		"ps picosecond picoseconds":                  {duration, -12, 0},
		"min mins minute minutes":                    {duration, 0, 60},
		"h hr hrs hour hours":                        {duration, 0, 3600},
		"deg degree degrees":                         {angle, 0, 0},
		"e7 dege7":                                   {angle, -7, 0}, // as MAVLink, UBX and Google's location history count them
		"rad radian radians":                         {angle, 0, 57.29577951308232},
	} {
		for s := range strings.FieldsSeq(spellings) {
			m[s] = u
		}
	}
	return m
}()

// cutUnit takes a unit off the end of a heading's words, as in "range in mm".
func cutUnit(w []string) ([]string, unit, bool) {
	if len(w) < 2 {
		return w, unit{}, false
	}
	u, ok := units[w[len(w)-1]]
	if !ok {
		return w, u, false
	}
	if w = w[:len(w)-1]; len(w) > 1 && w[len(w)-1] == "in" {
		w = w[:len(w)-1]
	}
	return w, u, true
}

// column is a heading, understood.
type column struct {
	meaning
	index   int
	heading string
	unit    unit
	ownUnit bool // its heading or a row of units states one, which nothing overrides
	// negative says that the heading counts its angles to the south or the west.
	negative bool
}

func (c *column) words() []string { return wire.Words(spaceCamelCase(c.heading)) }

func readHeading(index int, heading string) column {
	c := column{index: index, heading: heading}
	heading, _, _ = strings.Cut(heading, " # ")                                    // a comment
	heading = strings.TrimPrefix(strings.TrimPrefix(heading, "field."), "header.") // as rostopic writes them
	w := wire.Words(heading)
	if is, ok := meanings[strings.Join(w, "")]; ok {
		c.meaning = is
		return c
	}
	if c.readHemisphere(w) || c.readTicks(w) {
		return c
	}
	name, u, ok := cutUnit(w)
	if !ok {
		name, u, ok = cutUnit(wire.Words(spaceCamelCase(heading)))
	}
	if ok {
		c.meaning, c.unit, c.ownUnit = meanings[strings.Join(name, "")], u, true
	}
	if c.role == extra && len(w) > 1 {
		// A time may be followed by its zone or pattern: "time (dd/mm/yyyy)".
		is := meanings[w[0]]
		if (is.role == timeCol || is.role == dateCol) && timeNotes[w[1]] {
			c.meaning = is
		}
	}
	return c
}

var timeNotes = map[string]bool{
	"utc": true, "gmt": true, "iso": true, "iso8601": true, "unix": true, "local": true,
	"dd": true, "mm": true, "yyyy": true, "hh": true,
}

func spaceCamelCase(s string) string {
	var b strings.Builder
	var last rune
	for _, r := range s {
		if unicode.IsUpper(r) && unicode.IsLower(last) {
			b.WriteByte(' ')
		}
		b.WriteRune(r)
		last = r
	}
	return b.String()
}
