package ingest

import (
	"errors"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"fix99/geo"
	"fix99/pseudorange"
)

func TestColumnsAreNamed(t *testing.T) {
	anchors := tempFile(t, "anchors.csv", "sensor,x,y\nA,1,2\nB,3,4\n")
	for _, c := range []struct{ columns, text string }{
		{"range=estimated_range,sensor=to_id", "time,to_id,distance,Estimated Range\n1,A,9,2.5\n1,B,9,3\n"},
		{"range=est_cm, sensor=peer, time=when", "when,peer,est_cm\n1,A,250\n1,B,300\n"},
		{"range_mm=est_cm,sensor=peer,ignore=tag", "t,tag,peer,est_cm\n1,x,A,2500\n1,y,B,3000\n"},
		{"time=1,sensor=2,range=4", "Run 3 of 5\n1;A;x;2,5\n1;B;x;3\n"},
		{"time_ms=1,sensor=2,range_cm=3", "1000 A 250\n1000 B 300\n"},
		{"sensor=2,range=3", "time,peer,est (cm)\n1,A,250\n1,B,300\n"},
		{"time=1,A=2,B=3", "1,2.5,3\n"},
		{"range=v,sensor=peer", `{"t":1,"all":[{"peer":"A","v":2.5},{"peer":"B","v":3}]}`},
	} {
		o := Options{Anchors: anchors, Columns: c.columns}
		got := readText(t, o, c.text)
		sameLines(t, got.epochs, "1s: A(1 2 0)=2.5 B(3 4 0)=3")
		o.Stdin, o.Record = strings.NewReader(c.text), filepath.Join(t.TempDir(), "run.f99")
		must(t, readInputs(t, o, "-").err)
		sameLines(t, readInputs(t, Options{}, o.Record).epochs, got.epochs...)
	}
	got := readText(t, Options{Anchors: anchors, Columns: "time=1,sensor=2,range=3"}, "0,A,NaN\n1,A,2\n2,A,lost\n3,A,4\n")
	if len(got.epochs) != 2 || got.status.Inputs[0].Skipped != 2 {
		t.Errorf("a bad row gave %v and %v", got.epochs, got.notices)
	}
}

func TestRefusalsListTheColumns(t *testing.T) {
	for text, want := range map[string]string{
		"time,from_id,to_id,estimated_range\n1,2,3,4.5\n": `The columns are "time, from_id, to_id, estimated_range"; --columns`,
		"wann,wer,weite\n1,2,3\n":                         `The columns are "wann,wer,weite"; --columns`,
		"1,2,3\n":                                         "--columns time=1,sensor=2,range=3",
	} {
		mentions(t, readText(t, Options{}, text).err, want)
	}
	mentions(t, readText(t, Options{Columns: "range=estimat"}, "x,y,estimate\n1,2,3\n").err, `--columns names "estimat", which the table lacks`)
	mentions(t, readText(t, Options{Columns: "time=tick"}, "x,y,range\n1,2,3\n").notices, `--columns names "tick"`)
	for _, columns := range []string{"range", "range=0", "rnage=a", "range_ns=a", "x=a,y=a"} {
		if err := readText(t, Options{Columns: columns}, "").err; !errors.Is(err, ErrUsage) {
			t.Errorf("%s: got %v", columns, err)
		}
	}
}

