// Package ntrip asks a caster for a stream, in version 1 or 2 of NTRIP
// (RTCM 10410.0 and 10410.1).
//
// No error holds the password, nor any of the caster's own words but the names
// of its mount points, since a server may quote the request.
package ntrip

import (
	"bufio"
	"cmp"
	"context"
	"crypto/tls"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"net"
	"net/url"
	"os"
	"strings"
	"time"
)

// Client connects to one mount point, as often as it is asked to.
type Client struct {
	Address string // host:port
	Mount   string
	User    *url.Userinfo // nil for an open caster
	TLS     *tls.Config   // nil for plain TCP
	// Version is 1 or 2. With 0, version 2 is tried and then version 1.
	Version int
	Dial    func(ctx context.Context, address string) (net.Conn, error)
	// Timeout is the longest wait for an answer, and Silence for more data.
	Timeout, Silence time.Duration

	preferred int // the version that last worked
}

// RefusedError is an answer that asking again is unlikely to change.
type RefusedError string

func (e RefusedError) Error() string { return string(e) }

// BusyError is an answer that may be otherwise later.
type BusyError string

func (e BusyError) Error() string { return string(e) }

// Stream is a mount point's data.
type Stream struct {
	// Version is that in which the caster answered.
	Version int

	body    io.Reader
	conn    net.Conn
	silence time.Duration
}

// Read fails if the caster stays silent, as one does that has lost its source.
func (s *Stream) Read(p []byte) (int, error) {
	if err := s.conn.SetReadDeadline(time.Now().Add(s.silence)); err != nil {
		return 0, err
	}
	n, err := s.body.Read(p)
	switch {
	case errors.Is(err, os.ErrDeadlineExceeded):
		err = fmt.Errorf("the caster sent nothing for %v", s.silence)
	case errors.Is(err, io.ErrUnexpectedEOF):
		err = io.EOF
	}
	return n, err
}

// Close ends the connection, and any Read in progress.
func (s *Stream) Close() error { return s.conn.Close() }

// Open connects. A caster that is reached but will not serve the stream gives a
// [RefusedError] or a [BusyError].
func (c *Client) Open(ctx context.Context) (*Stream, error) {
	version := cmp.Or(c.Version, c.preferred, 2)
	a, err := c.ask(ctx, c.Mount, version)
	if c.Version == 0 && (errors.Is(err, errNoAnswer) || err == nil && a.misunderstood()) {
		// Some casters of version 1 hang up on a request in HTTP/1.1.
		version = 3 - version
		if second, err2 := c.ask(ctx, c.Mount, version); err2 == nil || err != nil {
			a, err = second, err2
		}
	}
	switch {
	case err != nil:
		return nil, err
	case a.stream != nil:
		c.preferred = version
		return a.stream, nil
	case a.status == notFound:
		if listing, err := c.ask(ctx, "", version); err == nil {
			a.mounts = listing.mounts
		}
	}
	return nil, c.explain(a)
}

// ask makes one request. Unless the answer is a stream, it closes the connection.
func (c *Client) ask(ctx context.Context, mount string, version int) (a answer, err error) {
	conn, err := c.Dial(ctx, c.Address)
	if err != nil {
		return a, err
	}
	socket := conn
	hangUp := func() { _ = socket.Close() } // nothing more is wanted of it
	defer context.AfterFunc(ctx, hangUp)()
	defer func() {
		if a.stream == nil {
			hangUp()
		}
	}()
	if err := conn.SetDeadline(time.Now().Add(c.Timeout)); err != nil {
		return a, err
	}
	if c.TLS != nil {
		if conn, err = secure(ctx, conn, c.TLS); err != nil {
			return a, err
		}
	}
	if _, err := io.WriteString(conn, c.request(mount, version)); err != nil {
		return a, err
	}
	a, body, err := readAnswer(bufio.NewReader(conn), mount == "")
	if body != nil {
		a.stream = &Stream{Version: a.version, body: body, conn: conn, silence: c.Silence}
	}
	return a, err
}

func secure(ctx context.Context, conn net.Conn, config *tls.Config) (net.Conn, error) {
	client := tls.Client(conn, config)
	err := client.HandshakeContext(ctx)
	if bad, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return nil, RefusedError(fmt.Sprintf("the caster's certificate is not trusted (%v); "+
			"for a private one, name its authority's file in SSL_CERT_FILE", bad.Err))
	}
	if _, ok := errors.AsType[tls.RecordHeaderError](err); ok {
		return nil, RefusedError("this port does not speak TLS; choose the caster's TLS port, or use ntrip://")
	}
	if err != nil {
		return nil, fmt.Errorf("TLS could not be set up: %w", err)
	}
	return client, nil
}

func (c *Client) request(mount string, version int) string {
	path := url.URL{Path: "/" + mount}
	lines := []string{
		fmt.Sprintf("GET %s HTTP/1.%d", path.EscapedPath(), version-1),
		"Host: " + c.Address,
		"User-Agent: NTRIP fix99/1", // casters look for its first word
	}
	if version == 2 {
		lines = append(lines, "Ntrip-Version: Ntrip/2.0", "Connection: close")
	}
	if c.User != nil {
		lines = append(lines, "Authorization: Basic "+c.credentials())
	}
	return strings.Join(lines, "\r\n") + "\r\n\r\n"
}

func (c *Client) credentials() string {
	password, _ := c.User.Password()
	return base64.StdEncoding.EncodeToString([]byte(c.User.Username() + ":" + password))
}
