package ntrip

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httputil"
	"slices"
	"strconv"
	"strings"
)

// PasswordVariable names the environment variable that errors point to.
const PasswordVariable = "FIX99_NTRIP_PASSWORD"

const (
	notFound = http.StatusNotFound

	maxHeaders = 100      // lines
	maxTable   = 16 << 20 // bytes; the largest public casters have about one megabyte
	maxListed  = 12       // mount points in a message
	maxMount   = 100      // bytes in a mount point's name, as in the standard
)

var errNoAnswer = errors.New("the caster did not answer; if it needs TLS, use ntrips://")

// answer is what a caster said to a request.
type answer struct {
	version int
	status  int // as in HTTP, or 0 if this is no caster
	stream  *Stream
	mounts  []string // from a source table
}

// misunderstood reports whether the request's version may have been the trouble.
func (a answer) misunderstood() bool {
	return slices.Contains([]int{0, http.StatusBadRequest, http.StatusNotImplemented, http.StatusHTTPVersionNotSupported}, a.status)
}

// readAnswer reads as far as a stream's first byte, and returns the rest as
// body. Any other answer it reads to its end. With table, no stream is expected.
func readAnswer(r *bufio.Reader, table bool) (a answer, body io.Reader, err error) {
	line, err := r.ReadSlice('\n')
	if len(line) == 0 && err != nil {
		return a, nil, errNoAnswer
	}
	words := append(strings.Fields(string(line)), "", "")
	protocol := words[0]
	a.status, _ = strconv.Atoi(words[1])
	switch a.version = 1; {
	case protocol == "ICY" && a.status == http.StatusOK && !table:
		return a, &afterHeaders{Reader: r}, nil
	case protocol == "ERROR" && strings.Contains(string(line), "Password"):
		a.status = http.StatusUnauthorized
	case protocol != "ICY" && protocol != "SOURCETABLE" && !strings.HasPrefix(protocol, "HTTP/1."):
		a.status = 0
	}
	if a.status != http.StatusOK {
		return a, nil, nil
	}
	if body = r; strings.HasPrefix(protocol, "HTTP/") {
		headers, err := readHeaders(r)
		if err != nil {
			return a, nil, err
		}
		if strings.Contains(headers["transfer-encoding"], "chunked") {
			body = httputil.NewChunkedReader(r)
		}
		if protocol == "HTTP/1.1" {
			a.version = 2
		}
		switch content := headers["content-type"]; {
		case strings.HasPrefix(content, "text/html"):
			return answer{}, nil, nil
		case !table && !strings.HasPrefix(content, "gnss/sourcetable") && !startsTable(content, &body):
			return a, body, nil
		}
	}
	a.mounts = readMounts(body)
	return a, nil, nil
}

// startsTable reports whether plain text is a source table, as some casters label it.
func startsTable(content string, body *io.Reader) bool {
	if !strings.HasPrefix(content, "text/plain") {
		return false
	}
	r := bufio.NewReader(*body)
	*body = r
	start, _ := r.Peek(4) // an error comes again
	return slices.Contains([]string{"STR;", "CAS;", "NET;", "ENDS"}, string(start))
}

// readHeaders returns them in lower case.
func readHeaders(r *bufio.Reader) (map[string]string, error) {
	headers := map[string]string{}
	for range maxHeaders {
		line, err := r.ReadSlice('\n')
		if err != nil {
			break
		}
		text := strings.ToLower(strings.TrimSpace(string(line)))
		if text == "" {
			return headers, nil
		}
		name, value, _ := strings.Cut(text, ":")
		headers[name] = strings.TrimSpace(value)
	}
	return nil, errors.New("the caster's answer is cut short or too long")
}

// afterHeaders passes over the header lines that some casters of version 1 send
// before the data, and others do not.
type afterHeaders struct {
	*bufio.Reader
	passed bool
}

func (r *afterHeaders) Read(p []byte) (int, error) {
	for n := 1; !r.passed; n++ {
		start, err := r.Peek(n)
		if len(start) == 0 {
			return 0, err
		}
		switch text := string(start); {
		case err != nil:
			r.passed = true
		case text == "\r\n", n > 1 && text[n-1] == ':':
			_, err = r.ReadSlice('\n')
			r.passed, n = text == "\r\n" || err != nil, 0
		case text != "\r" && strings.Trim(strings.ToLower(text), "abcdefghijklmnopqrstuvwxyz-") != "":
			r.passed = true
		}
	}
	return r.Reader.Read(p)
}

// readMounts returns the mount points in as much of a source table as arrives.
func readMounts(table io.Reader) (mounts []string) {
	for lines := bufio.NewScanner(io.LimitReader(table, maxTable)); lines.Scan(); {
		if strings.HasPrefix(lines.Text(), "ENDSOURCETABLE") {
			break
		}
		if entry, ok := strings.CutPrefix(lines.Text(), "STR;"); ok {
			name, _, _ := strings.Cut(entry, ";")
			mounts = append(mounts, strings.Clone(name[:min(len(name), maxMount)]))
		}
	}
	return mounts
}

// explain words an answer that is no stream.
func (c *Client) explain(a answer) error {
	status := strings.TrimSpace(fmt.Sprintf("%d %s", a.status, http.StatusText(a.status)))
	password, _ := c.User.Password()
	switch {
	case a.status == 0:
		return RefusedError("what answers at this port is no NTRIP caster; for a plain stream use tcp://, and for TLS ntrips://")
	case a.status == http.StatusUnauthorized && password == "":
		return RefusedError("the caster wants a user and a password; give ntrip://USER@host/mount and set " + PasswordVariable)
	case a.status == http.StatusUnauthorized:
		return RefusedError("the caster refused the user or the password (" + status + ")")
	case c.Mount != "" && slices.Contains(a.mounts, c.Mount):
		return BusyError("the caster lists this mount point, but is not serving it")
	case a.status == http.StatusOK, a.status == notFound:
		if password != "" {
			a.mounts = slices.DeleteFunc(a.mounts, func(name string) bool {
				return strings.Contains(name, password) || strings.Contains(name, c.credentials())
			})
		}
		return RefusedError(c.missing(a.mounts))
	case a.status == http.StatusBadRequest && c.TLS == nil:
		return RefusedError("the caster refused the request (" + status + "); if it needs TLS, use ntrips://")
	case a.status >= http.StatusInternalServerError, a.status == http.StatusConflict, a.status == http.StatusTooManyRequests:
		return BusyError("the caster cannot serve the stream now (" + status + ")")
	}
	return RefusedError("the caster refused the request (" + status + ")")
}

// missing names the mount points that are most like the one asked for.
func (c *Client) missing(mounts []string) string {
	text := fmt.Sprintf("the caster has no mount point %q", c.Mount)
	if c.Mount == "" {
		text = "the address needs a mount point"
	}
	if len(mounts) == 0 {
		return text + "; the source table lists none"
	}
	wanted := strings.ToUpper(c.Mount)
	likeness := func(name string) (n int) {
		for name = strings.ToUpper(name); n < min(len(name), len(wanted)) && name[n] == wanted[n]; {
			n++
		}
		return n
	}
	slices.SortStableFunc(mounts, func(a, b string) int { return cmp.Compare(likeness(b), likeness(a)) })
	text += "; the source table lists " + strings.Join(mounts[:min(len(mounts), maxListed)], ", ")
	if len(mounts) > maxListed {
		text += fmt.Sprintf(" and %d more", len(mounts)-maxListed)
	}
	return strings.Map(func(r rune) rune {
		if !strconv.IsPrint(r) {
			return '?'
		}
		return r
	}, text)
}
