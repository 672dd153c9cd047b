package ingest

import (
	"fmt"
	"strings"
	"testing"

	"fix99/pseudorange"
)

func TestUnitsStatedBesideTheNumbers(t *testing.T) {
	const (
		header, row = "sensor,x,y,z,range", "A,10,20,5,100"
		table       = header + "\n" + row + "\n"
		feet, asIs  = "0s: A(3.048 6.096 1.524)=30.48", "0s: A(10 20 5)=100"
		rangeInCM   = "0s: A(10 20 5)=1"
	)
	for text, want := range map[string]string{
		header + ",unit\n" + row + ",ft\n":                          feet,
		header + ",Units\n" + row + ",Feet\n":                       feet,
		header + ",range_unit\n" + row + ",cm\n":                    rangeInCM,
		header + ",rangeUnit,unit\n" + row + ",cm,m\n":              rangeInCM,
		"sensor,x_m,y_m,z_m,range,unit\n" + row + ",cm\n":           rangeInCM,
		header + ",unit\n" + row + ",7\n":                           asIs,
		`{"sensor":"A","x":10,"y":20,"z":5,"range":100,"uom":"ft"}`: feet,
		"All lengths in feet\n" + table:                             feet,
		"Units:,ft,,,\n" + table:                                    feet,
		"# ranges in cm, positions in m\n" + table:                  rangeInCM,
		"Hall B: distances (cm)\n" + table:                          rangeInCM,
		header + "\n# units: ft\n" + row + "\n":                     feet,
		"Room of 20 x 30 feet, tag at 3 ft\n" + table:               asIs,
		"Recorded in Berlin\n# accuracy in cm\n" + table:            asIs,
		"Ranges in mm\nsensor,x,y,z,range_cm\n" + row + "\n":        rangeInCM,
		"Times in ms\ntime," + header + "\n500," + row + "\n":       "500ms: A(10 20 5)=100",
		"Survey of hall B (feet)\n" + table:                         "",
		header + ",unit\n" + row + ",furlong\n":                     "",
	} {
		got := readText(t, Options{}, text+"\n")
		if strings.Join(got.epochs, "") != want {
			t.Errorf("%q gives %q and %v, want %q", text, got.epochs, got.err, want)
		}
		if want == "" {
			mentions(t, got.err, "unit")
		}
	}
}

func TestUnitMayChangeFromRowToRow(t *testing.T) {
	got := readText(t, Options{}, "time,x,y,range,range unit\n0,0,0,300,cm\n1,0,0,400,\n2,0,0,5,m\n")
	sameLines(t, got.epochs, "0s: (0 0 0)=3", "1s: (0 0 0)=4", "2s: (0 0 0)=5")
}

// placed returns what a range to anchor A gives with an anchors file.
func placed(t *testing.T, anchors string) outcome {
	t.Helper()
	return readText(t, Options{Anchors: tempFile(t, "anchors.csv", anchors)}, "sensor,range\nA,1\n")
}

func TestUnitsOfAnchors(t *testing.T) {
	for _, text := range []string{"sensor,x,y,z,unit\nA,100,200,50,cm\n", "Positions in centimetres\nsensor,x,y,z\nA,100,200,50\n"} {
		got := placed(t, text)
		sameLines(t, got.epochs, "0s: A(1 2 0.5)=1")
		mentions(t, got.notices, `"x, y, z"`)
	}
}

