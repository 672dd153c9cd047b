package broker

import (
	"fmt"
	"net/url"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"fix99/internal/address"
)

func TestAddresses(t *testing.T) {
	for _, c := range []struct {
		check      func(*url.URL) (*Address, error)
		text, want string
	}{
		{FilterAt, "mqtt:///#", "127.0.0.1:1883 tls=false #"},
		{FilterAt, "mqtts://hub/+/a/+/#", "hub:8883 tls=true +/a/+/#"},
		{FilterAt, "mqtt://hub:8883//a", "hub:8883 tls=true /a"},
		{FilterAt, "mqtt://hub", "needs a topic filter"},
		{FilterAt, "mqtt://hub/a#", "whole level"},
		{FilterAt, "mqtt://hub/#/a", "whole level"},
		{FilterAt, "mqtt://hub/tag+", "whole level"},
		{FilterAt, "mqtt://hub/a%00", "a topic is text"},
		{FilterAt, "mqtt://hub:70000/a", "port number"},
		{PrefixAt, "mqtts://hub:1/out/", "hub:1 tls=true out"},
		{PrefixAt, "mqtt://hub/out/#", `without "+" or "#"`},
		{PrefixAt, "udp://hub:1/out", "starts with mqtt://"},
	} {
		u, err := address.Parse(c.text)
		if err != nil {
			t.Fatal(err)
		}
		a, err := c.check(u)
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprintf("%s tls=%v %s", a.hostPort(), a.secure, a.topic)
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("%s: got %s, want %s", c.text, got, c.want)
		}
	}
}

func FuzzEverySourceHasAValidTopicOfItsOwn(f *testing.F) {
	for _, source := range []string{"tag 7", "a/+/#", "100%", "é\x00\xff\u0085\uffff", strings.Repeat("/", 250)} {
		f.Add(source)
	}
	f.Fuzz(func(t *testing.T, source string) {
		topic := (&Address{topic: "out"}).topicOf(source)
		back, _ := url.PathUnescape(strings.TrimPrefix(strings.TrimPrefix(topic, "out"), "/"))
		forbidden := func(r rune) bool {
			return r == '+' || r == '#' || unicode.In(r, unicode.Cc, unicode.Noncharacter_Code_Point)
		}
		if back != source || !utf8.ValidString(topic) || strings.ContainsFunc(topic, forbidden) || strings.Count(topic, "/") > 200 {
			t.Errorf("%q has the topic %q", source, topic)
		}
	})
}
