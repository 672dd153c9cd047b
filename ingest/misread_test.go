package ingest

import (
	"fmt"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"fix99/geo"
	"fix99/pseudorange"
)

// fixLog is what a log of fixes gave. Its epochs read "time source latitude".
type fixLog struct {
	outcome
	first pseudorange.Epoch
}

// readFixLog reads text a byte at a time, so that no format has more evidence than it waits for.
func readFixLog(t *testing.T, columns, text string) (got fixLog) {
	t.Helper()
	r, err := Open([]string{"-"}, Options{Columns: columns, Stdin: iotest.OneByteReader(strings.NewReader(text))})
	must(t, err)
	got.err = r.Run(t.Context(), Handler{
		Notice: func(n Notice) { got.notices = append(got.notices, n.String()) },
		Epoch: func(e *pseudorange.Epoch) error {
			if len(e.Measurements) == 0 {
				return nil
			}
			when := time.Duration(e.Time).String()
			if e.Dated {
				when = e.Time.UTC().Format("2006 15:04:05")
			}
			if got.epochs == nil {
				got.first = *e
				got.first.Measurements = append([]pseudorange.Measurement(nil), e.Measurements...)
			}
			got.epochs = append(got.epochs, strings.Join(strings.Fields(fmt.Sprintf("%s %s %.4f", when, e.Source, geo.FromECEF(e.Near).Lat)), " "))
			return nil
		},
	})
	got.status = r.Status()
	must(t, r.Close())
	return got
}

func trackPoint(second int, lat float64, more string) string {
	return fmt.Sprintf(`<trkpt lat="%.7f" lon="9.0000001"><time>2026-05-04T09:00:%02dZ</time>%s</trkpt>`, lat, second, more)
}

func tpv(second int) string {
	return fmt.Sprintf(`{"class":"TPV","mode":3,"time":"2026-05-04T09:00:%02dZ","lat":46,"lon":9}`+"\n", second)
}

// series repeats a pattern, with first, first+step and so on.
func series(pattern string, n int, first, step float64) (text string) {
	for i := range n {
		text += fmt.Sprintf(pattern+"\n", first+float64(i)*step)
	}
	return text
}

func TestRecordsThatAreNoFixAreLeftOut(t *testing.T) {
	const good, at = "2026 09:00:01 46.0000", "1777885201"
	gpx := func(more string) string {
		return "<gpx>" + trackPoint(0, 47, more) + trackPoint(1, 46, "<src>Wifi Logger 3</src>")
	}
	for text, want := range map[string]string{
		gpx("<src>network</src>"): good,
		gpx("<src>Wi-Fi</src>"):   good,
		gpx("<extensions><a:provider>cell</a:provider></extensions>"):                                          good,
		"time,lat,lon,provider\n" + at + ",47,9,network\n" + at + ",46,9,gps\n":                                good,
		"time_utc_usec,lat,lon,fix_type\n0,47,9,1\n" + at + "000000,46,9,3\n":                                  good,
		"%time,field.status.status,field.latitude,field.longitude\n" + at + ",-1,47,9\n" + at + ",0,46,9\n":    good,
		`{"time":5,"valid":false,"lat":47,"lon":9}{"time":` + at + `,"valid":true,"lat":46,"lon":9}`:           good,
		`ann {"_type":"waypoint","tst":1,"lat":47,"lon":9}` + "\n" + `ann {"tst":` + at + `,"lat":46,"lon":9}`: "2026 09:00:01 ann 46.0000",
		`ann {"source":"network","lat":47,"lon":9}` + "\n" + `ann {"source":"gps","t":1,"lat":46,"lon":9}`:     "1s ann 46.0000",
	} {
		got := readFixLog(t, "", text)
		sameLines(t, got.epochs, want)
		if in := got.status.Inputs[0]; in.Ignored != 1 || in.Skipped != 0 {
			t.Errorf("%s: got %+v", text, in)
		}
	}
	mentions(t, readFixLog(t, "", "lat,lon,fix_type\n46,9,1\n").err, "--columns ignore=")
	sameLines(t, readFixLog(t, "ignore=fix_type", "lat,lon,fix_type\n46,9,1\n").epochs, "0s 46.0000")
}

func TestAnAccuracyIsFoundUnderItsUsualNames(t *testing.T) {
	for _, more := range []string{"<accuracy>40</accuracy>", "<o:accuracy_horizontal>40</o:accuracy_horizontal>", "<a:gps><a:hAcc>40</a:hAcc></a:gps>"} {
		got := readFixLog(t, "", "<gpx>"+trackPoint(0, 46, "<extensions>"+more+"</extensions>"))
		if sigma := got.first.Measurements[0].Sigma; sigma < 40 || sigma > 41 {
			t.Errorf("%s: σ is %v", more, sigma)
		}
	}
}