func TestHemisphereColumns(t *testing.T) {
	want := placed(t, "sensor,lat,lon,height\nA,-33.5,-70.5,500\n").epochs
	for _, text := range []string{
		"sensor,lat,N/S,lon,E/W,height\nA,33.5,S,70.5,W,500\n",
		"sensor,lat,,lon,,height\nA,33.5,s,70.5,w,500\n",
		"sensor,lat,lon,height,lat_ref,lon_dir\nA,-33.5,70.5,500,South,West\n",
		"sensor,hemisphere,lat,lon,height\nA,SW,33.5,70.5,500\n",
		"sensor,lat,lon,wall,height\nA,-33.5,-70.5,E,500\n",
	} {
		sameLines(t, placed(t, text).epochs, want...)
	}
	sameLines(t, readText(t, Options{}, "sensor,lat,NS,lon,EW,height,range\nA,33.5,S,70.5,W,500,1\n").epochs, want...)
	mentions(t, placed(t, "sensor,lat,N/S,lon,E/W,height\nA,-33.5,N,70.5,W,500\n").err, "contradicts")
	mentions(t, placed(t, "sensor,lat,N/S,lon,E/W,height\nA,33.5,N,70.5,O,500\n").err, `E/W "O" is not N, S, E or W`)
}

func TestHeightIsReadOrNamed(t *testing.T) {
	sameLines(t, placed(t, "anchor,x,y,Mounting height (cm)\nA,1,2,300\n").epochs, "0s: A(1 2 3)=1")
	for _, heading := range []string{"ceiling height", "antennaHeight", "Höhe", "water depth", "z_offset"} {
		mentions(t, placed(t, "anchor,"+heading+",x,y\nA,3,1,2\n").err, heading)
		mentions(t, readText(t, Options{}, heading+",x,y,range\n3,1,2,1\n").notices, heading)
	}
	mentions(t, placed(t, "anchor,x,y,pole\nA,1,2,3\n").notices, `column "pole" is not used`)
}

func TestAnchorsThatAreNotUsed(t *testing.T) {
	o := Options{Anchors: tempFile(t, "anchors.csv", "sensor,x,y,z\n1,0,0,2\n")}
	got := readText(t, o, "time_s,from_id,to_id,range,x,y,z\n0,9,1,5,4,2,1\n")
	sameLines(t, got.epochs)
	mentions(t, got.err, `if one of "from_id, to_id" does, rename it sensor`)

	for _, text := range []string{"sensor,range,x,y,z\n0A1B,5,4,2,1\n", "0A1B[4.00,2.00,1.00]=5.00\n", "$PFIXR,0,,0A1B,L,4,2,1,R,5,\n"} {
		got := readText(t, o, text)
		mentions(t, got.notices, `sensor "0A1B" is not in`)
		mentions(t, got.err, "anchors.csv names no sensor that the inputs have")
	}
	must(t, readText(t, o, "sensor,range,x,y,z\nB,5,4,2,1\n1,5,4,2,1\n").err)
}

func TestRangeOfZeroIsNotHeard(t *testing.T) {
	o := Options{Anchors: tempFile(t, "anchors.csv", "sensor,x,y,z\n000A,0,0,2\n000B,1,0,2\n")}
	for _, text := range []string{
		"time,sensor,range\n0,000A,0\n0,000B,3\n",
		"000A,000B\n0.00,3\n",
		"000A[0.00,0.00,2.00]=0.00 000B[1.00,0.00,2.00]=3.00\n",
		"$PFIXR,0,,000A,,,,,R,0,\n$PFIXR,0,,000B,,,,,R,3,\n",
	} {
		got := readText(t, o, text)
		sameLines(t, got.epochs, "0s: 000B(1 0 2)=3")
		mentions(t, got.notices, `sensor "000A" has a range of exactly 0`)
	}
	mentions(t, readText(t, o, "sensor,range\n000A,0\n").err, "not heard")

	o.Clock = pseudorange.ClockPerEpoch // under which ranges may count from the first
	sameLines(t, readText(t, o, "time,sensor,range\n0,000A,0\n0,000B,3\n").epochs, "0s: 000A(0 0 2)=0 000B(1 0 2)=3")
}

// polled is a log in which four anchors range to each tag in turn.
type polled struct {
	heading      string
	tags, rounds int
	value        func(tag, round, anchor int) any
	byTag        bool // all of a tag's rows come before the next tag's
	unnamed      bool // the anchors are known by position alone
}

