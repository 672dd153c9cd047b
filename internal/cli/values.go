package cli

import (
	"errors"
	"fmt"
	"math"
	"net/netip"
	"os"
	"strconv"
	"strings"
	"time"

	"fix99/estimator"
	"fix99/geo"
	"fix99/internal/notation"
	"fix99/internal/pipeline"
	"fix99/internal/report"
	"fix99/internal/truth"
	"fix99/internal/when"
	"fix99/pseudorange"
)

// value is a flag that a function parses. It keeps the text as given, which is
// what a recording stores.
type value struct {
	kind, text string
	parse      func(string) error
}

func (v *value) Set(text string) error {
	v.text = text
	return v.parse(strings.TrimSpace(text))
}

func (v *value) String() string { return v.text }
func (v *value) Type() string   { return v.kind }

// into makes a flag's parser store what parse returns.
func into[T time.Duration | float64 | *float64 | when.Moment | report.Format](target *T, parse func(string) (T, error)) func(string) error {
	return func(text string) (err error) {
		*target, err = parse(text)
		return err
	}
}

func parseNumber(text string) (float64, error) {
	v, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil || math.IsNaN(v) || math.IsInf(v, 0) {
		return 0, fmt.Errorf("%q is not a number", text)
	}
	return v, nil
}

// parseMetres reads a length in metres, or with a unit: 120cm, 4ft or 3'11".
func parseMetres(text string) (float64, error) {
	if v, ok := notation.FeetAndInches(text); ok {
		return v, nil
	}
	text = strings.TrimSpace(text)
	number := strings.TrimRight(text, "cm")
	perMetre := map[string]float64{"": 1, "m": 1, "cm": 100, "mm": 1000}[text[len(number):]]
	v, err := parseNumber(number)
	if err != nil || perMetre == 0 {
		return 0, fmt.Errorf(`%q is not a number of metres, or a length such as 120cm, 4ft or 3'11"`, text)
	}
	return v / perMetre, nil
}

func parseOptionalMetres(text string) (*float64, error) {
	v, err := parseMetres(text)
	return &v, err
}

func parsePositiveMetres(text string) (float64, error) {
	v, err := parseMetres(text)
	if err == nil && v <= 0 {
		err = errNotPositive
	}
	return v, err
}

var errNotPositive = errors.New("it must be above 0")

// parseOptional is for a flag whose absence means something else than 0.
func parseOptional(text string) (*float64, error) {
	v, err := parseNumber(text)
	return &v, err
}

func parsePositive(text string) (float64, error) {
	v, err := parseNumber(text)
	if err == nil && v <= 0 {
		err = errNotPositive
	}
	return v, err
}

func parseSpeed(text string) (*float64, error) {
	if text == "max" {
		return new(0.0), nil
	}
	v, err := parseNumber(strings.TrimSuffix(text, "x"))
	if err != nil || v < 0 {
		return nil, errors.New("write a factor such as 10, or 0 for flat out")
	}
	return &v, nil
}

// parseTime takes what Go does, and also days and bare seconds.
func parseTime(text string) (time.Duration, error) { return when.ParseDuration(text) }

func parseEvery(text string) (time.Duration, error) {
	if text == "auto" {
		return pipeline.Auto, nil
	}
	return parseTime(text)
}

// parseNumbers reads a point's coordinates, parted by commas or spaces. They may
// have units, and the first two may be a latitude and a longitude as maps write them.
func parseNumbers(text string) (numbers []float64, err error) {
	parts := strings.Split(text, ",")
	if len(parts) == 1 {
		parts = strings.Fields(text)
	}
	if lat, lon, ok := parseAngles(parts); ok {
		numbers, parts = []float64{lat, lon}, parts[2:]
	}
	for _, part := range parts {
		v, err := parseMetres(part)
		if err != nil {
			return nil, err
		}
		numbers = append(numbers, v)
	}
	return numbers, nil
}

// parseAngles reads the first two parts as angles. Their letters may put the longitude first.
func parseAngles(parts []string) (lat, lon float64, ok bool) {
	if len(parts) < 2 {
		return 0, 0, false
	}
	lat, first, latOK := notation.Angle(parts[0])
	lon, second, lonOK := notation.Angle(parts[1])
	if first == notation.Longitude || second == notation.Latitude {
		lat, lon = lon, lat
	}
	return lat, lon, latOK && lonOK && (first != second || first == notation.Either)
}

// parseTruth takes a point, or the name of a file, which is loaded once --columns is known.
// A further file is one that the earlier needs.
func parseTruth(text string, earlier *truth.Table) (*truth.Table, error) {
	if v, err := parseNumbers(text); err == nil && (len(v) == 2 || len(v) == 3) {
		flat := len(v) == 2
		v = append(v, 0)
		return truth.Point(report.Truth{Point: geo.Vec{X: v[0], Y: v[1], Z: v[2]}, Flat: flat}), nil
	}
	if _, err := os.Stat(text); err != nil {
		return nil, errors.New("write x,y or x,y,z or lat,lon,height, or name a file that exists")
	}
	if earlier != nil && earlier.Name != "" {
		earlier.Files = append(earlier.Files, text)
		return earlier, nil
	}
	return &truth.Table{Name: text, Files: []string{text}}, nil
}

func (f *runFlags) loadTruth() error {
	if t := f.config.Truth; f.cmd.Flags().Changed("truth") && t.Name != "" {
		err := t.Load(f.cmd.Context(), &f.config.Ingest)
		if err != nil && strings.Contains(err.Error(), "ephemerides") {
			return fmt.Errorf("%w, with another --truth", err)
		}
		return err
	}
	return nil
}

// parseMarker reads a place on the Earth, and returns it in ECEF.
func parseMarker(text string) (*geo.Vec, error) {
	v, err := parseNumbers(text)
	if err != nil || len(v) != 3 {
		return nil, errors.New("write lat,lon,height or ECEF x,y,z")
	}
	point := report.Truth{Point: geo.Vec{X: v[0], Y: v[1], Z: v[2]}}
	return point.In(&estimator.Snapshot{Frame: pseudorange.Earth}), nil
}

func parseLength(text string) (float64, error) {
	v, err := parseMetres(text)
	if err == nil && v < 0 {
		err = errors.New("it must be 0 or more")
	}
	return v, err
}

// parseStart returns no point for a random start.
func parseStart(text string) (start *geo.Vec, b float64, err error) {
	if text == "random" {
		return nil, 0, nil
	}
	v, err := parseNumbers(text)
	if err != nil || len(v) == 0 || len(v) > 4 || len(v) == 1 && v[0] != 0 {
		return nil, 0, errors.New("write x,y or x,y,z or x,y,z,b, or 0 or random")
	}
	v = append(v, 0, 0, 0)
	return &geo.Vec{X: v[0], Y: v[1], Z: v[2]}, v[3], nil
}

// parseNetworks reads a list of networks, of which each may be a lone address.
func parseNetworks(text string) (networks []netip.Prefix, err error) {
	for part := range strings.SplitSeq(text, ",") {
		part = strings.TrimSpace(part)
		network, err := netip.ParsePrefix(part)
		if address, bad := netip.ParseAddr(part); bad == nil {
			network, err = address.Prefix(address.BitLen())
		}
		if err != nil {
			return nil, errors.New("write a network such as 192.168.1.0/24, or one address")
		}
		networks = append(networks, network.Masked())
	}
	return networks, nil
}