func TestAndroidsAltitudeMayBeEllipsoidal(t *testing.T) {
	const heights = "<ele>120</ele><geoidheight>48</geoidheight>"
	for text, doubted := range map[string]bool{
		"<gpx>" + trackPoint(0, 46, heights+"<src>gps</src>"):          true,
		"<gpx>" + trackPoint(0, 46, heights+"<src>eTrex</src>"):        false,
		"lat,lon,elevation,geoidheight,provider\n46,9,120,48,fused\n":  true,
		"lat,lon,elevation,geoidheight,hae,src\n46,9,120,48,168,gps\n": false,
	} {
		e := readFixLog(t, "", text).first
		height, reach := geo.FromECEF(e.Near).Height, 2.576*e.Errors.Floor.Z
		if holdsBoth := height-reach < 120 && height+reach > 168; holdsBoth != doubted || !doubted && (height < 167.9 || height > 168.1) {
			t.Errorf("%s: %.1f ± %.1f", text, height, reach)
		}
	}
}

func TestFixesComeInTheOrderOfTime(t *testing.T) {
	const untimed = `{"class":"TPV","mode":3,"lat":47,"lon":9}` + "\n"
	want := []string{"2026 09:00:00 46.0000", "2026 09:00:01 46.0000", "2026 09:00:02 46.0000"}
	for _, text := range []string{
		"%  UTC latitude(deg) longitude(deg) height(m) Q ns\n" + series("2026/05/04 09:00:%02.0f 46 9 150 1 12", 3, 2, -1),
		"<gpx>" + trackPoint(2, 46, "") + trackPoint(1, 46, "") + trackPoint(0, 46, ""),
		"time,lat,lon\n" + series("2026-05-04T11:00:%02.0f+02:00[Europe/Rome],46,9", 3, 2, -1),
		"time,lat,lon\n" + series("2026-05-04T09:00:%02.0fZ[UTC],46,9", 3, 0, 1),
		"<gpx>" + series(`<trkpt lat="46" lon="9"><time>2026-05-04T11:00:%02.0f.000+02:00[Europe/Rome]</time></trkpt>`, 3, 0, 1),
		strings.Repeat(untimed, 30) + tpv(0) + tpv(1) + untimed + tpv(2),
		`<gpx><trkpt lat="47" lon="9"/>` + trackPoint(0, 46, "") + trackPoint(1, 46, "") + trackPoint(2, 46, ""),
	} {
		sameLines(t, readFixLog(t, "", text).epochs, want...)
	}
	sameLines(t, readFixLog(t, "", untimed+untimed).epochs, "0s 47.0000", "1s 47.0000")
}

func TestImplausibleReadingsNameTheirFlag(t *testing.T) {
	micros := "timestamp,lat,lon\n" + series("%.0f,46,9", 8, 25e6, 1e6)
	mentions(t, readFixLog(t, "", micros).err, "--columns time_ms=timestamp, time_us=timestamp")
	sameLines(t, readFixLog(t, "time_us=timestamp", micros).epochs[7:], "32s 46.0000")
	mentions(t, readText(t, Options{}, "t,x,y,range\n"+series("%.0f,0,0,1", 8, 0, 1e5)).err, "time_us=t")

	for text, want := range map[string]string{
		"t,x,y,range\n" + series("%.0f,0,0,1", 8, 5000, 100):                  "--columns time_ms=t",
		"time,lat,lon\n" + hourly():                                           "km/s; if the rows",
		"t,boat,lat,lon\n0,a,46,9\n1,b,47,9\n2,a,46,9\n3,b,47,9\n":            "--columns source=HEADING",
		"time,lat,lon\n1970-01-01 00:00:05,46,9\n":                            "in 1970",
		"time,lat,lon\n7,46,9\n1777885201,46,9\n":                             "leaps from 1970",
		"t,lat,lon,speed(mph),distance(feet),satellites\n0,46,9,33,0,16\n":    "--columns range=HEADING",
		"t,lat,lon,speed,Distance (km),accuracy\n0,46,9,33,1.5,4\n":           "a distance travelled",
		"t,lat,lon\n0,460000001,90000001\n1,46,9\n":                           "--columns lat_e7=",
		"t,x,y,range\n" + series("%.0f s,0,0,1", 8, 1500, 100):                "",
		"t,x,y,range\n" + series("%.0f,0,0,1", 8, 1777885201, 1e6):            "",
		"t,lat,lon\n0,46,9\n1,46,9\n2,47,9\n3,46,9\n4,46.006,9\n5,46.012,9\n": "",
	} {
		got := readFixLog(t, "", text)
		if mentions(t, got.notices, want); got.err != nil || want == "" && got.notices != nil {
			t.Errorf("%s: got %v and %v", text, got.err, got.notices)
		}
	}
	sameLines(t, readText(t, Options{}, "t,x,y,range\n1500 s,0,0,1\n").epochs, "25m0s: (0 0 0)=1")
}

