package ingest

import (
	"fmt"
	"strings"
	"testing"

	"fix99/pseudorange"
)

func TestASourcesOwnHeight(t *testing.T) {
	anchors := tempFile(t, "anchors.csv", "sensor,x,y,z\nA,1,2,3\nB,3,4,5\n")
	for _, c := range []struct {
		options    Options
		text, want string
	}{
		{Options{}, "t,tag,x,y,z,range,Tag Height (cm)\n1,a,0,0,0,1,120\n1,b,0,0,0,1,0\n2,a,0,0,0,1,\n", "a 1.2; b 0; a none; "},
		{Options{Anchors: anchors}, "t,A,B,source_height\n1,2,3,1.5\n", " 1.5; "},
		{Options{Anchors: anchors, Columns: "source_height=tag_z"}, "tag_x,tag_z,anchor,range\n1,2,A,3\n", " 2; "},
		{Options{Anchors: anchors}, "tag_x,tag_height,anchor,range\n1,2,A,3\n", "seems part of an estimate"},
		{Options{Anchors: anchors, Height: new(1.0)}, "source_height,anchor,range\n2,A,3\n", "since --height is given"},
		{Options{}, "source_height,x,y,range\n2,0,0,3\n", "the sensors have no z"},
	} {
		c.options.Stdin = strings.NewReader(c.text)
		r, err := Open([]string{"-"}, c.options)
		must(t, err)
		var got strings.Builder
		must(t, r.Run(t.Context(), Handler{
			Notice: func(n Notice) { got.WriteString(n.Text) },
			Epoch: func(e *pseudorange.Epoch) error {
				height := "none"
				if e.HasHeight {
					height = fmt.Sprint(e.Height)
				}
				_, err := fmt.Fprintf(&got, "%s %s; ", e.Source, height)
				return err
			},
		}))
		mentions(t, got.String(), c.want)
	}
}
