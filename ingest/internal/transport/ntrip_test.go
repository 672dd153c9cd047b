package transport

import (
	"errors"
	"fmt"
	"testing"
	"time"

	"fix99/ingest/internal/message"
	"fix99/ingest/internal/ntrip"

	"fix99/internal/address"
)

func TestNTRIPAddresses(t *testing.T) {
	t.Setenv(ntrip.PasswordVariable, "from-env")
	for arg, want := range map[string]string{
		"ntrip://host/M":                        "host:2101 M :",
		"ntrip://ann@host:80/M/":                "host:80 M ann:from-env",
		"ntrip://ann:given@host/M?version=1":    "host:2101 M ann:given version 1",
		"ntrip://ann:12/a#b?c@d%:@[::1]:2102/M": "[::1]:2102 M ann:12/a#b?c@d%:",
		"ntrip://ann@example.org:a%40b@host/M":  "host:2101 M ann@example.org:a@b",
		"ntrips://host/M":                       "host:443 M : TLS",
		"ntrip://host:443/M":                    "host:443 M : TLS",
	} {
		u, err := address.Parse(arg)
		must(t, err)
		c, err := ntripClient(u)
		must(t, err)
		password, _ := c.User.Password()
		got := fmt.Sprintf("%s %s %s:%s", c.Address, c.Mount, c.User.Username(), password)
		if c.Version != 0 {
			got += fmt.Sprint(" version ", c.Version)
		}
		if c.TLS != nil {
			got += " TLS"
		}
		if got != want {
			t.Errorf("%s: got %q, want %q", arg, got, want)
		}
	}
	if _, err := OpenAddress("ntrip://host/M?version=3", &Options{}); !errors.Is(err, message.ErrUsage) {
		t.Errorf("an unknown version gave %v", err)
	}
}

func TestRequestsToACasterThinOut(t *testing.T) {
	var pace casterPace
	var waits []time.Duration
	now := time.Unix(1e9, 0)
	for i := range 9 {
		pace.reached(now)
		if i == 7 {
			now = now.Add(time.Hour) // this stream lasted
		}
		waits, now = append(waits, pace.wait(now)), now.Add(pace.wait(now))
	}
	if got, want := fmt.Sprint(waits), "[1s 2s 4s 8s 16s 32s 1m0s 0s 1s]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
