// Package broker speaks MQTT 3.1.1, the version that every broker has, through
// Eclipse Paho. A [Conn] is one connection, and a [Publisher] keeps one up.
package broker

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/url"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"fix99/internal/address"
)

// PasswordVariable names the environment variable that holds a password.
const PasswordVariable = "FIX99_MQTT_PASSWORD"

// Address is a broker, and a topic or a topic filter on it.
type Address struct {
	host, port string
	secure     bool
	login      *url.Userinfo // nil without a user
	topic      string
}

// FilterAt checks an address whose path is a topic filter.
func FilterAt(u *url.URL) (*Address, error) {
	a, err := addressOf(u, "a topic filter, as in mqtt://localhost/site/ranges/#")
	if err != nil {
		return nil, err
	}
	levels := strings.Split(a.topic, "/")
	for i, level := range levels {
		if strings.ContainsAny(level, "+#") && len(level) > 1 || level == "#" && i < len(levels)-1 {
			return nil, errors.New(`in a topic filter "+" stands for one whole level and "#" for all last ones, as in site/+/ranges/#`)
		}
	}
	return a, nil
}

// PrefixAt checks an address whose path is the start of the topics to publish to.
func PrefixAt(u *url.URL) (*Address, error) {
	const example = "the start of the topics, as in mqtt://localhost/site/positions"
	a, err := addressOf(u, example)
	if err != nil {
		return nil, err
	}
	a.topic = strings.TrimSuffix(a.topic, "/")
	if a.topic == "" || strings.ContainsAny(a.topic, "+#") {
		return nil, errors.New(`the address needs, without "+" or "#", ` + example)
	}
	return a, nil
}

// maxTopic bounds the topic of an address, in bytes. MQTT's own limit is 65,535.
const maxTopic = 1024

func addressOf(u *url.URL, wanted string) (*Address, error) {
	const plainPort, tlsPort = "1883", "8883"
	a := &Address{
		host: cmp.Or(u.Hostname(), "127.0.0.1"), port: cmp.Or(u.Port(), plainPort),
		login: address.Login(u, PasswordVariable), topic: strings.TrimPrefix(u.Path, "/"),
	}
	if u.Scheme == "mqtts" || u.Port() == tlsPort {
		a.secure, a.port = true, cmp.Or(u.Port(), tlsPort)
	}
	_, badPort := strconv.ParseUint(a.port, 10, 16)
	switch {
	case u.Scheme != "mqtt" && u.Scheme != "mqtts":
		return nil, errors.New("a broker's address starts with mqtt:// or mqtts://")
	case badPort != nil:
		return nil, errors.New("a port number is at most 65535")
	case a.topic == "":
		return nil, errors.New("the address needs " + wanted)
	case len(a.topic) > maxTopic || !utf8.ValidString(a.topic) || strings.ContainsFunc(a.topic, unicode.IsControl):
		return nil, fmt.Errorf("a topic is text of at most %d bytes, in UTF-8", maxTopic)
	}
	return a, nil
}

func (a *Address) hostPort() string { return net.JoinHostPort(a.host, a.port) }

// topicOf returns the topic for a source's reports. What a topic cannot hold is
// percent-encoded, since a broker hangs up on it.
func (a *Address) topicOf(source string) string {
	const maxLevels = 64 // mosquitto allows 200 in all
	if source == "" {
		return a.topic
	}
	reserved := "%+#"
	if strings.Count(source, "/") > maxLevels {
		reserved += "/"
	}
	topic := []byte(a.topic + "/")
	for len(source) > 0 {
		r, size := utf8.DecodeRuneInString(source)
		if unicode.IsGraphic(r) && r != utf8.RuneError && !strings.ContainsRune(reserved, r) {
			topic = append(topic, source[:size]...)
		} else {
			size = 1
			topic = fmt.Appendf(topic, "%%%02X", source[0])
		}
		source = source[size:]
	}
	return string(topic)
}
