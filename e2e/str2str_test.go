//go:build integration && unix

package e2e_test

import (
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// TestBasePlayedThroughStr2str lets RTKLIB play a base's file over TCP. Its server
// would listen on every interface, so it connects to a relay on loopback instead.
func TestBasePlayedThroughStr2str(t *testing.T) {
	t.Parallel()
	data, rover := stromlo(t)
	file := filepath.Join(t.TempDir(), "base.rtcm3")
	must(t, os.WriteFile(file, data, 0o600))
	inlet, acceptPlayer := listenTCP(t)
	outlet, acceptClient := listenTCP(t)
	p := start(t, "run", "--base", "tcp://"+outlet, stromloPosition, rover, "--every", "0")
	client := acceptClient()

	player := exec.Command("str2str", "-in", "file://"+file, "-out", "tcpcli://"+inlet)
	must(t, player.Start())
	t.Cleanup(func() {
		_ = player.Process.Kill()
		_ = player.Wait() // which reports the kill
	})
	played := acceptPlayer()
	go func() { _, _ = io.Copy(client, played) }() // until either end closes
	fixedAtStromlo(t, p.wait(0))
}
