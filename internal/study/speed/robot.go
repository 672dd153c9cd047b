//go:build linux

package main

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"net"
	"os/exec"
	"slices"
	"strings"
	"time"
)

const (
	// A robot sends delayEpochs, one each delayPeriod. The first delayWarmUp show how its rows arrive.
	delayEpochs, delayWarmUp, delayPeriod = 600, 100, 10 * time.Millisecond
	delayTarget                           = 5 * time.Millisecond
)

// robot measures what a program that acts on every epoch meets.
type robot struct{ *bench }

// reporting compares a moving tag's run with a report for every epoch, and with final ones only.
func (b robot) reporting(name string, _ ...string) error {
	path, err := b.simulate(800_000, "moving")
	if err != nil {
		return err
	}
	every := b.run("--every", "1ms", path)
	costs, err := b.race(every, b.run("--every", "0", path))
	if err != nil {
		return err
	}
	ratio := costs[0].seconds / costs[1].seconds
	b.judge(name, ratio <= 2.5, "≤ 2.5× the time with none", "%.2f×: %v against %v", ratio, costs[0], costs[1])
	b.keepsUp(name, every)
	return nil
}

// delay times reports from the datagram that completes their epoch, over loopback.
func (b robot) delay(name string, _ ...string) error {
	for _, form := range []struct {
		name      string
		datagrams func(at float64, ranges []string) []string
	}{
		{"whole epochs", func(at float64, ranges []string) []string {
			return []string{fmt.Sprintf(`{"time":%.2f,"ranges":[{%s}]}`, at, strings.Join(ranges, "},{"))}
		}},
		{"single rows", func(at float64, ranges []string) (rows []string) {
			for _, r := range ranges {
				rows = append(rows, fmt.Sprintf(`{"time":%.2f,%s}`, at, r))
			}
			return rows
		}},
	} {
		delays, err := b.delays(form.datagrams)
		if err != nil {
			return err
		}
		slices.Sort(delays)
		median, worst := delays[len(delays)/2], delays[len(delays)*99/100]
		b.judge(name+", "+form.name, worst < delayTarget, fmt.Sprintf("< %v at the 99th percentile", delayTarget),
			"%.2f ms; median %.2f", 1e3*worst.Seconds(), 1e3*median.Seconds())
	}
	return nil
}

// delays drives a robot round a circle, and returns each report's delay.
func (b robot) delays(datagrams func(at float64, ranges []string) []string) (delays []time.Duration, err error) {
	ctx, stop := context.WithTimeout(context.Background(), time.Minute)
	defer stop()
	socket, err := net.ListenPacket("udp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	address := socket.LocalAddr().String()
	_ = socket.Close() // it has served to find a free port
	run := exec.CommandContext(ctx, b.fix99, "run", "--every", "1ms", "udp://"+address)
	reports, err := run.StdoutPipe()
	if err != nil {
		return nil, err
	}
	if _, err := startAndAwait(run, "listening"); err != nil {
		return nil, err
	}
	defer func() { stop(); _ = run.Wait() }()
	conn, err := net.Dial("udp", address)
	if err != nil {
		return nil, err
	}
	defer func() { _ = conn.Close() }()

	heard := make(chan []time.Time)
	go func() { heard <- reportTimes(reports) }()
	sent := make([]time.Time, delayEpochs)
	for i := range sent {
		time.Sleep(delayPeriod)
		at := float64(i) * delayPeriod.Seconds()
		for _, d := range datagrams(at, robotRanges(at)) {
			sent[i] = time.Now()
			_, _ = io.WriteString(conn, d) // a loss shows as a missing report
		}
	}
	for i, at := range (<-heard)[delayWarmUp:] {
		if at.IsZero() {
			return nil, fmt.Errorf("epoch %d has no report", delayWarmUp+i)
		}
		delays = append(delays, at.Sub(sent[delayWarmUp+i]))
	}
	return delays, nil
}

// robotRanges returns the members of a JSON object for each corner of a hall.
func robotRanges(at float64) (ranges []string) {
	y, x := math.Sincos(at)
	for i, a := range [][2]float64{{-5, -5}, {5, -5}, {5, 5}, {-5, 5}} {
		noise := 0.03 * math.Sin(1e4*at+float64(i))
		ranges = append(ranges, fmt.Sprintf(`"anchor":"A%d","x":%v,"y":%v,"range":%.3f`, i, a[0], a[1], math.Hypot(x-a[0], y-a[1])+noise))
	}
	return ranges
}

// reportTimes returns when each epoch was first reported.
func reportTimes(reports io.Reader) []time.Time {
	times := make([]time.Time, delayEpochs)
	for lines := bufio.NewScanner(reports); times[delayEpochs-1].IsZero() && lines.Scan(); {
		now := time.Now()
		var r struct{ Elapsed float64 }
		if json.Unmarshal(lines.Bytes(), &r) != nil {
			continue
		}
		if i := int(math.Round(r.Elapsed / delayPeriod.Seconds())); i >= 0 && i < delayEpochs && times[i].IsZero() {
			times[i] = now
		}
	}
	return times
}