func (p polled) String() string {
	var text strings.Builder
	sensor := map[bool]string{false: "sensor", true: "note"}[p.unnamed]
	fmt.Fprintf(&text, "time,%s,%s,x,y,range\n", p.heading, sensor)
	for i := range p.tags * p.rounds * 4 {
		anchor, tag, round := i%4, i/4%p.tags, i/4/p.tags
		if p.byTag {
			tag, round = i/4/p.rounds, i/4%p.rounds
		}
		noise := float64(i*i%97) / 1000
		fmt.Fprintf(&text, "%d,%v,A%d,%d,%d,%.3f\n", round, p.value(tag, round, anchor), anchor, anchor%2, anchor/2, float64(3+2*tag)+noise)
	}
	return text.String()
}

func TestTagsUnderOtherHeadings(t *testing.T) {
	named := func(tag, _, _ int) any { return fmt.Sprint("T", tag) }
	numbered := func(tag, _, _ int) any { return tag }
	for name, c := range map[string]struct {
		polled
		sources int
		notice  string
	}{
		"id":                {polled{heading: "id", tags: 2, rounds: 9, value: named}, 2, "is taken to name"},
		"one round":         {polled{heading: "Name", tags: 2, rounds: 1, value: named}, 2, "is taken to name"},
		"numbered badges":   {polled{heading: "badge no.", tags: 40, rounds: 3, value: numbered}, 40, "is taken to name"},
		"sorted by tag":     {polled{heading: "deviceId", tags: 2, rounds: 1100, value: numbered, byTag: true}, 2, "is taken to name"},
		"unnamed anchors":   {polled{heading: "id", tags: 3, rounds: 9, value: named, unnamed: true}, 3, "is taken to name"},
		"unusual":           {polled{heading: "wearer", tags: 2, rounds: 9, value: named}, 1, `"wearer" seems to tell several tags apart`},
		"unusual, by tag":   {polled{heading: "wearer", tags: 2, rounds: 9, value: named, byTag: true}, 1, `"wearer" seems to tell`},
		"rows":              {polled{heading: "id", tags: 1, rounds: 50, value: func(_, round, anchor int) any { return 4*round + anchor }}, 1, ""},
		"rounds, wrapping":  {polled{heading: "id", tags: 1, rounds: 200, value: func(_, round, _ int) any { return round % 64 }}, 1, ""},
		"anchors again":     {polled{heading: "name", tags: 1, rounds: 50, value: func(_, _, anchor int) any { return fmt.Sprint("wall", anchor) }}, 1, ""},
		"units":             {polled{heading: "unit", tags: 1, rounds: 9, value: func(_, _, _ int) any { return "m" }}, 1, ""},
		"numbered units":    {polled{heading: "unit", tags: 2, rounds: 9, value: numbered}, 2, "is taken to name"},
		"a flag":            {polled{heading: "label", tags: 1, rounds: 50, value: func(_, round, _ int) any { return round % 2 }}, 1, ""},
		"a channel in turn": {polled{heading: "channel", tags: 1, rounds: 50, value: func(_, round, _ int) any { return round % 2 }}, 1, ""},
	} {
		t.Run(name, func(t *testing.T) {
			got := readInputs(t, Options{Stdin: strings.NewReader(c.String())}, "-")
			sources, ranges := map[string]bool{}, 0
			for _, e := range got.epochs {
				head, _, _ := strings.Cut(e, ":")
				_, source, _ := strings.Cut(head, " ")
				sources[source] = true
				ranges += strings.Count(e, "=")
			}
			if len(sources) != c.sources || ranges != 4*c.tags*c.rounds {
				t.Errorf("%d ranges of %d sources, want %d sources", ranges, len(sources), c.sources)
			}
			if mentions(t, got.notices, c.notice); c.notice == "" {
				sameLines(t, got.notices)
			}
		})
	}
}
