package ingest

import (
	"errors"
	"path/filepath"
	"strings"
	"testing"
)

func TestSigmaStandsInForItsColumn(t *testing.T) {
	for _, c := range []struct{ sigma, title, header, row, want string }{
		{"0.1", "", "x,y,range", "1,2,3", "±0.1"},
		{"0.1", "", "x,y,range_mm", "1,2,3", "±0.1"},
		{"5cm", "", "x,y,toa", "1,2,3", "±0.05"},
		{"0.001", "", "x,y,toa", "1,2,3", "±0.343"},
		{"2 ms", "", "x,y,toa_us", "1,2,3", "±0.686"},
		{"0.5", "", "sensor,reference,x,y,tdoa_m", "A,A,1,2,0", "±0.5"},
		{"30", "# ranges in mm\n", "x,y,range", "1,2,3", "±0.03"},
		{"1", "", "x,y,range,unit", "1,2,3,ft", "±0.3048"},
	} {
		column := readText(t, Options{WaveSpeed: 343}, c.title+c.header+",sigma\n"+c.row+","+c.sigma+"\n")
		mentions(t, column.epochs, c.want)
		text := c.title + c.header + "\n" + c.row + "\n"
		o := Options{WaveSpeed: 343, Sigma: c.sigma, Stdin: strings.NewReader(text), Record: filepath.Join(t.TempDir(), "run.f99")}
		sameLines(t, readInputs(t, o, "-").epochs, column.epochs...)
		sameLines(t, readInputs(t, Options{}, o.Record).epochs, column.epochs...)
	}
	got := readText(t, Options{Sigma: "0.5"}, "t,x,y,range,sigma\n1,1,2,3,0.1\n1,3,4,5,\n")
	sameLines(t, got.epochs, "1s: (1 2 0)=3±0.1 (3 4 0)=5±0.5")
	for _, sigma := range []string{"0", "-1", "5kg", "3deg", "NaN"} {
		if err := readText(t, Options{Sigma: sigma}, "").err; !errors.Is(err, ErrUsage) {
			t.Errorf("%s: got %v", sigma, err)
		}
	}
}

func TestSigmaOfKits(t *testing.T) {
	o := Options{Sigma: "5cm", Anchors: tempFile(t, "anchors.csv", "sensor,x,y\nA0,1,2\n")}
	mentions(t, readText(t, o, "mc 01 00000663 00000000 00000000 00000000 095f c1 00024c24 a0:0\n").epochs, "=1.635±0.05")
	mentions(t, readText(t, Options{Sigma: "0.2"}, "1151[5.00,8.00,2.25]=6.48 0CA8[0.00,8.00,2.25]=6.51\n").epochs, "=6.48±0.2")
}
