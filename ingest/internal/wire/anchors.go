package wire

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"fix99/geo"
	"fix99/pseudorange"
)

// Anchors holds the positions of named sensors.
type Anchors struct {
	File      string             `json:"file"`
	Frame     pseudorange.Frame  `json:"frame"`
	Positions map[string]geo.Vec `json:"positions"`
	// Order holds their names as the file lists them.
	Order []string `json:"order,omitempty"`
	// Sigmas holds the [pseudorange.Measurement.PositionSigma] of those that have one.
	Sigmas map[string]float64 `json:"sigmas,omitempty"`
	// Seeking says that anchors need no position, as they are to be found. Listed
	// then has all the file's rows, in order.
	Seeking bool                 `json:"-"`
	Listed  []pseudorange.Anchor `json:"-"`
	// Advice is about columns of the file that may have been misread.
	Advice []string `json:"-"`

	matched bool
	folded  map[string]string // names by fold; "" where two share one
}

// Find returns an anchor's name as listed, and its position. It forgives case,
// punctuation and leading zeros where that leaves no doubt. A nil Anchors has none.
func (a *Anchors) Find(name string) (listed string, position geo.Vec, ok bool) {
	if a == nil || name == "" {
		return "", position, false
	}
	if position, ok = a.Positions[name]; ok {
		a.matched = true
		return name, position, true
	}
	if a.folded == nil {
		a.folded = map[string]string{}
		names := slices.Collect(maps.Keys(a.Positions))
		for _, row := range a.Listed {
			if !row.Placed {
				names = append(names, row.Name)
			}
		}
		for _, name := range names {
			key := fold(name)
			if _, twice := a.folded[key]; twice || key == "" {
				name = ""
			}
			a.folded[key] = name
		}
	}
	listed = a.folded[fold(name)]
	a.matched = a.matched || listed != ""
	return listed, a.Positions[listed], listed != ""
}

// Place is [Anchors.Find] for a name that is surely a sensor's. While anchors are
// sought, it takes one that is not listed as it is.
func (a *Anchors) Place(name string) (listed string, position geo.Vec, ok bool) {
	if listed, position, ok = a.Find(name); !ok && name != "" && a.Seeks() {
		return name, position, true
	}
	return listed, position, ok
}

// Seeks reports whether anchors are to be found, so that positions may be lacking.
func (a *Anchors) Seeks() bool { return a != nil && a.Seeking }

// Annotate gives an epoch's sensors their Sigmas. While anchors are sought, it
// names a source that is one of them as it is listed.
func (a *Anchors) Annotate(e *pseudorange.Epoch) {
	if a.Seeks() {
		if listed, _, ok := a.Find(e.Source); ok {
			e.Source = listed
		}
	}
	for i := 0; a != nil && a.Sigmas != nil && i < len(e.Measurements); i++ {
		e.Measurements[i].PositionSigma = a.Sigmas[e.Measurements[i].Sensor]
	}
}

// Unmatched returns an error if there are anchors, and no name has found one.
func (a *Anchors) Unmatched() error {
	if a == nil || a.matched || a.File == "" {
		return nil
	}
	return fmt.Errorf("%s names no sensor that the inputs have, so none of its positions was used; "+
		"make the names agree, or leave out --anchors", a.File)
}

// leadingZeros matches those of a number, and keeps what is around them.
var leadingZeros = regexp.MustCompile(`(^|\D)0+(\d)`)

// fold also undoes a spreadsheet's 105.0 or 105 for the name 0105. It keeps
// the breaks between digits, so that A1-1 is not A11.
func fold(name string) string {
	if name = strings.TrimSuffix(name, ".0"); strings.Contains(name, "0") {
		name = leadingZeros.ReplaceAllString(name, "$1$2")
	}
	var b strings.Builder
	var last rune
	for _, word := range Words(name) {
		if unicode.IsDigit(last) && unicode.IsDigit(rune(word[0])) {
			b.WriteByte(' ')
		}
		b.WriteString(word)
		last = rune(word[len(word)-1])
	}
	return b.String()
}

// Words cuts text at everything but letters and digits, in lower case.
func Words(text string) []string {
	return strings.FieldsFunc(strings.ToLower(norm.NFKC.String(text)), func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r)
	})
}
