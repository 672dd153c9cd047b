//go:build unix

package e2e_test

import (
	"bufio"
	"encoding/base64"
	"encoding/pem"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

const casterPassword = "pa/ss#w0rd"

// keepsSecret fails if a text holds the password, plain or as it is sent.
func keepsSecret(t *testing.T, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if strings.Contains(text, "w0rd") || strings.Contains(text, base64.StdEncoding.EncodeToString([]byte("ann:"+casterPassword))) {
			t.Errorf("the password is in %.400q", text)
		}
	}
}

func TestNTRIPOverTLSKeepsThePassword(t *testing.T) {
	t.Parallel()
	data, dir := roomSeconds(t, 2), t.TempDir()
	caster := httptest.NewTLSServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if _, password, _ := r.BasicAuth(); password != casterPassword {
			http.Error(w, r.Header.Get("Authorization"), http.StatusUnauthorized)
			return
		}
		w.Header().Set("Content-Type", "gnss/data")
		_, _ = w.Write([]byte(data[0] + data[1]))
		_ = http.NewResponseController(w).Flush()
		<-r.Context().Done()
	}))
	t.Cleanup(caster.Close)
	authority := filepath.Join(dir, "ca.pem")
	must(t, os.WriteFile(authority, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: caster.Certificate().Raw}), 0o600))
	run := func(login, variable string, flags ...string) *process {
		p := prepare(t, append([]string{"run", "ntrips://" + login + "@" + caster.Listener.Addr().String() + "/ROOM"}, flags...)...)
		p.cmd.Env = append(os.Environ(), "SSL_CERT_FILE="+authority, "FIX99_NTRIP_PASSWORD="+variable)
		return p.start()
	}

	for name, login := range map[string][2]string{"variable": {"ann", casterPassword}, "address": {"ann:" + casterPassword, ""}} {
		recording := filepath.Join(dir, name)
		p := run(login[0], login[1], "--every", "100ms", "--record", recording)
		p.await("all data", holds(160))
		live := p.stop(syscall.SIGTERM, 0)
		inRoom(t, lastReport(t, live), 160)
		keepsSecret(t, live, p.stderr.String(), contents(recording))
		if output(t, "run", recording) != live {
			t.Error("the replay differs from the live run")
		}
	}
	wrong := run("ann", casterPassword+"?")
	keepsSecret(t, wrong.wait(1), wrong.stderr.String())
	if !strings.Contains(wrong.stderr.String(), "refused the user or the password") {
		t.Errorf("a wrong password gave %q", &wrong.stderr)
	}
}

func TestMistypedCommandKeepsThePassword(t *testing.T) {
	t.Parallel()
	const rest = "ann:" + casterPassword + "@127.0.0.1:port/ROOM"
	for _, args := range [][]string{
		{"run", "ntrip://" + rest}, {"run", "ntirp://" + rest}, {"run", "ntrip:/" + rest}, {"run", rest},
		{"ntrip://" + rest}, {"run", "--every", "ntrip://" + rest}, {"demo", "ntrip://" + rest},
	} {
		p := start(t, args...)
		<-p.exited
		keepsSecret(t, p.stdout.String(), p.stderr.String())
	}
}

func TestNTRIPOutlastsAStationThatGoesOffline(t *testing.T) {
	t.Parallel()
	data := roomSeconds(t, 2)
	address, accept := listenTCP(t)
	p := start(t, "run", "ntrip://"+address+"/ROOM", "--every", "100ms")
	for _, reply := range []string{"ICY 200 OK\r\n" + data[0], "SOURCETABLE 200 OK\r\n\r\nENDSOURCETABLE\r\n", "ICY 200 OK\r\n" + data[1]} {
		conn := accept()
		_, err := http.ReadRequest(bufio.NewReader(conn))
		must(t, err)
		send(t, conn, reply)
		must(t, conn.Close())
	}
	p.await("all data", holds(160))
	inRoom(t, lastReport(t, p.stop(syscall.SIGTERM, 0)), 160)
}