func TestRowsInJSON(t *testing.T) {
	o := Options{Anchors: tempFile(t, "anchors.csv", "sensor,x,y\nA,1,2\nB,3,4\n")}
	const both = " A(1 2 0)=5 B(3 4 0)=6"
	for text, want := range map[string][]string{
		`{"ranges":[{"anchor":"A","range":5},{"anchor":"B","range":6}],"tag":"t"}`:          {"0s t:" + both},
		`{"id":"t","anchors":[{"id":"A","d":5},{"id":"B","d":6}],"tag":"u","t":1}`:          {"1s u:" + both},
		`{"t":1,"tags":[{"id":"u","links":[{"addr":"A","r":5},{"addr":"B","r":6}]}]}`:       {"1s u:" + both},
		`{"anchor":"A","tags":[{"id":"u","range":5},{"id":"v","range":6}]}`:                 {"0s u: A(1 2 0)=5", "0s v: A(1 2 0)=6"},
		`[{"t":1,"anchor":"A","range":5,"notes":[{}]}, {"t":1,"anchor":"B","range":6}]`:     {"1s:" + both},
		`{"t":1,"anchor":"A","range":5}{"t":1,"anch}{"t":1,"anchor":"B","range":6}`:         {"1s:" + both},
		"uwb/1 {\"A\":5,\"B\":6}\nuwb/2 {\"A\":5,\"B\":6}\nuwb/2 {\"tag\":\"t\",\"A\":5}\n": {"0s uwb/1:" + both, "0s uwb/2:" + both, "0s t: A(1 2 0)=5"},
	} {
		sameLines(t, readText(t, o, text).epochs, want...)
	}
	const a, b = "\n  \"t\": 1, \"anchor\": \"A\", \"note\": \"\\\"}\",\n  \"range\": 5\n", "\n  \"t\": 1, \"all\": [\n  {\"id\": \"B\", \"d\": 6}\n  ]\n"
	for _, text := range []string{"[\n{" + a + "},\n{" + b + "}\n]", "[{" + a + "}, {" + b + "}]\n", "{" + a + "}\n{\n  \"t\": 1,\n{" + b + "}\n"} {
		sameLines(t, readText(t, o, text).epochs, "1s:"+both)
	}
	// The place around an array is the tag's own estimate.
	sameLines(t, readText(t, Options{}, `{"x":7,"y":7,"all":[{"x":1,"y":2,"d":5}]}`).epochs, "0s: (1 2 0)=5")
	mentions(t, readText(t, Options{}, `{"x":7,"y":7,"all":[{"id":"A","d":5}]}`).err, "no position")

	o.Stdin = strings.NewReader(strings.Repeat(`{"anchor":"A","range":5}`, 5000))
	if got := readInputs(t, o, "-"); len(got.epochs) != 5000 {
		t.Errorf("objects without line ends gave %d epochs and %v", len(got.epochs), got.notices)
	}
}

func TestTypedTables(t *testing.T) {
	for _, text := range []string{
		"x,y,range\n10' 0\",\"0' 10\"\"\",8'-2 1/2\"\n",
		"%time,field.x,field.y,field.distance\n0,3.048,0.254,2.5019\n",
		"Timestamp, Anchor ID, X (m), Y (m), Distance (m)\n0,,3.048,0.254,2.5019\n",
	} {
		sameLines(t, readText(t, Options{}, text).epochs, "0s: (3.048 0.254 0)=2.5019")
	}
	want := geo.Geodetic{Lat: 47.26, Lon: -8.51, Height: 20}.ECEF()
	for _, text := range []string{
		"lat,lon,height,range\n47°15'36\"N,8°30'36\"W,20,1\n",
		"lat;lon;height;range\n47,26 N;W 8° 30,6';20;1\n",
		"Latitude (°N),Longitude (W),height,range\n47.26,8.51,20,1\n",
		"lat,lon,range\n47.26,-8.51,1\n",
	} {
		r, err := Open([]string{"-"}, Options{Stdin: strings.NewReader(text), Height: new(20.0)})
		must(t, err)
		off := math.Inf(1)
		must(t, r.Run(t.Context(), Handler{Epoch: func(e *pseudorange.Epoch) error {
			off = e.Measurements[0].Position.Sub(want).Norm()
			return nil
		}}))
		if off > 1e-6 {
			t.Errorf("%q: the sensor is %v m off", text, off)
		}
	}
	for row, want := range map[string]string{"8.5 E,47 N": "swapped", "1°75',8": "not an angle", "47,-8.5 W": "not a number"} {
		mentions(t, readText(t, Options{}, "lat,lon,height,range\n"+row+",0,1\n").err, want)
	}
}

