package sentence

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"
)

// read prints what a sentence says, by its type.
func read(text string) (string, error) {
	var s Sentence
	if err := s.Parse([]byte(text)); err != nil {
		return "", err
	}
	switch s.Type {
	case GGA, GNS, RMC, GLL:
		var f Fix
		err := s.Fix(&f)
		return fmt.Sprintf("%v %v q%d %.6f %.6f h%v+%v dop%v n%d",
			f.Time, f.Date, f.Quality, f.Lat, f.Lon, f.Altitude, f.Separation, f.HDOP, f.Satellites), err
	case GSA:
		var g Solution
		err := s.GSA(&g)
		return fmt.Sprint(g), err
	case GSV:
		list, err := s.GSV(nil)
		return fmt.Sprint(list), err
	case GST:
		e, err := s.GST()
		return fmt.Sprint(e), err
	case ZDA:
		t, date, err := s.ZDA()
		return fmt.Sprint(t, date), err
	}
	return "other", nil
}

var sound = map[string]string{
	"$GPGGA,010203.45,3330.00,S,07015.0,W,2,09,0.9,-5.5,M,31.2,M,,": "{1h2m3.45s 10ms} {0 0 0} q6 -33.500000 -70.250000 h-5.5+31.2 dop0.9 n9",
	"$GPGGA,,,,,,,,,,,,,,":                           "{0s 0s} {0 0 0} q0 NaN NaN hNaN+NaN dopNaN n-1",
	"$GNGNS,010203,0030,N,830,E,NRF,21,0.6,1,2,,,V":  "{1h2m3s 1s} {0 0 0} q8 0.500000 8.500000 h1+2 dop0.6 n21",
	"$INRMC,235960,A,4760.0,N,18000.0,E,,,311299,,":  "{24h0m0s 1s} {1999 12 31} q5 48.000000 180.000000 hNaN+NaN dopNaN n-1",
	"$GPGLL, 4715.0,N,00830.0,E,010203.,A":           "{1h2m3s 1s} {0 0 0} q5 47.250000 8.500000 hNaN+NaN dopNaN n-1",
	"$GNGSA,A,3,05,,12,,,,,,,,,,1.9,1.0,1.6,4":       "{3 [5 12] 1.9 1 1.6 4}",
	"$GPGSA,A,3,05,2.0,1.1,1.6*1E":                   "{3 [5] NaN NaN NaN 0}",
	"$GPGSV,3,3,09,15,-2,057,,B":                     "[{15 -2 57 NaN}]",
	"$PQGSV,1,1,02,,,,52,03,,,40":                    "[{3 NaN NaN 40}]",
	"$GPGST,010203,9,4,3,45,2.5,1.5,":                "{{1h2m3s 1s} 1.5 2.5 NaN}",
	"$GPZDA,010203.1234567891,05,01,2026,-05,30":     "{1h2m3.123456789s 1ns} {2026 1 5}",
	"$GPZDA,010203,,,,,":                             "{1h2m3s 1s} {0 0 0}",
	"$PGRMC,A,218.8,100,6378137.000,298.257223563,0": "other",
	"$PUBX,00*33": "other",
}

func TestSoundSentences(t *testing.T) {
	for text, want := range sound {
		if got, err := read(text); got != want || err != nil {
			t.Errorf("%s gave %s, %v; want %s", text, got, err, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	gga := func(old, with string) string {
		return strings.Replace("$GPGGA,010203,4715.0,N,00830.0,E,1,09,0.9,452,M,48,M,,", old, with, 1)
	}
	for want, texts := range map[error][]string{
		ErrNotSentence: {"", "GPGGA,", "$", "$GP,1", "$gpgga,1", "$GPGGA"},
		ErrChecksum:    {"$PUBX,00*34", "$PUBX,00*3", "$PUBX,00*033", "$PUBX,00*3G"},
		ErrIncomplete:  {gga("52,M,48,M,,", ""), gga(",M,,", ",M,,,E,1,09")},
		ErrField: {
			gga("010203", "240000"), gga("010203", "10203"), gga("010203", "010203.x"), gga("010203", "016003"),
			gga("4715", "9100"), gga("4715", "4761"), gga("4715", "-4715"), gga("00830", "18001"), gga(",N", ","), gga(",E", ",N"),
			gga("452", "NaN"), gga("452", "1e99"), gga("452,M", "452,K"), gga("09", "x"),
		},
	} {
		for _, text := range texts {
			if _, err := read(text); !errors.Is(err, want) {
				t.Errorf("%q gave %v, want %v", text, err, want)
			}
		}
	}
}

func FuzzParse(f *testing.F) {
	for text := range sound {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if _, err := read(text); err != nil {
			return
		}
		var s Sentence
		_ = s.Parse([]byte(text))
		body, _, _ := strings.Cut(text, "*")
		for i, want := range strings.Split(body, ",")[1:] {
			if got := s.Field(i + 1); string(got) != strings.Trim(want, " ") {
				t.Fatalf("field %d is %q, want %q", i+1, got, want)
			}
		}
		var fix Fix
		if s.Type >= GGA && s.Type <= GLL && s.Fix(&fix) == nil && (math.Abs(fix.Lat) > 90 || math.Abs(fix.Lon) > 180) {
			t.Fatalf("%+v is not on the Earth", fix)
		}
	})
}
