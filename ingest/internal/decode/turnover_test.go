package decode

import (
	"fmt"
	"strings"
	"testing"

	"fix99/ingest/internal/wire"
)

func TestSourcesThatHaveLeftAreForgotten(t *testing.T) {
	for name, c := range map[string]struct {
		input            Declared
		tags, rows, most int
	}{
		"a file": {Declared{Name: "log", Delivery: wire.FromFile}, 3000, 100, departedAfter/100 + 1},
		"a link": {Declared{Name: "tcp://site", Delivery: wire.FromConnection}, maxSources + 100, 1, maxSources},
	} {
		s := begin(t, c.input)
		s.send("", "time,tag,x,y,range\n")
		for tag := range c.tags {
			s.send("", strings.Repeat(fmt.Sprintf("%d,t%[1]d,%[1]d,0,1\n", tag), c.rows))
		}
		s.finish()
		if kept := len(s.engine.assembler.sources); kept > c.most || len(s.epochs) != c.tags {
			t.Errorf("%s: %d sources are kept, and %d of %d gave an epoch", name, kept, len(s.epochs), c.tags)
		}
	}
}
