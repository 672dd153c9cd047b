// Package address reads network addresses as people write them, and keeps their
// passwords out of messages.
package address

import (
	"cmp"
	"errors"
	"net/url"
	"os"
	"regexp"
	"strings"
)

// Parse is [url.Parse], except that what a URL would have to escape may be
// written as it is: the login of an NTRIP or MQTT address, and an MQTT topic with
// its "#". Percent-encoding works too. No error quotes the text.
func Parse(text string) (*url.URL, error) {
	scheme, rest, _ := strings.Cut(text, "://")
	var login string
	family := strings.TrimSuffix(strings.ToLower(scheme), "s")
	if at := strings.LastIndexByte(rest, '@'); at >= 0 && (family == "ntrip" || family == "mqtt") {
		if family == "mqtt" && hostAndPath.MatchString(rest[:at]) {
			return nil, errors.New(`write "@" in a topic as %40, or "/" in a password as %2F`)
		}
		user, password, _ := strings.Cut(rest[:at], ":")
		login, rest = url.UserPassword(unescape(user), unescape(password)).String()+"@", rest[at+1:]
	}
	if host, topic, ok := strings.Cut(rest, "/"); ok && family == "mqtt" {
		rest = host + "/" + url.PathEscape(unescape(topic))
	}
	u, err := url.Parse(scheme + "://" + login + rest)
	if err != nil {
		return nil, errors.New("this is not an address of the form scheme://host:port")
	}
	return u, nil
}

// hostAndPath matches what could be a login, but also a host and the start of a topic.
var hostAndPath = regexp.MustCompile(`^(\[[^\]]*\]|[^:@/]*)(:\d+)?/`)

// unescape leaves text alone if a "%" in it stands for itself.
func unescape(text string) string {
	plain, _ := url.PathUnescape(text)
	return cmp.Or(plain, text)
}

// WithoutPassword works on the text, since it is needed most when that does not parse.
func WithoutPassword(text string) string {
	at := strings.LastIndexByte(text, '@')
	if at < 0 {
		return text
	}
	start := len(schemePrefix.FindString(text))
	user, _, _ := strings.Cut(text[start:at], ":")
	return text[:start] + user + text[at:]
}

var schemePrefix = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9-]+://`)

// HasScheme reports whether text is written as scheme://….
func HasScheme(text string) bool { return schemePrefix.MatchString(text) }

// Login returns an address's user, or nil. A password that the address lacks is
// taken from an environment variable. It goes only with a user, so that open
// servers are not sent it.
func Login(u *url.URL, variable string) *url.Userinfo {
	if password, _ := u.User.Password(); u.User != nil && password == "" {
		return url.UserPassword(u.User.Username(), os.Getenv(variable))
	}
	return u.User
}
