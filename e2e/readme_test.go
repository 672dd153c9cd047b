//go:build unix

package e2e_test

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"syscall"
	"testing"
)

// readmePrelude stands in for the commands that would build or test the project
// again from within this test. It checks that their targets exist.
const readmePrelude = `
make() { command make -n -C "$ROOT" "$@" >/dev/null; }
go() {
	verb=$1; shift
	case $verb in
	run) command go -C "$ROOT" list "$1" >/dev/null; shift; fix99 "$@" ;;
	*) for target; do :; done; command go -C "$ROOT" list "$target" >/dev/null ;;
	esac
}
ln -s "$(command -v fix99)" fix99
ln -s "$ROOT/testdata" testdata
`

// TestReadme runs the README's sh blocks in order, in one empty folder.
func TestReadme(t *testing.T) {
	t.Parallel()
	root, err := filepath.Abs("..")
	must(t, err)
	blocks := regexp.MustCompile("(?ms)^```sh\n(.*?)^```").FindAllStringSubmatch(contents(filepath.Join(root, "README.md")), -1)
	if len(blocks) == 0 {
		t.Fatal("README.md has no sh block")
	}
	script := readmePrelude
	for _, block := range blocks {
		script += block[1]
	}
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	cmd := exec.CommandContext(ctx, "bash", "-e", "-o", "pipefail", "-x", "-c", script)
	var trace capture
	cmd.Dir, cmd.Stderr = t.TempDir(), &trace
	cmd.Env = append(os.Environ(), "ROOT="+root, "PATH="+filepath.Dir(binary)+":"+os.Getenv("PATH"))
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
	if err := cmd.Run(); err != nil {
		t.Fatalf("%v\n%s", err, &trace)
	}
}
