//go:build unix

package e2e_test

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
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

func TestReadme(t *testing.T) {
	t.Parallel()
	runBlocks(t, "README.md")
}

// Guides that only write files are held to their exit status, which is 0 only with a position.
func TestTheShortGuidesRun(t *testing.T) {
	t.Parallel()
	for page, want := range map[string]string{
		"gnss": "above sea level", "live": "dock", "replay": "moving after", "results": "", "rtk": "",
	} {
		if out := runBlocks(t, "docs/"+page+".md"); !strings.Contains(out, want) {
			t.Errorf("%s.md: want %q in:\n%s", page, want, out)
		}
	}
}

// runBlocks runs a page's sh blocks in order, in one empty folder, and returns their output.
func runBlocks(t *testing.T, page string) string {
	t.Helper()
	root, err := filepath.Abs("..")
	must(t, err)
	blocks := regexp.MustCompile("(?ms)^```sh\n(.*?)^```").FindAllStringSubmatch(contents(filepath.Join(root, page)), -1)
	if len(blocks) == 0 {
		t.Fatal(page, "has no sh block")
	}
	var script strings.Builder
	script.WriteString(readmePrelude)
	for _, block := range blocks {
		script.WriteString(block[1])
	}
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	cmd := exec.CommandContext(ctx, "bash", "-e", "-o", "pipefail", "-x", "-c", script.String())
	var trace capture
	cmd.Dir, cmd.Stderr = t.TempDir(), &trace
	cmd.Env = append(os.Environ(), "ROOT="+root, "PATH="+filepath.Dir(binary)+":"+os.Getenv("PATH"))
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%v\n%s", err, &trace)
	}
	return string(out)
}