func TestColumnsServeTheAnchors(t *testing.T) {
	for columns, text := range map[string]string{
		"x=px,y=py,sensor=node":                        "serial,node,px,py\n77,A,1,2\n",
		"x_mm=x,y_mm=y":                                "sensor,x,y\nA,1000,2000\n",
		"anchors.sensor=3,anchors.x=1,anchors.y_cm=2":  "1 200 A\n",
		"ignore=ceiling height,input.x=y,truth.y=name": "name,x,y,ceiling height\nA,1,2,3\n",
	} {
		o := Options{Anchors: tempFile(t, "anchors.csv", text), Columns: columns}
		got := readText(t, o, "time,sensor,range\n1,A,5\n")
		sameLines(t, got.epochs, "1s: A(1 2 0)=5")
		if !strings.HasPrefix(columns, "ignore") {
			sameLines(t, got.notices)
		}
	}
	o := Options{Anchors: tempFile(t, "anchors.csv", "sensor,x,y\nA,1,2\n"), Columns: "ignore=x,sensor=3"}
	sameLines(t, readText(t, o, "x,range,who\n9,5,A\n").epochs, "0s: A(1 2 0)=5")
}

func TestLeadingZerosDoNotMatterInNames(t *testing.T) {
	o := Options{Anchors: tempFile(t, "anchors.csv", "sensor,x,y\nA1,1,2\nB-007,3,4\nA10,5,6\nE7,7,8\n")}
	got := readText(t, o, "t,sensor,range\n1,A01,5\n1,b7,6\n1,A010,7\n1,A100,8\n")
	sameLines(t, got.epochs, "1s: A1(1 2 0)=5 B-007(3 4 0)=6 A10(5 6 0)=7")
	sameLines(t, readText(t, o, "t,range_A01,range_E7\n1,5,6\n").epochs, "1s: A1(1 2 0)=5 E7(7 8 0)=6")
}

func TestLevelsOfTheTopic(t *testing.T) {
	anchors := tempFile(t, "anchors.csv", "sensor,x,y\nhall,1,2\n7,3,4\n")
	for _, c := range []struct{ columns, text, want string }{
		{"", `home/devices/keys/hall {"id":"keys","name":"Keys","distance":5}`, "0s keys: hall(1 2 0)=5"},
		{"", `home/hall/keys {"distance":5}`, "0s home/keys: hall(1 2 0)=5"},
		{"", `home/hall {"tag":"cat","distance":5}`, "0s cat: hall(1 2 0)=5"},
		{"", `tags/7 {"id":"hall","distance":5}`, "0s tags/7: hall(1 2 0)=5"},
		{"sensor=topic2,source=topic3", `home/hall/7 {"id":"x1","distance":5}`, "0s 7: hall(1 2 0)=5"},
		{"source=topic2", `home/cat/ranges {"hall":5}`, "0s cat: hall(1 2 0)=5"},
	} {
		sameLines(t, readText(t, Options{Anchors: anchors, Columns: c.columns}, c.text+"\n").epochs, c.want)
	}
	mentions(t, readText(t, Options{Anchors: anchors}, `tags/7 {"id":"attic","distance":5}`+"\n").err, `"attic" has no position`)
	mentions(t, readText(t, Options{Anchors: anchors, Columns: "sensor=topic3"}, `a/b {"distance":5}`+"\n").err, `topic3, but the topic is "a/b"`)
	mentions(t, readText(t, Options{Columns: "source=topic1,lat=1,lon=2"}, `a/b {"v":5}`+"\n").err, "column 2, but the table has 1")
	mentions(t, readText(t, Options{Anchors: anchors, Columns: "sensor=topic1,range=1"}, "hall {}\n").err, "the object is empty")
	mentions(t, readText(t, Options{Columns: "range=topic3"}, "").err, "a level of the topic names")
}
