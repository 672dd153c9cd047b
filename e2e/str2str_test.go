//go:build integration && unix

package e2e_test

import (
	"io"
	"os/exec"
	"testing"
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
