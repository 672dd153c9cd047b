package ntrip

import (
	"bufio"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"
	"time"
)

const (
	data     = "\xd3\x00\x00\x47\xea\x4b"
	password = "s3cret"
	login    = "YW5uOnMzY3JldA==" // ann:s3cret
	table    = "CAS;host;2101\r\nSTR;ALPHA;Alpha;RTCM 3.3\r\nSTR;ROOF2;\r\nSTR;B\x1b[2J;\r\nENDSOURCETABLE\r\n"
)

func newClient(address string) *Client {
	return &Client{
		Address: address, Mount: "ROOF", User: url.UserPassword("ann", password), Timeout: time.Minute, Silence: time.Minute,
		Dial: func(ctx context.Context, address string) (net.Conn, error) {
			return new(net.Dialer).DialContext(ctx, "tcp", address)
		},
	}
}

// caster answers each request with a text and hangs up. It returns a client of its own.
func caster(t *testing.T, reply func(request string) string) *Client {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = listener.Close() })
	go func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			request := make([]byte, 4096)
			n, _ := conn.Read(request)
			_, _ = io.WriteString(conn, reply(string(request[:n])))
			_ = conn.Close()
		}
	}()
	return newClient(listener.Addr().String())
}

func always(text string) func(string) string { return func(string) string { return text } }

func fetch(t *testing.T, c *Client) (string, error) {
	t.Helper()
	s, err := c.Open(t.Context())
	if err != nil {
		return "", err
	}
	body, err := io.ReadAll(s)
	return string(body), errors.Join(err, s.Close())
}

func TestStreams(t *testing.T) {
	onlyVersion1 := func(refusal string) func(string) string {
		return func(request string) string {
			if !strings.HasPrefix(request, "GET /ROOF HTTP/1.0\r\n") || !strings.Contains(request, "Basic "+login+"\r\n") {
				return refusal
			}
			return "ICY 200 OK\r\n" + data
		}
	}
	for name, reply := range map[string]func(string) string{
		"version 1":           always("ICY 200 OK\r\n" + data),
		"with a blank line":   always("ICY 200 OK\r\n\r\n" + data),
		"with headers":        always("ICY 200 OK\r\nServer: a caster\r\nX-Login: " + login + "\r\n\r\n" + data),
		"with unended ones":   always("ICY 200 OK\r\nDate: today\r\n" + data),
		"hangs up on 2":       onlyVersion1(""),
		"refuses 2":           onlyVersion1("HTTP/1.0 400 Bad Request\r\n\r\n"),
		"version 2, plain":    always("HTTP/1.1 200 OK\r\nContent-Type: gnss/data\r\n\r\n" + data),
		"chunks, cut off":     always("HTTP/1.1 200 OK\r\ntransfer-encoding: Chunked\r\n\r\n2;x=y\r\n" + data[:2] + "\r\n4\r\n" + data[2:] + "\r\n"),
		"called text, is not": always("HTTP/1.0 200 OK\nContent-Type: text/plain\n\n" + data),
	} {
		if got, err := fetch(t, caster(t, reply)); got != data || err != nil {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestRefusals(t *testing.T) {
	const listed = `no mount point "ROOF"; the source table lists ROOF2, ALPHA, B?[2J`
	for _, c := range []struct {
		reply func(string) string
		want  string
		busy  bool
	}{
		{reply: always("SOURCETABLE 200 OK\r\nContent-Type: text/plain\r\n\r\n" + table), want: listed},
		{reply: always("HTTP/1.1 200 OK\r\nContent-Type: gnss/sourcetable\r\n\r\n" + table), want: listed},
		{reply: always("HTTP/1.1 200 OK\r\nContent-Type: text/plain\r\n\r\n" + table), want: listed},
		{reply: func(request string) string {
			if strings.HasPrefix(request, "GET / ") {
				return "HTTP/1.1 200 OK\r\n\r\n" + table
			}
			return "HTTP/1.1 404 Not Found\r\n\r\n"
		}, want: listed},
		{reply: always("SOURCETABLE 200 OK\r\n" + strings.Repeat("STR;A;\r\n", 500)), want: "A and 488 more"},
		{reply: always("SOURCETABLE 200 OK\r\nSTR;" + password + ";\r\nSTR;" + login + ";\r\n"), want: "lists none"},
		{reply: always("SOURCETABLE 200 OK\r\nSTR;ROOF;\r\n"), want: "is not serving it", busy: true},
		{reply: always("HTTP/1.1 503 Full\r\n\r\n"), want: "503 Service Unavailable", busy: true},
		{reply: always("HTTP/1.0 401 Wrong " + password + "\r\n\r\n"), want: "refused the user or the password"},
		{reply: always("ERROR - Bad Password\r\n"), want: "refused the user or the password"},
		{reply: always("HTTP/1.1 302 Found\r\nLocation: /OTHER\r\n\r\n"), want: "302 Found"},
		{reply: always("HTTP/1.1 200 OK\r\nContent-Type: text/html\r\n\r\n<html>"), want: "no NTRIP caster"},
		{reply: func(request string) string { return request }, want: "no NTRIP caster"},
	} {
		_, err := fetch(t, caster(t, c.reply))
		_, refused := errors.AsType[RefusedError](err)
		_, busy := errors.AsType[BusyError](err)
		text := fmt.Sprint(err)
		if !strings.Contains(text, c.want) || busy != c.busy || refused == c.busy || strings.Contains(text, password) || strings.Contains(text, login) {
			t.Errorf("got %T %q, want %q", err, text, c.want)
		}
	}
}

// version2 is a caster made of the standard library's server, which sends chunks.
func version2(t *testing.T) *httptest.Server {
	t.Helper()
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if _, given, _ := r.BasicAuth(); given != password || r.Header.Get("Ntrip-Version") != "Ntrip/2.0" {
			w.WriteHeader(http.StatusUnauthorized)
			return
		}
		w.Header().Set("Content-Type", "gnss/data")
		_, _ = io.WriteString(w, data)
		_ = http.NewResponseController(w).Flush()
		<-r.Context().Done()
	}))
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	t.Cleanup(server.Close)
	return server
}

