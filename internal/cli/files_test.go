package cli

import "testing"

func TestAnArchiveInUseIsNotWrittenTo(t *testing.T) {
	for path, want := range map[string]bool{"files.go": true, "files.go/logs/a.csv": true, "root.go/a.csv": false, "": false, "udp://:1": false} {
		if got := liesIn(path, "files.go"); got != want {
			t.Errorf("%q: got %v", path, got)
		}
	}
}
