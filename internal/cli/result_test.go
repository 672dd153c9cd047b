package cli

import "testing"

func TestAPagesCommandHasNoPassword(t *testing.T) {
	got := commandLine([]string{"run", "my log's.ubx", "--base=ntrip://me:se cr@t@caster:2101/M", "--publish", "mqtt://me:secret@host/a", "--from", "10:30"})
	if want := `fix99 run 'my log'\''s.ubx' --base=ntrip://me@caster:2101/M --publish mqtt://me@host/a --from 10:30`; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}
