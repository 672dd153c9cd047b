//go:build linux

package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
)

// site measures how the cost grows with the number of tags and logs.
type site struct{ *bench }

// writeRanges writes a table of ranges, whose epochs come from fill.
func (b site) writeRanges(name string, fill func(epoch func(second, tag int))) (string, error) {
	file, err := os.Create(filepath.Join(b.work, name))
	if err != nil {
		return "", err
	}
	out, random := bufio.NewWriter(file), rand.New(rand.NewPCG(1, 1))
	_, _ = io.WriteString(out, "time,source,sensor,x,y,range\n") // Flush returns the first error
	fill(func(second, tag int) {
		x, y := float64(1+tag%8), float64(1+tag%6)
		for i, at := range [][2]float64{{0, 0}, {10, 0}, {10, 8}, {0, 8}} {
			distance := math.Hypot(at[0]-x, at[1]-y) + 0.05*random.NormFloat64()
			_, _ = fmt.Fprintf(out, "%d,tag%d,A%d,%v,%v,%.3f\n", second, tag, i, at[0], at[1], distance)
		}
	})
	return file.Name(), errors.Join(out.Flush(), file.Close())
}

// turnover compares a week of a site with its first day. A new tag comes every
// 20 s, is heard every 10 s, and leaves after 10 minutes: 30,240 in the week.
func (b site) turnover(name string, _ ...string) error {
	const day, arrives, period, stays = 24 * 3600, 20, 10, 600 // seconds
	var commands []command
	for _, days := range []int{1, 7} {
		path, err := b.writeRanges(fmt.Sprint("days", days), func(epoch func(second, tag int)) {
			for second := 0; second < days*day; second += period {
				for tag := max(second-stays+arrives, 0) / arrives; tag <= second/arrives; tag++ {
					epoch(second, tag)
				}
			}
		})
		if err != nil {
			return err
		}
		commands = append(commands, b.run(path, "--forget-after", "5m", "--every", "5m"))
	}
	costs, err := b.race(commands...)
	if err != nil {
		return err
	}
	one, week := costs[0], costs[1]
	b.judge(name, week.cpu <= 1.1*7*one.cpu && week.megabytes <= one.megabytes+5, "≤ 7.7× a day's CPU time, within 5 MB",
		"%.1f×: %v against %v, %.0f MB against %.0f", week.cpu/one.cpu, week, one, week.megabytes, one.megabytes)
	return nil
}

// logs compares 1,000 logs of the same ten minutes, one for each tag, with 100 of them.
func (b site) logs(name string, _ ...string) error {
	args := []string{"--every", "0"}
	for tag := range 1000 {
		path, err := b.writeRanges(fmt.Sprint("log", tag), func(epoch func(second, tag int)) {
			for second := range 600 {
				epoch(second, tag)
			}
		})
		if err != nil {
			return err
		}
		args = append(args, path)
	}
	costs, err := b.race(b.run(args[:len(args)-900]...), b.run(args...))
	if err != nil {
		return err
	}
	// A hundred localizers fit in the processor's cache, and a thousand do not.
	few, many := costs[0], costs[1]
	b.judge(name, many.cpu <= 15*few.cpu, "≤ 15× the CPU time", "%.1f×: %v against %v, %.0f MB against %.0f",
		many.cpu/few.cpu, many, few, many.megabytes, few.megabytes)
	return nil
}
