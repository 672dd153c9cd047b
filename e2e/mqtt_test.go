//go:build integration && unix

package e2e_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
)

// rangesFrom returns JSON Lines, which name no source, of ranges to five anchors
// from x, 3, 1 in a span of epochs.
func rangesFrom(x float64, first, end int) string {
	var lines strings.Builder
	for epoch := first; epoch < end; epoch++ {
		for i, a := range [][3]float64{{0, 0, 0}, {12, 0, 4}, {12, 8, 0}, {0, 8, 4}, {6, 0, 0}} {
			distance := math.Hypot(math.Hypot(a[0]-x, a[1]-3), a[2]-1) + 0.03*math.Sin(x+float64(7*epoch*(i+1)))
			fmt.Fprintf(&lines, `{"time":%.1f,"sensor":"A%d","x":%v,"y":%v,"z":%v,"range":%.3f}`+"\n", float64(epoch)/10, i, a[0], a[1], a[2], distance)
		}
	}
	return lines.String()
}

func TestMQTTSurvivesARestartAndReplays(t *testing.T) {
	t.Parallel()
	m, recording := startMosquitto(t), filepath.Join(t.TempDir(), "site.f99")
	m.publish("site/gone", rangesFrom(9, 0, 1), "--retain")
	watcher := m.watch("out/#")
	// The filter takes in the run's own reports too.
	p := start(t, "run", "mqtt://"+m.open+"/#", "--publish", "mqtt://"+m.open+"/out", "--record", recording)
	p.told("subscribed", 1)
	m.publish("site/tag 1", rangesFrom(4, 0, 21))
	p.await("the first ranges", func(r report) bool { return r.N == 105 })
	watcher.until("a report", func() bool { return strings.Contains(watcher.stdout.String(), `"n":105`) })

	m.kill()
	p.await("staleness", func(r report) bool { return r.State == "stale" })
	m.begin(t)
	m.told("SUBACK to watcher", 1)
	p.told("subscribed", 2)
	p.told("/out: connected", 1)
	m.publish("site/tag 1", rangesFrom(4, 21, 41))
	p.await("the later ranges", func(r report) bool { return r.N == 205 })
	log := p.stop(syscall.SIGTERM, 0)

	final := lastReport(t, log)
	final.near(t, 4, 3, 1, 0.1)
	if !final.Final || final.Dropped != 1 || final.Skipped != 0 ||
		slices.ContainsFunc(parseReports(t, log), func(r report) bool { return r.N > 0 && r.Source != "site/tag 1" }) {
		t.Errorf("want one source, and the retained message alone dropped:\n%s%s", log, &p.stderr)
	}
	lastLine := log[strings.LastIndexByte(log[:len(log)-1], '\n')+1:]
	watcher.until("the final report", func() bool { return strings.HasSuffix(watcher.stdout.String(), "out/site/tag 1 "+lastLine) })
	if replayed := output(t, "run", recording); replayed != log {
		t.Errorf("the replay gives\n%s\nand the live run\n%s", replayed, log)
	}
}

func TestMQTTWithTLSAndAPassword(t *testing.T) {
	t.Parallel()
	m, recording := startMosquitto(t), filepath.Join(t.TempDir(), "site.f99")
	trust := "SSL_CERT_FILE=" + filepath.Join(m.dir, "cert.pem")
	run := func(environment []string, args ...string) *process {
		p := prepare(t, append([]string{"run"}, args...)...)
		p.cmd.Env = append(os.Environ(), environment...)
		return p.start()
	}
	spelled, named := "mqtts://ann:"+annsPassword+"@"+m.guarded, "mqtts://ann@"+m.guarded
	secret := "FIX99_MQTT_PASSWORD=" + annsPassword

	watcher := m.watch("out/#")
	p := run([]string{trust, secret}, spelled+"/site/+", "--publish", named+"/out", "--record", recording)
	p.told("subscribed", 1)
	m.publish("site/7", rangesFrom(4, 0, 21))
	watcher.until("a report", func() bool { return strings.Contains(watcher.stdout.String(), `"n":105`) })
	shown := p.stop(syscall.SIGTERM, 0) + p.stderr.String() + contents(recording)

	for _, c := range []struct {
		environment   []string
		address, want string
	}{
		{[]string{trust}, "mqtts://ann:s3@wrong@" + m.guarded, "refused the user or the password"},
		{[]string{trust, secret}, "mqtts://" + m.guarded, "wants a user and a password"},
		{nil, spelled, "certificate is not trusted"},
	} {
		for _, args := range [][]string{{c.address + "/#"}, {"udp://:0", "--publish", c.address + "/out"}} {
			p := run(c.environment, args...)
			shown += p.wait(1) + p.stderr.String()
			if !strings.Contains(p.stderr.String(), c.want) {
				t.Errorf("%v: want %q in\n%s", args, c.want, &p.stderr)
			}
		}
	}
	if strings.Contains(shown, "s3@") || strings.Contains(shown, "s3%40") {
		t.Errorf("a password is shown in\n%q", shown)
	}
}

