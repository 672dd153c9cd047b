package ingest

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"net"
	"net/url"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// schemes opens each kind of address. A link's name is the address without its
// password unless the function sets another.
var schemes = map[string]func(*url.URL, *Options) (*link, error){
	"serial": openSerialURL,
	"udp":    openUDP,
	"tcp":    openTCP,
	"gpsd":   openGPSD,
	"ntrip":  openNTRIP,
	"ntrips": openNTRIP,
}

var (
	address  = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9]+://`)
	portName = regexp.MustCompile(`^(/dev/(tty|cu\.|serial|rfcomm|gps|pts/)|(?i:(\\\\\.\\)?COM\d+:?$))`)
)

// add opens one input.
func (r *Reader) add(arg string) error {
	if address.MatchString(arg) {
		return r.addLink(openAddress(arg, &r.options))
	}
	if arg == "-" {
		return r.addStdin()
	}
	name := printable(arg)
	info, err := os.Stat(arg)
	switch {
	case err != nil && portName.MatchString(arg):
		return r.addPort(arg)
	case err != nil:
		return fmt.Errorf("%s: %w", name, cause(err))
	case info.IsDir():
		return fmt.Errorf("%s: this is a folder; name the files in it, as in %s/*", name, strings.TrimRight(name, "/"))
	case info.Mode()&fs.ModeCharDevice != 0 && arg != "/dev/stdin":
		if err := r.addPort(arg); !errors.Is(err, errNotSerial) {
			return err
		}
		fallthrough
	case !info.Mode().IsRegular():
		return r.addPipe(name, func() (*os.File, error) { return os.Open(arg) })
	}
	if i := slices.IndexFunc(r.files, func(f *file) bool { return os.SameFile(f.info, info) }); i >= 0 {
		return usagef("%s is given twice", r.files[i].name)
	}
	return r.addFile(&file{name: name, path: arg, info: info, size: info.Size(), modified: info.ModTime().UnixNano()})
}

func (r *Reader) addFile(f *file) error {
	r.files = append(r.files, f)
	return f.inspect(r.session.Settings)
}

func (r *Reader) addLink(l *link, err error) error {
	if err == nil {
		r.links = append(r.links, l)
	}
	return err
}

func (r *Reader) addPort(path string) error {
	l, err := openSerial(path, 0)
	if err != nil {
		return fmt.Errorf("%s: %w", printable(path), err)
	}
	return r.addLink(l, nil)
}

const stdinName = "stdin"

func (r *Reader) addStdin() error {
	r.mode = Piped
	stdin, isFile := r.options.Stdin.(*os.File)
	if r.options.Stdin == nil {
		stdin = os.Stdin
	} else if !isFile {
		return r.addFile(&file{name: stdinName, given: r.options.Stdin})
	}
	if info, err := stdin.Stat(); err == nil && info.Mode().IsRegular() {
		return r.addFile(&file{name: stdinName, given: stdin, size: info.Size(), modified: info.ModTime().UnixNano()})
	}
	return r.addPipe(stdinName, func() (*os.File, error) { return stdin, nil })
}

func openAddress(arg string, o *Options) (*link, error) {
	name := printable(withoutPassword(arg))
	u, err := url.Parse(escapeLogin(arg))
	if err != nil {
		// The parser's message could quote a password.
		return nil, usagef("%s: this is not an address of the form scheme://host:port", name)
	}
	open := schemes[u.Scheme]
	if open == nil {
		known := strings.Join(slices.Sorted(maps.Keys(schemes)), "://, ")
		return nil, usagef("%s: an address starts with one of %s://", name, known)
	}
	l, err := open(u, o)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	l.name = cmp.Or(l.name, name)
	return l, nil
}

// withoutPassword works on the text, since it is needed most when that does not parse.
func withoutPassword(arg string) string {
	scheme, rest, _ := strings.Cut(arg, "://")
	at := strings.LastIndexByte(rest, '@')
	if at < 0 {
		return arg
	}
	user, _, _ := strings.Cut(rest[:at], ":")
	return scheme + "://" + user + rest[at:]
}

// hostPort returns an address to dial or listen on. The host defaults to
// loopback, and the port to the one given, if any.
func hostPort(u *url.URL, port string) (string, error) {
	port = cmp.Or(u.Port(), port)
	if _, err := strconv.ParseUint(port, 10, 16); err != nil {
		return "", usagef("the address needs a port number, as in %s://localhost:5005", u.Scheme)
	}
	return net.JoinHostPort(cmp.Or(u.Hostname(), "127.0.0.1"), port), nil
}
