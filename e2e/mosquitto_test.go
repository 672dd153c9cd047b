//go:build integration && unix

package e2e_test

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// mosquitto is a broker on loopback. Its open port takes anyone. Its guarded
// port has TLS, and takes ann with her password.
type mosquitto struct {
	*process
	dir, open, guarded string
}

// annsPassword has every character that means something in an address.
const annsPassword = "s3@cr/et#?%"

func freeTCP(t *testing.T) string {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	must(t, listener.Close())
	return listener.Addr().String()
}

func portOf(address string) string { return address[strings.LastIndexByte(address, ':')+1:] }

// tool starts another program than fix99.
func tool(t *testing.T, program string, args ...string) *process {
	t.Helper()
	p := &process{t: t, cmd: exec.Command(program, args...), exited: make(chan struct{})}
	p.cmd.Stdout, p.cmd.Stderr = &p.stdout, &p.stderr
	return p
}

func startMosquitto(t *testing.T) *mosquitto {
	t.Helper()
	m := &mosquitto{dir: t.TempDir(), open: freeTCP(t), guarded: freeTCP(t)}
	me, err := user.Current()
	must(t, err)
	writeCertificate(t, m.dir)
	tool(t, "mosquitto_passwd", "-c", "-b", filepath.Join(m.dir, "passwords"), "ann", annsPassword).start().wait(0)
	config := fmt.Sprintf(`user %s
per_listener_settings true
max_queued_messages 0
log_type all
listener %s 127.0.0.1
allow_anonymous true
listener %s 127.0.0.1
password_file passwords
certfile cert.pem
keyfile key.pem
`, me.Username, portOf(m.open), portOf(m.guarded))
	must(t, os.WriteFile(filepath.Join(m.dir, "mosquitto.conf"), []byte(config), 0o600))
	m.begin(t)
	return m
}

// begin starts the broker, or starts it again.
func (m *mosquitto) begin(t *testing.T) {
	t.Helper()
	program, err := exec.LookPath("mosquitto")
	if err != nil {
		program = "/usr/sbin/mosquitto" // which only root has on its path
	}
	m.process = tool(t, program, "-c", "mosquitto.conf")
	m.cmd.Dir = m.dir
	m.start()
	m.told(" running", 1)
}

// told waits until a process has written a text so many times to standard error.
func (p *process) told(text string, times int) {
	p.t.Helper()
	p.until(text, func() bool { return strings.Count(p.stderr.String(), text) >= times })
}

// publish sends each line as a message, through mosquitto's own client.
func (m *mosquitto) publish(topic, lines string, flags ...string) {
	m.t.Helper()
	p := tool(m.t, "mosquitto_pub", append([]string{"-h", "127.0.0.1", "-p", portOf(m.open), "-q", "1", "-t", topic, "-l"}, flags...)...)
	p.cmd.Stdin = strings.NewReader(lines)
	p.start().wait(0)
}

// watch returns a client that writes a line of topic and payload for each message.
func (m *mosquitto) watch(filter string) *process {
	m.t.Helper()
	p := tool(m.t, "mosquitto_sub", "-h", "127.0.0.1", "-p", portOf(m.open), "-i", "watcher", "-v", "-t", filter).start()
	m.told("SUBACK to watcher", 1)
	return p
}

// writeCertificate makes a self-signed one for 127.0.0.1, with its key.
func writeCertificate(t *testing.T, dir string) {
	t.Helper()
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	must(t, err)
	template := &x509.Certificate{IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, NotAfter: time.Now().Add(time.Hour)}
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	must(t, err)
	private, err := x509.MarshalPKCS8PrivateKey(key)
	must(t, err)
	for name, block := range map[string]*pem.Block{"cert.pem": {Type: "CERTIFICATE", Bytes: certificate}, "key.pem": {Type: "PRIVATE KEY", Bytes: private}} {
		must(t, os.WriteFile(filepath.Join(dir, name), pem.EncodeToMemory(block), 0o600))
	}
}
