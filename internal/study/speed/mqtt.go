//go:build linux

package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"time"

	"github.com/eclipse/paho.mqtt.golang/packets"
)

// The load on the broker. Each epoch of a tag is one message on the tag's topic.
const siteTags, siteAnchors, siteEpochs = 5000, 8, 50

// broker sends a site's ranges through mosquitto, flat out, to one process.
// What comes faster than that can decode is dropped, and must all be counted.
func (b site) broker(name string, _ ...string) error {
	traffic, err := b.siteTraffic()
	if err != nil {
		return err
	}
	defer func() { _ = traffic.Close() }()
	ctx, stop := context.WithTimeout(context.Background(), 2*time.Minute)
	defer stop()
	mosquitto, address, err := b.startMosquitto(ctx)
	if err != nil {
		return err
	}
	defer func() { stop(); _ = mosquitto.Wait() }()
	var log bytes.Buffer
	run := exec.CommandContext(ctx, b.fix99, "run", "--every", "0", "mqtt://"+address+"/site/#")
	run.Stdout = &log
	notices, err := startAndAwait(run, "subscribed")
	if err != nil {
		return err
	}
	conn, err := net.Dial("tcp", address)
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close() }()

	begin := time.Now()
	if _, err := io.Copy(conn, traffic); err != nil {
		return err
	}
	go keepEnding(conn)
	if err := awaitLine(notices, "topic site/end"); err != nil {
		return err
	}
	seconds := time.Since(begin).Seconds()
	if err := errors.Join(run.Process.Signal(syscall.SIGTERM), run.Wait()); err != nil {
		return err
	}
	measured, dropped, err := totals(&log)
	usage, _ := run.ProcessState.SysUsage().(*syscall.Rusage)
	cpu := (run.ProcessState.UserTime() + run.ProcessState.SystemTime()).Seconds()
	uncounted, rate := max(siteTags*siteEpochs-measured/siteAnchors-dropped, 0), float64(measured)/seconds
	b.judge(name, uncounted == 0 && rate >= siteTags*siteAnchors*5, "every tag at 5 Hz, no loss uncounted",
		"%.0f measurements a second (%.0f a CPU second), %.0f MB; %d messages dropped, %d uncounted",
		rate, float64(measured)/cpu, float64(usage.Maxrss)*1024/1e6, dropped, uncounted)
	return err
}

// keepEnding repeats a damaged message, so that fix99 says when it has got to the end.
func keepEnding(conn net.Conn) {
	end := packets.PublishPacket{
		FixedHeader: packets.FixedHeader{MessageType: packets.Publish},
		TopicName:   "site/end", Payload: []byte(`{"x":0,"y":0,"range":"end"}`),
	}
	for end.Write(conn) == nil {
		time.Sleep(100 * time.Millisecond)
	}
}

// siteTraffic returns a file of all that a client sends to publish the site.
func (b site) siteTraffic() (*os.File, error) {
	path, err := b.simulate(siteTags*siteAnchors*siteEpochs, "uwb", "--tags", fmt.Sprint(siteTags), "--format", "jsonl")
	if err != nil {
		return nil, err
	}
	ranges, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = ranges.Close() }()
	traffic, err := os.CreateTemp(b.work, "traffic")
	if err != nil {
		return nil, err
	}
	w := bufio.NewWriter(traffic) // which keeps its first error for Flush
	login := packets.ConnectPacket{FixedHeader: packets.FixedHeader{MessageType: packets.Connect}, ProtocolName: "MQTT", ProtocolVersion: 4, CleanSession: true}
	_ = login.Write(w)
	message := packets.PublishPacket{FixedHeader: packets.FixedHeader{MessageType: packets.Publish}}
	lines := bufio.NewScanner(ranges)
	for n := 1; lines.Scan(); n++ {
		message.Payload = append(append(message.Payload, lines.Bytes()...), '\n')
		if n%siteAnchors == 0 {
			message.TopicName = fmt.Sprint("site/", n/siteAnchors%siteTags)
			_ = message.Write(w)
			message.Payload = message.Payload[:0]
		}
	}
	err = errors.Join(lines.Err(), w.Flush())
	_, seekErr := traffic.Seek(0, io.SeekStart)
	return traffic, errors.Join(err, seekErr)
}

// startMosquitto starts a broker on loopback, which runs until ctx is done and queues without limit.
func (b site) startMosquitto(ctx context.Context) (cmd *exec.Cmd, address string, err error) {
	free, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		return nil, "", err
	}
	address = free.Addr().String()
	host, port, _ := net.SplitHostPort(address)
	config, err := b.save("mosquitto.conf", strings.NewReader("listener "+port+" "+host+"\nallow_anonymous true\nmax_queued_messages 0\n"))
	if err := errors.Join(err, free.Close()); err != nil {
		return nil, "", err
	}
	program, err := exec.LookPath("mosquitto")
	if err != nil {
		program = "/usr/sbin/mosquitto" // which only root has on its path
	}
	cmd = exec.CommandContext(ctx, program, "-c", config)
	_, err = startAndAwait(cmd, " running")
	return cmd, address, err
}

// startAndAwait starts a process, and returns the rest of its standard error once a line of that holds text.
func startAndAwait(cmd *exec.Cmd, text string) (*bufio.Scanner, error) {
	stderr, err := cmd.StderrPipe()
	if err != nil {
		return nil, err
	}
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	lines := bufio.NewScanner(stderr)
	return lines, awaitLine(lines, text)
}

func awaitLine(lines *bufio.Scanner, text string) error {
	for lines.Scan() {
		if strings.Contains(lines.Text(), text) {
			return nil
		}
	}
	return fmt.Errorf("a process ended before it said %q", text)
}

// totals returns the measurements in a log of final reports, and the messages that its run dropped.
func totals(log io.Reader) (measured, dropped int, err error) {
	for reports := json.NewDecoder(log); err == nil && reports.More(); {
		var r struct{ N, Dropped int }
		err = reports.Decode(&r)
		measured, dropped = measured+r.N, r.Dropped
	}
	return measured, dropped, err
}
