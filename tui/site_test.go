package tui

import (
	"slices"
	"strings"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"fix99/pseudorange"
)

// listed returns the names in the list, without their prefix.
func (b *bench) listed() string {
	var names []string
	for _, s := range b.list.rows {
		names = append(names, strings.TrimPrefix(s.Name, "UWB_"))
	}
	return strings.Join(names, " ")
}

func TestSortingGoesToTheTop(t *testing.T) {
	f := hall(6)
	f.Sources[1].Name = "UWB_100"
	b := newBench(f, 80, 24)
	for _, step := range [][3]string{
		{"o", "by name", "01 03 04 05 06 100"},
		{"O", "by name, reversed", "100 06 05 04 03 01"},
		{"o", "by state", "05 01 100 03 04 06"},
		{"o", "by half-width", "03 100 06 05 04 01"},
		{"o", "by age", "05 01 100 03 04 06"},
		{"o", "Sources ───", "01 100 03 04 05 06"},
	} {
		shows(t, b.keys(step[0]), step[1], "▶ UWB_"+strings.Fields(step[2])[0]+" ")
		if b.listed() != step[2] {
			t.Errorf("%s: got %s, want %s", step[1], b.listed(), step[2])
		}
	}
	shows(t, b.keys("O", "down"), "▶ UWB_05")
}

func TestSearching(t *testing.T) {
	b := newBench(hall(12), 80, 24)
	shows(t, b.keys("/", "b", "_", "1"), "/ b_1_", "▶ UWB_10", "(1 of 3 found)")
	shows(t, b.keys("down", "q", "r"), "No source has that")
	if b.reply != nil || len(b.sent) > 0 {
		t.Error("letters of a search were taken for commands")
	}
	shows(t, b.keys("backspace", "backspace", "enter", "]"), "/b_1", "▶ UWB_12", "[5 Site]")
	if picture := b.View(); strings.Contains(picture, "UWB_0") {
		t.Errorf("a source that was not sought is in\n%s", picture)
	}
	shows(t, b.keys("esc"), "(12 of 12)", "[5 Site]")

	b.keys("/")
	b.Update(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune("stale\n"), Paste: true})
	if b.listed() != "05 10" {
		t.Errorf("the stale sources are %s", b.listed())
	}
	if b.keys("ctrl+c"); b.reply == nil {
		t.Error("Ctrl-C does not quit from a search")
	}
}

func TestPlanHoldsOneFrame(t *testing.T) {
	f := mixed()
	flat := f.Sources[4]
	flat.Name, flat.Frame = "flat", pseudorange.Plane
	f.Sources = append(f.Sources, flat, Source{Name: "new"})
	b := newBench(f, 80, 24)
	for _, want := range []string{"roof mast", "roof mast", "rover", "antipode", "cart", "flat"} {
		st := b.site()
		var drawn []string
		for _, tag := range st.tags {
			drawn = append(drawn, tag.Name)
		}
		if !slices.Equal(drawn, strings.Fields(want)) || st.elsewhere != 6-len(drawn) || st.unlocated != 1 {
			t.Errorf("beside %s the plan has %q, with %d elsewhere and %d unplaced", b.source, drawn, st.elsewhere, st.unlocated)
		}
		b.keys("]")
	}
}

func TestZoomBringsRegionsOutOfACrowd(t *testing.T) {
	b := newBench(hall(1000), 160, 48)
	shows(t, b.keys("5"), "a dot each")
	if picture := b.keys("+", "+", "+"); strings.Contains(picture, "a dot each") || !strings.Contains(picture, "●UWB_") {
		t.Errorf("at 8×:\n%s", picture)
	}
}

func TestOnlyRegionsThatCanBeReadAreDrawn(t *testing.T) {
	dots := func(tags int, halfWidth float64) (n int) {
		f := hall(tags)
		for i := 1; i < len(f.Sources); i++ {
			f.Sources[i].Estimate = placedAt(f.Sources[i].Estimate.Position, halfWidth)
		}
		for _, r := range newBench(f, 160, 48).keys("5") {
			if r&^0xff == brailleZero {
				n++
			}
		}
		return n
	}
	if apart, merging, tiny := dots(4, 0.5), dots(60, 2), dots(4, 0.05); apart == 0 || merging > 0 || tiny > 0 {
		t.Errorf("cells of dots: %d for rings apart, %d for rings that merge, %d for those within a symbol", apart, merging, tiny)
	}
}

func TestCandidatesInOneCellBothShow(t *testing.T) {
	shows(t, newBench(ambiguous(), 80, 24).keys("2"), " AB ")
}

func TestSilenceIsTimed(t *testing.T) {
	f := stale()
	f.Inputs[0] = Input{Name: "udp://:5005", Health: Silent, Detail: "listening on 127.0.0.1:5005", Silence: 82 * time.Second}
	shows(t, newBench(f, 80, 24).View(), "! udp://:5005: silent for 1:22", "No new measurements for 1:23", "● silent 1:22")
}

func TestCommonErrorsShow(t *testing.T) {
	f := static()
	f.Snapshot.Estimate.Offset, f.Snapshot.Estimate.Scale = 0.56, -0.07
	shows(t, newBench(f, 80, 24).View(), "offset +0.56 m   scale -7.00% on every range")
}

// BenchmarkSite takes in and draws a frame of 5,000 sources, sorted by name.
func BenchmarkSite(b *testing.B) {
	screen := newBench(hall(5000), 160, 48)
	screen.keys("o")
	b.ReportAllocs()
	for b.Loop() {
		screen.Update(poll(0))
	}
}
