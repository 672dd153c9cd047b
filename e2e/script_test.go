package e2e_test

import (
	"encoding/json"
	"errors"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestScripts(t *testing.T) {
	t.Parallel()
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			env.Setenv("PATH", filepath.Dir(binary)+string(os.PathListSeparator)+env.Getenv("PATH"))
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"status": statusCommand, "field": fieldCommand},
	})
}

// statusCommand is "status N ARG...": fix99 ends with that exit status.
func statusCommand(ts *testscript.TestScript, _ bool, args []string) {
	status := 0
	if err := ts.Exec("fix99", args[1:]...); err != nil {
		exit, ok := errors.AsType[*exec.ExitError](err)
		if !ok {
			ts.Fatalf("%v", err)
		}
		status = exit.ExitCode()
	}
	if strconv.Itoa(status) != args[0] {
		ts.Fatalf("exit status %d, want %s", status, args[0])
	}
}

// fieldCommand is "field LINE A.B VALUE [TOLERANCE]": that field of a JSON line
// of standard output has the value. Lines count from 1, or back from -1.
func fieldCommand(ts *testscript.TestScript, _ bool, args []string) {
	lines := strings.Split(strings.TrimSpace(ts.ReadFile("stdout")), "\n")
	n, err := strconv.Atoi(args[0])
	ts.Check(err)
	if n < 0 {
		n += len(lines) + 1
	}
	if n < 1 || n > len(lines) {
		ts.Fatalf("there is no line %s among %d", args[0], len(lines))
	}
	got := json.RawMessage(lines[n-1])
	for key := range strings.SplitSeq(args[1], ".") {
		var object map[string]json.RawMessage
		ts.Check(json.Unmarshal(got, &object))
		got = object[key]
	}
	same := strings.Trim(string(got), `"`) == args[2]
	if len(args) > 3 {
		number := func(text string) float64 {
			v, err := strconv.ParseFloat(text, 64)
			ts.Check(err)
			return v
		}
		same = math.Abs(number(string(got))-number(args[2])) <= number(args[3])
	}
	if !same {
		ts.Fatalf("%s is %s, want %s", args[1], got, strings.Join(args[2:], " ± "))
	}
}
