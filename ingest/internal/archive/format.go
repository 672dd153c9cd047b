package archive

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// format is what a cell's number format says of its meaning.
type format struct {
	style
	unit string // shown behind a plain number
}

// style is how a cell shows its number.
type style uint8

const (
	plain   style = iota
	date          // perhaps with a time
	daytime       // a time without a date
	elapsed       // hours that go past 24
)

// builtInStyle follows the table of ECMA-376 part 1, §18.8.30.
func builtInStyle(id int) style {
	switch {
	case slices.Contains([]int{14, 15, 16, 17, 22}, id):
		return date
	case slices.Contains([]int{18, 19, 20, 21, 45, 47}, id):
		return daytime
	case id >= 27 && id <= 36, id >= 50 && id <= 58, id >= 71 && id <= 81 && id != 79:
		return daytime // East Asian and Thai. Each is a date or a time by the locale, which the number shows
	case id == 46 || id == 79:
		return elapsed
	}
	return plain
}

// In a format's code, literals are quoted or escaped, and colours and locales are bracketed.
var elapsedCode, literalCode = regexp.MustCompile(`\[(h+|m+|s+)\]`), regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]]*\]`)

func styleOf(code string) style {
	code = strings.ToLower(code)
	switch bare := literalCode.ReplaceAllString(code, ""); {
	case elapsedCode.MatchString(code):
		return elapsed
	case bare == "standard": // LibreOffice's General in some languages
		return plain
	case strings.ContainsAny(bare, "yd"):
		return date
	case strings.ContainsAny(bare, "hs"):
		return daytime
	}
	return plain
}

// numberCode splits a section of a code into its digits, and what is shown behind them.
// It refuses the comma and the percent sign, which show another number than is stored.
var numberCode = regexp.MustCompile(`(?i)^(?:\[[^\]]*\]|[_*].|\\?[-+( ])*(?:[0#?.,/ ]*[0#?](?:e[-+]0+)?|general|standard)((?:"[^"]*"|[\\_*].|[ °'a-z])*)\\?\)?$`)

var paddingCode = regexp.MustCompile(`[_*].|"|\\(.)`)

// unitOf returns what a code such as 0.00" ft" shows behind numbers of either sign, or "".
func unitOf(code string) (unit string) {
	sections := strings.Split(code, ";")
	for i, section := range sections[:min(len(sections), 2)] {
		m := numberCode.FindStringSubmatch(section)
		if m == nil {
			return ""
		}
		text := strings.Trim(paddingCode.ReplaceAllString(m[1], "$1"), " )")
		if i > 0 && text != unit {
			return ""
		}
		unit = text
	}
	if strings.ContainsFunc(unit, func(r rune) bool { return !unicode.IsLetter(r) && r != '\'' && r != '"' }) {
		return ""
	}
	return unit
}
