package cli

import (
	"strings"
	"testing"

	"github.com/spf13/pflag"
)

func TestRunsHelpHasEveryFlagOnceUnderATopic(t *testing.T) {
	set := newRunCommand().Flags()
	if _, others, found := strings.Cut(flagUsages(set), otherTopic); found {
		t.Errorf("give these flags a place in topics%s", others)
	}
	set.Bool("added-later", false, "")
	help := flagUsages(set)
	set.VisitAll(func(f *pflag.Flag) {
		lead := "\n      --"
		if f.Shorthand != "" {
			lead = "\n  -" + f.Shorthand + ", --"
		}
		if n := strings.Count(help, lead+f.Name+" "); n != 1 && !f.Hidden {
			t.Errorf("--%s is listed %d times", f.Name, n)
		}
	})
}