// hourly is a drive at 22 m/s whose times are in hours.
func hourly() (text string) {
	for i := range 5 {
		text += fmt.Sprintf("%f,%f,9\n", float64(i)/3600, 46+float64(i)*2e-4)
	}
	return text
}

func TestDegreesTimesTenMillion(t *testing.T) {
	for text, columns := range map[string]string{
		"lat,lon\n461234567,90000001\n":                   "lat_e7=lat,lon_e7=lon",
		`{"latitudeE7":461234567,"longitudeE7":90000001}`: "",
		"lat (degE7),lon (degE7)\n461234567,90000001\n":   "",
		"461234567 90000001\n":                            "lat_e7=1,lon_e7=2",
	} {
		got := readFixLog(t, columns, text)
		if sameLines(t, got.epochs, "0s 46.1235"); got.err == nil && got.first.Measurements[0].Sigma > 4 {
			t.Errorf("%s: σ is %v", text, got.first.Measurements[0].Sigma)
		}
	}
}

func TestOtherRecordsDoNotDecideTheFormat(t *testing.T) {
	const (
		ais     = `{"class":"AIS","mmsi":999000001,"accuracy":false,"lon":8,"lat":50}` + "\n"
		imu     = `{"class":"IMU","acc_x":0.01,"note":"` + "%0400.0f" + `"}`
		android = "# Fix,Provider,LatitudeDegrees,LongitudeDegrees,UnixTimeMillis\n"
		noFix   = "NMEA,$GPGGA,115950.00,,,,,0,00,,,M,,M,,*41,1772366400000\n"
		fixed   = "NMEA,$GPGGA,090000,4700.000,N,00900.000,E,1,08,0.9,545.4,M,46.9,M,,\nNMEA,$GPGGA,090001,4700.000,N,00900.000,E,1,08,0.9,545.4,M,46.9,M,,\n"
		fix     = "Fix,GPS,46,9,1777885201000\n"
	)
	for _, text := range []string{
		ais + tpv(1), series(imu, 200, 0, 1) + tpv(1), android + noFix + noFix + fix, android + fixed + fixed + fix,
		"time,x,y,range\n$GPRMC,090001,A,4600.000,N,00900.000,E,0.0,,040526,,,A\r\n",
	} {
		sameLines(t, readFixLog(t, "", text).epochs, "2026 09:00:01 46.0000")
	}
}

func TestKitsAreReadBehindTheirChatter(t *testing.T) {
	o := Options{Anchors: tempFile(t, "anchors.csv", "sensor,x,y\n0,0,0\n1,6,0\n2,6,5\n3,0,5\n")}
	const maUWB = "AT+RANGE=tid:0,mask:06,seq:0,range:(0,506,467,0,0,0,0,0)\n"
	for _, text := range []string{
		"AT+SETCFG=0,0,1,0\nOK\nAT+SETCAP=10,10,1,0\n" + maUWB,
		"INITF -MULTI -ADDR=0 -PADDR=[1,2,3,4]\n{state}\n" + maUWB,
		"anchors: 0,1,2,3\nready\n" + maUWB,
		"report: sensor,range\ndistance,reference,tdoa\n1,2,3\n" + maUWB,
		"T0,mask:6,seq:0,fail:0,range:(0,506,467,0,0,0,0,0),ancid:(-1,1,2,-1,-1,-1,-1,-1)\n",
		"mc 00 ffffffff 000013c4 0000123e ffffffff 0000 00 00000000 t0:0 0000\n",
		"mc 01 ffffffff 000013c4 0000123e 00000000 0000 00 00000000 t0:0 0000\n",
	} {
		got := readText(t, o, text)
		sameLines(t, got.epochs, "0s 0: 1(6 0 0)=5.06 2(6 5 0)=4.67")
		sameLines(t, got.notices)
	}
	heard := series("from: %.0f\t Range: 2.5 m", 3, 1783, -1)
	mentions(t, readText(t, Options{}, heard+heard).err, "those heard: 1781, 1782, 1783")
	mentions(t, readText(t, Options{}, heard).err, "those heard: 1781, 1782, 1783")
}
