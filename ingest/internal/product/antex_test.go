package product

import (
	"math"
	"testing"
	"time"

	"fix99/geo"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange/gnss"
)

var antexText = labelled(`
     1.4            M|ANTEX VERSION / SYST
A|PCV TYPE / REFANT
|END OF HEADER
|START OF ANTENNA
BLOCK IIF           G01                 G063      2011-036A|TYPE / SERIAL NO
     0.0|DAZI
     0.0  14.0   7.0|ZEN1 / ZEN2 / DZEN
  2011     7    16     0     0    0.0000000|VALID FROM
  2024     4    11    23    59   59.9999999|VALID UNTIL
   G01|START OF FREQUENCY
    400.00      0.00   1500.00|NORTH / EAST / UP
   NOAZI    6.00   -3.00    5.00
   G01|END OF FREQUENCY
|END OF ANTENNA
|START OF ANTENNA
TEST_DISH       NONE|TYPE / SERIAL NO
    90.0|DAZI
     0.0  90.0  45.0|ZEN1 / ZEN2 / DZEN
   G01|START OF FREQUENCY
      1.00      2.00    100.00|NORTH / EAST / UP
   NOAZI    0.00    9.00    9.00
     0.0    0.00    1.00   10.00
    90.0    0.00    2.00   20.00
   180.0    0.00    3.00   30.00
   270.0    0.00    4.00   40.00
   360.0    0.00    1.00   10.00
   G01|END OF FREQUENCY
   G01|START OF FREQ RMS
      0.10      0.10      0.10|NORTH / EAST / UP
   NOAZI    0.10    0.10    0.10
   G01|END OF FREQ RMS
   G02|START OF FREQUENCY
      0.00      0.00    120.00|NORTH / EAST / UP
   NOAZI    0.00    0.00    0.00
     0.0    0.00    0.00    0.00
    90.0    0.00    0.00    0.00
   180.0    0.00    0.00    0.00
   270.0    0.00    0.00    0.00
   360.0    0.00    0.00    0.00
   G02|END OF FREQUENCY
|END OF ANTENNA`)

var g01 = gnss.Satellite{System: gnss.GPS, Number: 1}

func day(year int, month time.Month, d int) gnss.Time {
	return gnss.Calendar(time.Date(year, month, d, 0, 0, 0, 0, time.UTC))
}

func TestReceiverAntenna(t *testing.T) {
	catalog := Antennas(read(t, ANTEX, antexText))
	dish, exact := catalog.Receiver("test_dish")
	if covered, same := catalog.Receiver("TEST_DISH       SCIS"); dish == nil || !exact || covered != dish || same {
		t.Fatalf("got %v, %v, and under a radome %v, %v", dish, exact, covered, same)
	}
	half := math.Sqrt(0.5)
	for towards, mm := range map[geo.Vec]float64{
		{Z: 1}:              -100,
		{Y: 1}:              10 - 1,
		{X: 1}:              20 - 2,
		{X: -half, Z: half}: 4 + 2*half - 100*half,
		{X: -half, Y: half}: 25 + 2*half - half,
	} {
		if got := dish.Pattern(gnss.GPS, '1').Delay(towards); math.Abs(got-mm/1000) > 1e-8 {
			t.Errorf("towards %v: got %v m, want %v mm", towards, got, mm)
		}
	}
	if got := dish.Pattern(gnss.Galileo, '5').Offset.Z; got != 0.12 {
		t.Errorf("E5a has the height %v, not that of L2", got)
	}
}

func TestSatelliteAntenna(t *testing.T) {
	catalog := Antennas(read(t, ANTEX, antexText))
	if catalog.Satellite(g01, day(2011, 7, 15)) != nil || catalog.Satellite(g01, day(2024, 4, 12)) != nil {
		t.Error("the calibration holds outside its dates")
	}
	sin, cos := math.Sincos(10.5 * math.Pi / 180)
	got := catalog.Satellite(g01, day(2020, 1, 1)).Pattern(gnss.GPS, '1').Delay(geo.Vec{X: sin, Z: cos})
	if want := 0.001 - 0.4*sin - 1.5*cos; math.Abs(got-want) > 1e-8 {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestDamagedANTEX(t *testing.T) {
	complaints(t, ANTEX, antexText, map[string][2]string{
		`line 1: the ANTEX version "2.0"`:         {"1.4", "2.0"},
		"line 2: these calibrations are relative": {"\nA ", "\nR "},
		"12: this line is damaged":                {"-3.00    5.00", "-3.00    5"},
		"26: this line is damaged":                {"   180.0    0.00    3.00   30.00\n", ""},
		`so the antenna "BLOCK IIF" is left out`:  {"END OF ANTENNA", "COMMENT"},
	})
}

func FuzzANTEX(f *testing.F) {
	fuzz(f, ANTEX, antexText, func(t *testing.T, r *wire.Run) {
		dish, _ := Antennas(r).Receiver("TEST_DISH")
		u := geo.Vec{X: -0.6, Z: 0.8}
		sum := dish.Pattern(gnss.GPS, '1').Delay(u) + Antennas(r).Satellite(g01, day(2020, 1, 1)).Pattern(gnss.GPS, '2').Delay(u)
		if !(math.Abs(sum) < 100) {
			t.Errorf("the delays add up to %v", sum)
		}
	})
}
