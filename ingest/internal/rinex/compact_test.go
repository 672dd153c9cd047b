package rinex

import (
	"slices"
	"strings"
	"testing"
)

// The code of G05 is 1000, 1010, 1030 and 1061 m: its differences are 10, then
// 10 of the second order, then 1 of the third. Its phase slips in the second
// epoch and is missing in the third. G07 is away for one epoch.
var (
	compact1 = file("1.0                 COMPACT RINEX FORMAT|CRINEX VERS   / TYPE", header2, `&24  5  3  0  0  0.0000000  0  3G05R01G07

3&1000000 3&-5500    7
3&1
3&2000000
                3              2      &&&
3&123
10000 500   1
5
              1 &              3      G07
1
10000
5
2&2000001
                3

1000 3&7000
5
1
&                           4  1
a remark|COMMENT
&24  5  3  0  2  0.0000000  0  1G05

3&1100000`)
	compact3 = file("3.0                 COMPACT RINEX FORMAT|CRINEX VERS   / TYPE", header3, `> 2024 05 03 00 00  0.0000000  0  3      G05R01G07

3&1000000 3&-5500   &&&7&&&&
3&1 &&
3&2000000    &&&&&&&&
                   3              2            &&&
3&123
10000 500     1
5
                 1 &              3            G07
1
10000      &
5
2&2000001    &&&&&&&&
                   3

1000 3&7000
5
1
>                              4  1
a remark|COMMENT
> 2024 05 03 00 02  0.0000000  0  1      G05

3&1100000    &&&&&&&&`)
)

const compactSeen = `2024-05-03 00:00:00 | G05 1C 1000 -5.5 0 | R01 | G07 1C 2000 0 0
2024-05-03 00:00:30 | G05 1C 1010 -5 0 slip | R01
2024-05-03 00:01:00 | G05 1C 1030 0 0 | R01 | G07 1C 2000.001 0 0
2024-05-03 00:01:30 | G05 1C 1061 7 0 | R01 | G07 1C 2000.002 0 0
2024-05-03 00:02:00 | G05 1C 1100 0 0
`

func TestCompact(t *testing.T) {
	expect(t, compact1, compactSeen)
	expect(t, compact3, compactSeen)
}

func TestCompactPicoseconds(t *testing.T) {
	text := strings.NewReplacer("3.0                 COMPACT", "3.1                 COMPACT",
		"G05R01G07\n\n", "G05R01G07\n 01234\n", "3&123\n", "3&123    5\n", "G07\n1\n", "G07\n1 &&&&&\n").Replace(compact3)
	expect(t, text, compactSeen)
	seen := strings.SplitAfter(compactSeen, "\n")
	expect(t, strings.Replace(text, "3&123    5\n", "", 1), seen[0]+seen[4], "12: a line is missing")
}

func TestCompactDamageCostsWhatDependsOnIt(t *testing.T) {
	seen := strings.SplitAfter(compactSeen, "\n")
	expect(t, strings.Replace(compact3, "                 1 &", "                 x &", 1), seen[0]+seen[1]+seen[4],
		"15: the epoch line is damaged; Compact RINEX stores differences")
	expect(t, strings.Replace(compact3, "3&123\n", "", 1), seen[0]+seen[4], "12: a line is missing")

	const without = `2024-05-03 00:01:00 | R01 | G07 1C 2000.001 0 0
2024-05-03 00:01:30 | G05 1C 0 7 0 | R01 | G07 1C 2000.002 0 0
`
	expect(t, strings.Replace(compact3, "10000      &", "1o000      &", 1), seen[0]+seen[1]+without+seen[4],
		`17: "1o000" is no difference; an observation of G05 is lost`)
}

func TestCompactDayEqualsItsExpansion(t *testing.T) {
	const chunk = 1 << 16
	packed, expanded := decode(recording(t, "esbc_2020_177/*.crx.gz"), chunk), decode(recording(t, "esbc_2020_177/expanded.rnx.gz"), chunk)
	if len(packed.observations) != 2880 || len(expanded.observations) != 2880 || len(packed.skipped)+len(expanded.skipped) > 0 {
		t.Fatalf("%d and %d epochs; damage: %q %q", len(packed.observations), len(expanded.observations), packed.skipped, expanded.skipped)
	}
	for i, want := range expanded.observations {
		if got := packed.observations[i]; got.Time != want.Time || !slices.Equal(got.Signals, want.Signals) {
			t.Fatalf("got %v, want %v", got, want)
		}
	}
}

// BenchmarkDay decodes and corrects a station's day.
func BenchmarkDay(b *testing.B) {
	for name, pattern := range map[string]string{"plain": "expanded.rnx.gz", "compact": "*.crx.gz"} {
		data := []byte(recording(b, "esbc_2020_177/*MN.rnx.gz") + recording(b, "esbc_2020_177/"+pattern))
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(len(data)))
			for b.Loop() {
				_, d := newResult()
				must(b, feed(d, data, 1<<16))
			}
		})
	}
}
