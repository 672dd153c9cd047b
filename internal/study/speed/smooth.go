//go:build linux

package main

import "fmt"

// hindsight measures --smooth.
type hindsight struct{ *bench }

// day holds --smooth to a multiple of the live run's time, and to a limit on memory,
// on a day of eight anchors at 10 Hz.
func (b hindsight) day(name string, _ ...string) error {
	const day, times, megabytes = 24 * 3600 * 10 * 8, 5, 500
	path, err := b.simulate(day, "moving")
	if err != nil {
		return err
	}
	costs, err := b.race(b.run(path), b.run("--smooth", path))
	if err != nil {
		return err
	}
	live, smoothed := costs[0], costs[1]
	ratio := smoothed.seconds / live.seconds
	b.judge(name, ratio <= times && smoothed.megabytes < megabytes, fmt.Sprintf("≤ %d× the live run, < %d MB", times, megabytes),
		"%.1f×: %v against %v, %.0f MB", ratio, smoothed, live, smoothed.megabytes)
	return nil
}
