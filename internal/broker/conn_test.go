package broker

import (
	"bytes"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/eclipse/paho.mqtt.golang/packets"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestAnOversizedMessageIsCutAndTheNextArrives(t *testing.T) {
	m := mock{retained: [][]byte{make([]byte, 17<<20), make([]byte, MaxPayload), []byte("next")}}
	c, err := m.start(t).Connect(t.Context())
	must(t, err)
	got := make(chan Message, len(m.retained))
	must(t, c.Subscribe(func(m Message) { got <- m }))
	var sizes []int
	for range m.retained {
		select {
		case message := <-got:
			sizes = append(sizes, len(message.Payload))
		case <-c.Done():
			t.Fatal(c.Err())
		}
	}
	if sizes[0] <= MaxPayload || sizes[0] > maxPacket || sizes[1] != MaxPayload || sizes[2] != len("next") {
		t.Errorf("got payloads of %v bytes", sizes)
	}
}

type cannedConn struct {
	net.Conn
	io.Reader
}

func (c cannedConn) Read(p []byte) (int, error) { return c.Reader.Read(p) }

func FuzzIncomingPacketsAreBounded(f *testing.F) {
	f.Add([]byte("\x30\x05\x00\x01aok\xd0\x00\x30\xff\xff\xff\x7f\x00\x01a"))
	f.Fuzz(func(t *testing.T, data []byte) {
		c := newIncoming(cannedConn{Reader: bytes.NewReader(data)})
		out, _ := io.ReadAll(c)
		if len(out) > len(data) || c.pass > maxPacket {
			t.Errorf("%d bytes became %d, with %d to come", len(data), len(out), c.pass)
		}
	})
}

// selfSigned returns a certificate for this machine, and a PEM file of it and its key.
func selfSigned(t *testing.T) (tls.Certificate, string) {
	t.Helper()
	public, key, err := ed25519.GenerateKey(rand.Reader)
	must(t, err)
	template := &x509.Certificate{IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, NotAfter: time.Now().Add(time.Hour)}
	der, err := x509.CreateCertificate(rand.Reader, template, template, public, key)
	must(t, err)
	keyDER, err := x509.MarshalPKCS8PrivateKey(key)
	must(t, err)
	text := append(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der}), pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: keyDER})...)
	file := filepath.Join(t.TempDir(), "pair.pem")
	must(t, os.WriteFile(file, text, 0o600))
	pair, err := tls.X509KeyPair(text, text)
	must(t, err)
	return pair, file
}

func TestClientCertificates(t *testing.T) {
	server, serverFile := selfSigned(t)
	client, clientFile := selfSigned(t)
	t.Setenv("SSL_CERT_FILE", serverFile)
	if _, err := server.Leaf.Verify(x509.VerifyOptions{}); err != nil {
		t.Skipf("SSL_CERT_FILE is read once, and not on every system; on %s: %v", runtime.GOOS, err)
	}
	clients := x509.NewCertPool()
	clients.AddCert(client.Leaf)
	for _, version := range []uint16{tls.VersionTLS12, tls.VersionTLS13} {
		m := mock{tls: &tls.Config{Certificates: []tls.Certificate{server}, ClientCAs: clients, ClientAuth: tls.RequireAndVerifyClientCert, MaxVersion: version}}
		a := m.start(t)
		for file, want := range map[string]string{
			clientFile: "<nil>", "": "demands a client certificate", serverFile: "refused the client certificate", clientFile + ".gone": "cannot use",
		} {
			t.Setenv(certificateVariable, file)
			_, err := a.Connect(t.Context())
			if _, final := errors.AsType[RefusedError](err); final != (err != nil) || !strings.Contains(fmt.Sprint(err), want) {
				t.Errorf("%s: got %v, want %q", tls.VersionName(version), err, want)
			}
		}
	}
}

// mock is a broker for any number of connections.
type mock struct {
	tls      *tls.Config
	code     byte     // its answer to a login
	retained [][]byte // are sent to a subscriber
	take     func(*packets.PublishPacket) answer
}

type answer int

const (
	acknowledge answer = iota
	keepSilent
	hangUp
)

func (m *mock) start(t *testing.T) *Address {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	if m.tls != nil {
		listener = tls.NewListener(listener, m.tls)
	}
	t.Cleanup(func() { _ = listener.Close() })
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			go func() {
				for packet, err := packets.ReadPacket(conn); err == nil && m.answer(conn, packet) == nil; {
					packet, err = packets.ReadPacket(conn)
				}
				_ = conn.Close()
			}()
		}
	}()
	host, port, _ := net.SplitHostPort(listener.Addr().String())
	return &Address{host: host, port: port, topic: "out", secure: m.tls != nil}
}

func (m *mock) answer(conn net.Conn, packet packets.ControlPacket) error {
	header := func(kind byte) packets.FixedHeader { return packets.FixedHeader{MessageType: kind} }
	switch p := packet.(type) {
	case *packets.ConnectPacket:
		return (&packets.ConnackPacket{FixedHeader: header(packets.Connack), ReturnCode: m.code}).Write(conn)
	case *packets.UnsubscribePacket:
		return (&packets.UnsubackPacket{FixedHeader: header(packets.Unsuback), MessageID: p.MessageID}).Write(conn)
	case *packets.SubscribePacket:
		err := (&packets.SubackPacket{FixedHeader: header(packets.Suback), MessageID: p.MessageID, ReturnCodes: []byte{0}}).Write(conn)
		for _, payload := range m.retained {
			kept := packets.PublishPacket{FixedHeader: packets.FixedHeader{MessageType: packets.Publish, Retain: true}, TopicName: "out", Payload: payload}
			err = errors.Join(err, kept.Write(conn))
		}
		return err
	case *packets.PublishPacket:
		if a := m.take(p); a == hangUp {
			return io.EOF
		} else if a == acknowledge && p.Qos > 0 {
			return (&packets.PubackPacket{FixedHeader: header(packets.Puback), MessageID: p.MessageID}).Write(conn)
		}
	}
	return nil
}
