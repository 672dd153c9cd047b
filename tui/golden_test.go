package tui

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "rewrite the golden frames")

// goldens are each view and each state.
var goldens = []struct {
	name  string
	frame func() Frame
	keys  string
	ascii bool
}{
	{name: "static", frame: static},
	{name: "acquiring", frame: acquiring},
	{name: "dead-port", frame: deadPort},
	{name: "moving", frame: moving},
	{name: "ambiguous", frame: ambiguous, keys: "v"},
	{name: "stale", frame: stale},
	{name: "finished", frame: finished},
	{name: "unbounded", frame: unbounded},
	{name: "warnings", frame: faulty, keys: "f c"},
	{name: "earth", frame: station},
	{name: "earth-dms", frame: station, keys: "g"},
	{name: "earth-ecef", frame: station, keys: "g g"},
	{name: "ascii", frame: faulty, ascii: true},
	{name: "view-plan", frame: static, keys: "2"},
	{name: "view-side", frame: static, keys: "2 v + +"},
	{name: "view-convergence", frame: static, keys: "3"},
	{name: "view-sensors", frame: faulty, keys: "4"},
	{name: "view-satellites", frame: station, keys: "4"},
	{name: "view-sources", frame: static, keys: "5"},
	{name: "view-site", frame: func() Frame { return hall(10) }, keys: "5"},
	{name: "view-site-zones", frame: warehouse, keys: "5"},
	{name: "view-site-crowd", frame: func() Frame { return hall(300) }, keys: "o o o o"},
	{name: "view-site-search", frame: func() Frame { return hall(30) }, keys: "l l / _ 2"},
	{name: "view-site-frames", frame: mixed, keys: "5"},
	{name: "view-status", frame: faulty, keys: "6"},
	{name: "view-help", frame: static, keys: "?"},
}

func TestGoldenFrames(t *testing.T) {
	for _, g := range goldens {
		for _, size := range [][2]int{{80, 24}, {160, 48}} {
			name := fmt.Sprintf("%s-%dx%d", g.name, size[0], size[1])
			t.Run(name, func(t *testing.T) {
				b := newBench(g.frame(), size[0], size[1])
				b.run.ASCII = g.ascii
				got, path := b.keys(strings.Fields(g.keys)...)+"\n", filepath.Join("testdata", name+".golden")
				if *update {
					if err := os.WriteFile(path, []byte(got), 0o600); err != nil {
						t.Fatal(err)
					}
				}
				want, err := os.ReadFile(path)
				if err != nil {
					t.Fatal(err)
				}
				if got != string(want) {
					t.Errorf("got\n%s\nwant\n%s\nif the change is meant, run go test ./tui -update", got, want)
				}
			})
		}
	}
}
