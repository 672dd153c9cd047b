package decode

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"fix99/geo"
	"fix99/ingest/internal/wire"
)

var mqtt = Declared{Name: "mqtt://hub/#", Delivery: wire.FromTopics}

func TestATopicNamesTheSourceWhereThePayloadDoesNot(t *testing.T) {
	s := begin(t, mqtt)
	for i := range 2 {
		s.send("json", fmt.Sprintf(`{"time":%d,"x":0,"y":0,"range":1}`, i))
		s.send("gateway", fmt.Sprintf(`{"time":%d,"tag":"own","x":0,"y":0,"range":1}`, i))
		s.send("indented", fmt.Sprintf("{\n  \"time\": %d,\n  \"x\": 0, \"y\": 0,\n  \"range\": 1\n}", i))
		s.send("csv", fmt.Sprintf("time,x,y,range\n%d,0,0,1\n%[1]d,1,0,1", i))
		s.send("10.0.0.1:5", "0A1B[0.00,0.00,2.10]=3.05")
		s.send("gps/a", fix(i, 0))
		s.send("gps/b", strings.TrimSpace(fix(i, 0)))
		s.wait(time.Second)
	}
	s.finish()
	if got, want := s.sources(), "[10.0.0.1:5:2 csv:2 gps/a:2 gps/b:2 indented:2 json:2 own:2]"; got != want || len(s.notices) > 0 {
		t.Errorf("got %s with %q, want %s", got, s.notices, want)
	}
}

func TestThousandsOfTopicsKeepTheirOwnHeaders(t *testing.T) {
	const topics = 3000
	s := begin(t, mqtt)
	for i := range topics {
		s.send(fmt.Sprint(i), []string{"range,x,y\n", "x,y,range\n"}[i%2])
	}
	for i := range topics {
		s.send(fmt.Sprint(i), []string{"7,1,2\n", "1,2,7\n"}[i%2])
	}
	s.finish()
	for _, e := range s.epochs {
		if e.Measurements[0].Range != 7 {
			t.Fatalf("%s has %+v", e.Source, e.Measurements)
		}
	}
	if len(s.epochs) != topics {
		t.Errorf("got %d epochs", len(s.epochs))
	}
}

func TestOtherMessagesCostNoMeasurementAndFewWords(t *testing.T) {
	const report = `{"elapsed":2,"source":"a","state":"static","confidence":0.99,"position":{"lat":48,"lon":11,"height":5},"interval":{}}`
	s := begin(t, mqtt)
	s.send("a", `{"x":0,"y":0,"range":1}`)
	s.send("a", report)
	s.send("out/a", report)
	s.send("a", `{"x":0,"y":0,"range":"far"}`)
	for i := range 100 {
		s.send(fmt.Sprint("lamp/", i), "on")
	}
	s.wait(3 * time.Second)
	s.finish()
	told := strings.Join(s.notices, "\n")
	if s.sources() != "[a:1]" || len(s.notices) > 1+maxShown || strings.Contains(told, "out/a") ||
		!strings.Contains(told, "topic a: ") || !strings.Contains(told, "topic lamp/0: unknown format") {
		t.Errorf("got %s with\n%s", s.sources(), told)
	}
}

func TestAHeaderWithoutALineEndMayDifferFromAnotherTopics(t *testing.T) {
	s := begin(t, mqtt)
	for _, message := range []string{"a x,y,range", "a 0,0,1", "b time,x,y,z,range", "b 1,0,0,0,1", "c x;y;range", "c 0;0;1", "c 1;0;1"} {
		topic, payload, _ := strings.Cut(message, " ")
		s.send(topic, payload)
	}
	s.finish()
	if got := s.sources(); got != "[a:1 b:1 c:2]" || len(s.notices) > 0 {
		t.Errorf("got %s with %q", got, s.notices)
	}
}

func TestATopicNamesTheAnchor(t *testing.T) {
	anchors := &wire.Anchors{Positions: map[string]geo.Vec{"hall": {X: 1}, "den": {X: 2}}}
	for _, c := range []struct{ columns, payload, source string }{
		{"", `{"id":"keys","distance":3.5}`, "keys"},
		{"sensor=topic3", "time,range\n1,3.5", "home/keys"},
		{"sensor=topic3,source=topic2,range_cm=1", "350", "keys"},
	} {
		s := beginWith(t, wire.Settings{Anchors: anchors, Columns: c.columns}, mqtt)
		s.send("home/keys/hall", c.payload)
		s.send("home/keys/den", c.payload)
		s.finish()
		var got []string
		for _, e := range s.epochs {
			for _, m := range e.Measurements {
				got = append(got, fmt.Sprint(e.Source, " ", m.Sensor, " ", m.Range))
			}
		}
		if want := fmt.Sprintf("[%s hall 3.5 %[1]s den 3.5]", c.source); fmt.Sprint(got) != want || len(s.notices) > 0 {
			t.Errorf("%s: got %v with %q, want %s", c.columns, got, s.notices, want)
		}
	}
}
