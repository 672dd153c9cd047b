package cli

import (
	"slices"
	"strings"

	"github.com/spf13/pflag"
)

// topics group the flags of a command that has many, the common ones first.
var topics = []struct{ title, flags string }{
	{"Common flags", "anchors base output format every until duration height headless record help"},
	{"Reading the input", "columns sigma wave-speed sync from to allow resume"},
	{"Satellites", "systems elevation-mask prefer base-position antenna-height"},
	{"Zones and alarms", "zones alarm reference"},
	{"Output", "publish plot restart-every forget-after datum grid geoid"},
	{"The estimate", "confidence motion smooth side clock calibration sensor-bias"},
	{"Checking against the truth", "truth truth-accuracy"},
	{"The screen", "speed ascii"},
	{"The published method", "method runs eta beta start seed"},
}

// otherTopic heads the flags that no topic names. A test keeps it empty for run.
const otherTopic = "Other flags"

// flagUsages lists every flag of a set: by topic, if they would fill a screen.
func flagUsages(all *pflag.FlagSet) string {
	const width, screenful = 100, 24
	var rest []*pflag.Flag
	all.VisitAll(func(f *pflag.Flag) { rest = append(rest, f) })
	if len(rest) <= screenful {
		return "Flags:\n" + all.FlagUsagesWrapped(width)
	}
	var sections []string
	list := func(title string, flags []*pflag.Flag) {
		set := pflag.NewFlagSet(title, pflag.ContinueOnError)
		set.SortFlags = false
		for _, f := range flags {
			set.AddFlag(f)
		}
		if set.HasAvailableFlags() {
			sections = append(sections, title+":\n"+set.FlagUsagesWrapped(width))
		}
	}
	for _, topic := range topics {
		var flags []*pflag.Flag
		for name := range strings.FieldsSeq(topic.flags) {
			if i := slices.Index(rest, all.Lookup(name)); i >= 0 {
				flags, rest = append(flags, rest[i]), slices.Delete(rest, i, i+1)
			}
		}
		list(topic.title, flags)
	}
	list(otherTopic, rest)
	return strings.Join(sections, "\n")
}
