package decode

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"fix99/ingest/internal/wire"
	"fix99/replay"
)

// sources counts the epochs of each source.
func (s *session) sources() string {
	counts := map[string]int{}
	for _, e := range s.epochs {
		counts[e.Source]++
	}
	return strings.TrimPrefix(fmt.Sprint(counts), "map")
}

// span is a log of fixes from one second to before another.
type span struct {
	name           string
	from, to, east int
}

func readLogs(t *testing.T, logs []span, chunk int) *session {
	t.Helper()
	var inputs []Declared
	unread := make([]string, len(logs))
	for i, l := range logs {
		inputs = append(inputs, Declared{Name: l.name, Delivery: wire.FromFile})
		for second := l.from; second < l.to; second++ {
			unread[i] += fix(second, l.east)
		}
	}
	s := begin(t, inputs...)
	for name, ok := s.engine.Wanted(); ok; name, ok = s.engine.Wanted() {
		i := slices.IndexFunc(logs, func(l span) bool { return l.name == name })
		n := min(chunk, len(unread[i]))
		ev := replay.Event{Kind: replay.Bytes, Input: uint16(i), Data: []byte(unread[i][:n])}
		if n == 0 {
			ev.Kind = replay.End
		}
		unread[i] = unread[i][n:]
		s.apply(ev)
	}
	s.finish()
	return s
}

func TestLogsAreOneSourceOnlyOnEvidence(t *testing.T) {
	for name, c := range map[string]struct {
		logs []span
		want string
	}{
		"at the same time":   {[]span{{"a", 0, 60, 0}, {"b", 0, 60, 98}}, "[a:60 b:60]"},
		"a short overlap":    {[]span{{"a", 0, 60, 0}, {"b", 58, 100, 98}}, "[:60 b:42]"},
		"one within another": {[]span{{"a", 30, 40, 0}, {"b", 0, 60, 98}}, "[:60 a:10]"},
		"consecutive":        {[]span{{"a", 60, 90, 0}, {"b", 0, 60, 0}, {"c", 900, 910, 1}}, "[:100]"},
		"sharing an epoch":   {[]span{{"a", 59, 90, 1}, {"b", 0, 60, 0}}, "[:90]"},
		"a logger's margin":  {[]span{{"a", 30, 90, 0}, {"b", 0, 60, 0}}, "[:90]"},
		"a copy":             {[]span{{"a", 0, 60, 0}, {"b", 0, 60, 0}}, "[:60]"},
		"two, each in parts": {
			[]span{{"mon-east", 0, 60, 98}, {"mon-roof", 0, 50, 0}, {"tue-east", 70, 90, 98}, {"tue-roof", 65, 70, 0}},
			"[mon-east:80 mon-roof:55]",
		},
		"a third that could follow either": {[]span{{"a", 0, 60, 0}, {"b", 0, 60, 98}, {"c", 70, 80, 0}}, "[a:60 b:60 c:10]"},
	} {
		for _, chunk := range []int{100, 2000} {
			if got := readLogs(t, c.logs, chunk).sources(); got != c.want {
				t.Errorf("%s, by %d bytes: got %s, want %s", name, chunk, got, c.want)
			}
		}
	}
}

func TestSendersOnOneHostAreApartOnlyIfTheyOverlap(t *testing.T) {
	together, inTurn := begin(t, udp), begin(t, udp)
	for i := range 20 {
		together.send("127.0.0.1:1", fix(i, 0))
		together.send("127.0.0.1:2", fix(i, 98))
		together.wait(time.Second)
		inTurn.send(fmt.Sprint("127.0.0.1:", 1+i/10), fix(i, 0))
		inTurn.wait(time.Second)
	}
	together.finish()
	inTurn.finish()
	if got := together.sources() + inTurn.sources(); got != "[:20 127.0.0.1:2:20][:20]" {
		t.Errorf("got %s", got)
	}
}