func TestASiteSplitByTopicGivesTheSameFinalReports(t *testing.T) {
	t.Parallel()
	const tags = 8
	m := startMosquitto(t)
	var runs []*process
	for _, filter := range []string{"+/#", "east/#", "west/#"} {
		runs = append(runs, start(t, "run", "mqtt://"+m.open+"/site/"+filter))
		runs[len(runs)-1].told("subscribed", 1)
	}
	for tag := range tags {
		m.publish(fmt.Sprintf("site/%s/%d", []string{"east", "west"}[tag%2], tag), rangesFrom(float64(2+tag), 0, 21))
	}
	// Whether a source has turned stale depends on the moment of the stop.
	liveness := regexp.MustCompile(`"state":"\w+",|"silence":[^,]+,`)
	finals := func(p *process, sources int) (lines []string) {
		p.until("all ranges", func() bool { return strings.Count(p.stdout.String(), `"static","final":false,"n":105,`) == sources })
		for line := range strings.Lines(p.stop(syscall.SIGTERM, 0)) {
			if strings.Contains(line, `"final":true`) {
				lines = append(lines, liveness.ReplaceAllString(line, ""))
			}
		}
		return lines
	}
	whole, halves := finals(runs[0], tags), append(finals(runs[1], tags/2), finals(runs[2], tags/2)...)
	slices.Sort(whole)
	slices.Sort(halves)
	if len(whole) != tags || !slices.Equal(whole, halves) {
		t.Errorf("one process gives\n%s\nand two give\n%s", whole, halves)
	}
}

func TestAFrozenBrokerDoesNotHoldUpTheMeasuring(t *testing.T) {
	t.Parallel()
	m := startMosquitto(t)
	p := prepare(t, "run", "-", "--every", "100ms", "--publish", "mqtt://"+m.open+"/out")
	input, err := p.cmd.StdinPipe()
	must(t, err)
	p.start()
	m.told("CONNACK to fix99", 1)
	must(t, m.cmd.Process.Signal(syscall.SIGSTOP))
	_, err = fmt.Fprint(input, rangesFrom(4, 0, 2000))
	must(t, err)
	must(t, input.Close())
	reports := parseReports(t, p.wait(0))
	if want := fmt.Sprint(len(reports), " reports dropped"); reports[len(reports)-1].N != 10000 || !strings.Contains(p.stderr.String(), want) {
		t.Errorf("want %q in\n%s", want, &p.stderr)
	}
}

func TestAStrictBrokerWithAHugeRetainedMessage(t *testing.T) {
	t.Parallel()
	m, strict := startMosquitto(t), freeTCP(t)
	m.kill()
	config := filepath.Join(m.dir, "mosquitto.conf")
	must(t, os.WriteFile(config, fmt.Appendf([]byte(contents(config)),
		"listener %s 127.0.0.1\nallow_anonymous true\nmax_qos 0\ncertfile cert.pem\nkeyfile key.pem\ncafile cert.pem\nrequire_certificate true\n", portOf(strict)), 0o600))
	m.begin(t)
	huge := tool(t, "mosquitto_pub", "-h", "127.0.0.1", "-p", portOf(m.open), "-q", "1", "-t", "site/map", "--retain", "-s")
	huge.cmd.Stdin = strings.NewReader(strings.Repeat("x", 17<<20))
	huge.start().wait(0)
	watcher := m.watch("out/#")

	certificate := filepath.Join(m.dir, "cert.pem")
	run := func(environment ...string) *process {
		p := prepare(t, "run", "mqtts://"+strict+"/site/#", "--publish", "mqtts://"+strict+"/out")
		p.cmd.Env = append(append(os.Environ(), "SSL_CERT_FILE="+certificate), environment...)
		return p.start()
	}
	p := run()
	p.wait(1)
	p.told("demands a client certificate", 1)

	p = run("FIX99_MQTT_CERT="+certificate, "FIX99_MQTT_KEY="+filepath.Join(m.dir, "key.pem"))
	p.told("retained", 1)
	m.publish("site/7", rangesFrom(4, 0, 21))
	watcher.until("a report", func() bool { return strings.Contains(watcher.stdout.String(), `"n":105`) })
	p.told("reports go at QoS 0", 1)
	p.stop(syscall.SIGTERM, 0)
	if told := p.stderr.String(); strings.Count(told, "subscribed") != 1 || strings.Contains(told, "not confirmed") {
		t.Errorf("got\n%s", told)
	}
}
