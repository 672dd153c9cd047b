//go:build integration

package e2e_test

import (
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"
)

// TestTheScreenInTmux reads the screen back from a real terminal emulator.
func TestTheScreenInTmux(t *testing.T) {
	socket := filepath.Join(t.TempDir(), "tmux")
	tmux := func(args ...string) string {
		out, err := exec.Command("tmux", append([]string{"-u", "-f", "/dev/null", "-S", socket}, args...)...).CombinedOutput()
		if err != nil {
			t.Fatalf("tmux %v: %v\n%s", args, err, out)
		}
		return string(out)
	}
	tmux("new-session", "-d", "-x", "80", "-y", "24", "sh", "-c", `"$0" demo uwb; echo "status $?"; read line`, binary)
	t.Cleanup(func() { tmux("kill-server") })
	shows := func(pattern string) {
		t.Helper()
		p := &process{t: t}
		p.until("a screen with "+pattern, func() bool { return regexp.MustCompile(pattern).MatchString(tmux("capture-pane", "-p")) })
	}

	shows(`(?s)STATIC.* x +4\.\d+ m +± 0\.\d+ m.*q quit`)
	tmux("send-keys", "c")
	shows(`99\.9% intervals`)
	tmux("send-keys", "q")
	shows(`(?s)x +4\.\d+ ± .*status 0`)
}
