package address

import (
	"fmt"
	"strings"
	"testing"
)

func TestParse(t *testing.T) {
	t.Setenv("PASSWORD", "of-the-environment")
	for text, want := range map[string]string{
		"mqtt://hub/site/+/ranges/#":     "|||hub|/site/+/ranges/#",
		"MQTTS://hub:1/%23":              "|||hub:1|/#",
		"mqtt://[::1]:1//a b?c=100%":     "|||[::1]:1|//a b?c=100%",
		"mqtt://hub/a%40b":               "|||hub|/a@b",
		"mqtt://ann@hub/#":               "ann|of-the-environment|true|hub|/#",
		"mqtt://ann:p@s/s#?%@hub/#":      "ann|p@s/s#?%|true|hub|/#",
		"mqtt://a%40b:12%2F@hub/t":       "a@b|12/|true|hub|/t",
		"ntrips://ann:12/#@hub/ROOF?v=1": "ann|12/#|true|hub|/ROOF",
		"mqtt://hub/a@b":                 `write "@" in a topic as %40`,
		"mqtt://hub:1883/a@b":            `write "@" in a topic as %40`,
		"mqtt://ann:secret@hub:port/#":   "this is not an address",
	} {
		u, err := Parse(text)
		got := fmt.Sprint(err)
		if err == nil {
			login := Login(u, "PASSWORD")
			password, has := login.Password()
			got = strings.Join([]string{login.Username(), password, strings.TrimSuffix(fmt.Sprint(has), "false"), u.Host, u.Path}, "|")
		}
		if got != want && (err == nil || !strings.HasPrefix(got, want)) {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}

func FuzzThePasswordIsNeverShown(f *testing.F) {
	f.Add("mqtt://", "p@ss/#", "hub/a/#")
	f.Add("ntrip://", "%zz", "hub:x")
	f.Add("", "://", "hub")
	f.Fuzz(func(t *testing.T, scheme, tail, rest string) {
		const secret = "s3cret"
		if strings.Contains(scheme+rest, secret) {
			return
		}
		text := scheme + "ann:" + secret + tail + "@" + rest
		_, err := Parse(text)
		if shown := fmt.Sprint(WithoutPassword(text), err); strings.Contains(shown, secret) {
			t.Errorf("%q is shown as %q", text, shown)
		}
	})
}
