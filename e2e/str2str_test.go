//go:build integration && unix

package e2e_test

import (
	"io"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"fix99/internal/sim"
)

// TestBasePlayedThroughStr2str lets RTKLIB play a base over TCP. Its server would
// listen on every interface, so it connects to a relay on loopback instead.
func TestBasePlayedThroughStr2str(t *testing.T) {
	t.Parallel()
	data, rover := stromlo(t)
	inlet, acceptPlayer := listenTCP(t)
	outlet, acceptClient := listenTCP(t)
	p := start(t, "run", "--base", "tcp://"+outlet, stromloPosition, rover, sharedData(t, stromloAntennas), "--every", "0")
	client := acceptClient()

	player := prepare(t)
	player.cmd = exec.Command("str2str", "-out", "tcpcli://"+inlet)
	feed, err := player.cmd.StdinPipe()
	must(t, err)
	player.start()
	played := acceptPlayer()                       // str2str drops what it reads before this
	go func() { _, _ = io.Copy(client, played) }() // until either end closes
	go func() { _, _ = feed.Write(data) }()
	fixedAtStromlo(t, p.wait(0))
}

// TestAMovingRoverOnASerialPort feeds both ends an epoch at a time: the base through
// str2str, and the rover through a pseudo-terminal.
func TestAMovingRoverOnASerialPort(t *testing.T) {
	t.Parallel()
	const seconds = 50
	epochs := func(scenario string) []string {
		return strings.SplitAfterN(strings.ReplaceAll(output(t, "simulate", scenario, "-n", "1200"), "\n>", "\n\x00>"), "\x00", seconds+2)
	}
	base, rover := epochs("rtk-base"), epochs("rtk")
	port := filepath.Join(t.TempDir(), "ttyACM0")
	device, _ := plugIn(t, port)
	inlet, acceptPlayer := listenTCP(t)
	outlet, acceptClient := listenTCP(t)
	p := start(t, "run", port, "--base", "tcp://"+outlet, "--every", "1s")
	client := acceptClient()

	player := prepare(t)
	player.cmd = exec.Command("str2str", "-out", "tcpcli://"+inlet)
	feed, err := player.cmd.StdinPipe()
	must(t, err)
	player.start()
	played := acceptPlayer()
	go func() { _, _ = io.Copy(client, played) }()
	for i := range seconds + 1 { // the header comes first
		send(t, feed, strings.TrimSuffix(base[i], "\x00"))
		time.Sleep(30 * time.Millisecond)
		send(t, device, strings.TrimSuffix(rover[i], "\x00"))
	}
	r := p.await("a fixed position on the move", func(r report) bool { return r.State == "moving" && r.Solution == "fixed" && r.Elapsed > 44.5 })
	scene, err := sim.Named("rtk")
	must(t, err)
	truth := scene.At(time.Duration(r.Elapsed * float64(time.Second)))
	r.near(t, truth.X, truth.Y, truth.Z, 0.03)
}