func TestTLSAndSilence(t *testing.T) {
	server := version2(t)
	server.StartTLS()
	c := newClient(server.Listener.Addr().String())
	c.TLS, c.Silence = &tls.Config{ServerName: "127.0.0.1", RootCAs: x509.NewCertPool()}, 50*time.Millisecond
	if _, err := fetch(t, c); !strings.Contains(fmt.Sprint(err), "certificate is not trusted") {
		t.Errorf("an unknown certificate gave %v", err)
	}
	c.TLS.RootCAs.AddCert(server.Certificate())
	if got, err := fetch(t, c); got != data || !strings.Contains(fmt.Sprint(err), "sent nothing for 50ms") {
		t.Errorf("got %q, %v", got, err)
	}
	c.TLS = nil
	if _, err := fetch(t, c); !strings.Contains(fmt.Sprint(err), "ntrips://") {
		t.Errorf("plain text to a TLS port gave %v", err)
	}
}

func TestTLSNeverFallsBackToPlainText(t *testing.T) {
	server := version2(t)
	server.Start()
	c := newClient(server.Listener.Addr().String())
	c.TLS = &tls.Config{ServerName: "127.0.0.1"}
	if _, err := fetch(t, c); !strings.Contains(fmt.Sprint(err), "does not speak TLS") {
		t.Errorf("got %v", err)
	}
}

func TestCancellingEndsTheWaitForAnAnswer(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	c := caster(t, func(string) string {
		cancel()
		<-t.Context().Done()
		return ""
	})
	c.Timeout = time.Hour
	if _, err := c.Open(ctx); err == nil {
		t.Error("got a stream")
	}
}

func FuzzAnswer(f *testing.F) {
	f.Add("ICY 200 OK\r\nServer: x\r\n\r\n" + data)
	f.Add("HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n6\r\n" + data + "\r\n0\r\n")
	f.Add("SOURCETABLE 200 OK\r\n\r\n" + table + "STR;" + password)
	f.Fuzz(func(t *testing.T, reply string) {
		a, body, err := readAnswer(bufio.NewReader(strings.NewReader(reply)), false)
		if body != nil {
			if got, _ := io.ReadAll(body); len(got) >= len(reply) {
				t.Errorf("the body %q is no part of the reply", got)
			}
			return
		}
		if err == nil {
			err = newClient("").explain(a)
		}
		if text := err.Error(); strings.Contains(text, password) || strings.ContainsAny(text, "\x1b\r\n") {
			t.Errorf("got %q", text)
		}
	})
}
