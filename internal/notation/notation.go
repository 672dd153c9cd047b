// Package notation reads angles and lengths as they are written on maps and
// drawings, for tables and for flags alike.
package notation

import (
	"regexp"
	"strconv"
	"strings"
)

// marks gives the signs of degrees, minutes, feet and the like one spelling each.
var marks = strings.NewReplacer(
	"º", "°", "˚", "°", "′′", `"`, "’’", `"`, "''", `"`, "″", `"`, "”", `"`, "“", `"`, "′", "'", "’", "'", "‘", "'", "´", "'",
	"−", "-", "–", "-", "\u00a0", " ", "\u202f", " ", "½", " 1/2", "¼", " 1/4", "¾", " 3/4",
)

// decimal parses digits with a point or a comma. Nothing is 0.
func decimal(text string) float64 {
	v, _ := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	return v
}

func hasFraction(text string) bool { return strings.ContainsAny(text, ".,") }

// Axis says what an angle's letter shows it to be.
type Axis uint8

// The axes.
const (
	Either Axis = iota // it has no letter
	Latitude
	Longitude
)

var angle = regexp.MustCompile(`^([NSEW])? *([-+])?(\d{1,3}(?:[.,]\d+)?)` +
	`(?:(?: *(?:°|DEG|D|:) *| +)(\d\d?(?:[.,]\d+)?)(?:(?: *[':] *| +)(\d\d?(?:[.,]\d+)?) *"?| *')?| *(?:°|DEG))? *([NSEW])?$`)

// Angle reads degrees such as 47.25 N, S47°15.5', 8°30'5.9"W or -8 30 5.9. South and
// west are negative. A sign beside a letter is refused, since the two may disagree.
func Angle(text string) (degrees float64, axis Axis, ok bool) {
	const sixty = 60
	m := angle.FindStringSubmatch(strings.ToUpper(strings.TrimSpace(marks.Replace(text))))
	if m == nil {
		return 0, Either, false
	}
	letter, sign, whole, minutes, seconds := m[1]+m[6], m[2], m[3], m[4], m[5]
	switch {
	case len(letter)+len(sign) > 1, decimal(minutes) >= sixty, decimal(seconds) > sixty: // rounding gives 60.0
		return 0, Either, false
	case minutes != "" && hasFraction(whole), seconds != "" && hasFraction(minutes):
		return 0, Either, false
	}
	degrees = decimal(whole) + (decimal(minutes)+decimal(seconds)/sixty)/sixty
	if sign == "-" || letter == "S" || letter == "W" {
		degrees = -degrees
	}
	switch letter {
	case "N", "S":
		axis = Latitude
	case "E", "W":
		axis = Longitude
	}
	return degrees, axis, true
}

// The international foot and inch, in metres.
const foot, inch = 0.3048, 0.0254

var imperial = regexp.MustCompile(`^([-+])?(?:(\d{1,9}(?:\.\d+)?) *(?:'|ft\.?|feet|foot)[ -]*)?` +
	`((?:(\d{1,9}(?:\.\d+)?)|(?:(\d{1,9})[ -]+)?(\d\d?)/([1-9]\d?)) *(?:"|in\.?|inch|inches))?$`)

// FeetAndInches reads a length such as 8', 8' 2", 8'-2 1/2", 98" or 8 ft 2 in, in metres.
func FeetAndInches(text string) (metres float64, ok bool) {
	m := imperial.FindStringSubmatch(strings.ToLower(strings.TrimSpace(marks.Replace(text))))
	if m == nil || m[2]+m[3] == "" {
		return 0, false
	}
	inches := decimal(m[4] + m[5])
	if m[7] != "" {
		inches += decimal(m[6]) / decimal(m[7])
	}
	metres = decimal(m[2])*foot + inches*inch
	if m[1] == "-" {
		metres = -metres
	}
	return metres, true
}
