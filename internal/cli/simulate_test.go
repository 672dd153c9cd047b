package cli

import (
	"encoding/json"
	"errors"
	"io"
	"math"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/spf13/cobra"

	"fix99/geo"
	"fix99/ingest"
	"fix99/internal/sim"
	"fix99/pseudorange"
)

// outputOf runs one command by itself.
func outputOf(t *testing.T, cmd *cobra.Command, args string) (stdout, stderr string, err error) {
	t.Helper()
	var out, notes strings.Builder
	cmd.SetOut(&out)
	cmd.SetErr(&notes)
	cmd.SetArgs(append([]string{}, strings.Fields(args)...))
	cmd.SilenceErrors, cmd.SilenceUsage = true, true
	err = cmd.ExecuteContext(t.Context())
	return out.String(), notes.String(), err
}

// checkRefused expects each command line to be refused, with the given words.
func checkRefused(t *testing.T, command func() *cobra.Command, cases map[string]string) {
	t.Helper()
	for args, want := range cases {
		stdout, _, err := outputOf(t, command(), args)
		if _, wrong := errors.AsType[usageError](err); !wrong || !strings.Contains(err.Error(), want) || stdout != "" {
			t.Errorf("%s: got %q and error %v, want a usage error with %q", args, stdout, err, want)
		}
	}
}

// What simulate writes is read back as the scene's own epochs.
func TestSimulatedBytesReadBack(t *testing.T) {
	for _, scene := range sim.Scenarios() {
		if scene.Device != nil {
			continue
		}
		for _, format := range []string{"csv", "jsonl", "nmea"} {
			t.Run(scene.Name+"/"+format, func(t *testing.T) {
				text, _, err := outputOf(t, newSimulateCommand(), scene.Name+" --seed 3 --n 240 --format "+format)
				if err != nil {
					t.Fatal(err)
				}
				checkReadBack(t, &scene, text)
			})
		}
	}
}

func TestSimulatedBytesOnTheEarth(t *testing.T) {
	site := geo.Tangent(geo.Geodetic{Lat: -33.9, Lon: 151.2, Height: 20})
	scene := sim.Scene{
		Frame: pseudorange.Earth, Source: site.Origin, Tags: 2, Period: time.Second, Clock: pseudorange.ClockNone,
		Anchors: []geo.Vec{site.Global(geo.Vec{X: 50}), site.Global(geo.Vec{Y: 50}), site.Global(geo.Vec{X: -30, Z: 9})},
	}
	for _, format := range []sim.Format{sim.CSV, sim.JSONL, sim.NMEA} {
		feed, err := scene.Feed(3, format)
		if err != nil {
			t.Fatal(err)
		}
		text, err := io.ReadAll(feed.Reader(240))
		if err != nil {
			t.Fatal(err)
		}
		checkReadBack(t, &scene, string(text))
	}
}

func checkReadBack(t *testing.T, scene *sim.Scene, text string) {
	t.Helper()
	reader, err := ingest.Open([]string{"-"}, ingest.Options{Stdin: strings.NewReader(text), WaveSpeed: scene.WaveSpeed})
	if err != nil {
		t.Fatal(err)
	}
	stream, n := scene.Stream(3), 0
	err = reader.Run(t.Context(), ingest.Handler{Epoch: func(got *pseudorange.Epoch) error {
		want, _ := stream.Next()
		if got.Source != want.Source || got.Time != want.Time || got.Frame != want.Frame || got.Clock != want.Clock || got.Errors != want.Errors ||
			len(got.Measurements) != len(want.Measurements) {
			t.Fatalf("got %+v, want %+v", got, want)
		}
		var shift float64 // a reader may count arrival times from any moment
		if want.Clock == pseudorange.ClockPerEpoch {
			shift = got.Measurements[0].Range - want.Measurements[0].Range
		}
		for i, m := range got.Measurements {
			w := want.Measurements[i]
			if m.Sensor != w.Sensor || !(m.Position.Sub(w.Position).Norm()+math.Abs(m.Range-shift-w.Range) <= 1e-6) {
				t.Fatalf("got %+v, want %+v", m, w)
			}
			n++
		}
		return nil
	}})
	if err := errors.Join(err, reader.Close()); err != nil || n != 240 {
		t.Errorf("read %d measurements of 240, %v", n, err)
	}
}

func TestSimulateOverUDP(t *testing.T) {
	listener, err := net.ListenPacket("udp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	args := "room --n 80 --rate 1e6 --to udp://" + listener.LocalAddr().String()
	if _, notes, err := outputOf(t, newSimulateCommand(), args); err != nil || !strings.Contains(notes, "sent 80 ") {
		t.Fatalf("got %q, %v", notes, err)
	}
	if err := listener.SetDeadline(time.Now().Add(time.Minute)); err != nil {
		t.Fatal(err)
	}
	buffer := make([]byte, 1<<16)
	for rows := 0; rows < 80; {
		n, _, err := listener.ReadFrom(buffer)
		if err != nil || n > datagramChunk {
			t.Fatalf("after %d rows: %d bytes, %v", rows, n, err)
		}
		for line := range strings.Lines(string(buffer[:n])) {
			if rows++; !json.Valid([]byte(line)) {
				t.Fatalf("%q does not stand alone", line)
			}
		}
	}

	if err := listener.Close(); err != nil {
		t.Fatal(err)
	}
	if _, notes, err := outputOf(t, newSimulateCommand(), args); err != nil || !strings.Contains(notes, "sent 80 ") {
		t.Errorf("with the listener gone: got %q, %v", notes, err)
	}
}

func TestSimulateRefusesWrongFlags(t *testing.T) {
	checkRefused(t, newSimulateCommand, map[string]string{
		"nowhere":                    "choose from paper, ",
		"uwb --scenario paper":       "choose one",
		"--n -1":                     "--n -1",
		"--tags 0":                   "--tags 0",
		"--sigma NaN":                "--sigma NaN",
		"--rate -5":                  "--rate -5",
		"--format xml":               `"xml"`,
		"--to tcp://127.0.0.1:5005":  "udp://host:port",
		"--to udp://127.0.0.1":       "udp://host:port",
		"--to udp://127.0.0.1:70000": "udp://host:port",
	})
}
