//go:build linux

package main

import (
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// cost is what a whole process took.
type cost struct {
	seconds, cpu float64
	megabytes    float64 // at its peak
}

func (c cost) String() string { return fmt.Sprintf("%.3f s (CPU %.3f)", c.seconds, c.cpu) }

// command is a process whose output is thrown away.
type command struct {
	args  []string
	stdin string // a file
}

func line(args ...string) command { return command{args: args} }

// race runs the commands in turn, several times, and returns the fastest run of each.
func (b *bench) race(commands ...command) ([]cost, error) {
	best := make([]cost, len(commands))
	for round := range max(b.repeats, 1) {
		for i, c := range commands {
			took, err := c.run()
			if err != nil {
				return nil, err
			}
			if round == 0 || took.seconds < best[i].seconds {
				best[i] = took
			}
		}
	}
	return best, nil
}

func (c command) run() (cost, error) {
	cmd := exec.Command(c.args[0], c.args[1:]...)
	if c.stdin != "" {
		file, err := os.Open(c.stdin)
		if err != nil {
			return cost{}, err
		}
		defer func() { _ = file.Close() }()
		cmd.Stdin = file
	}
	begin := time.Now()
	if err := cmd.Run(); err != nil {
		return cost{}, fmt.Errorf("%s: %w", strings.Join(c.args, " "), err)
	}
	state := cmd.ProcessState
	usage, _ := state.SysUsage().(*syscall.Rusage)
	return cost{time.Since(begin).Seconds(), (state.UserTime() + state.SystemTime()).Seconds(), float64(usage.Maxrss) * 1024 / 1e6}, nil
}

// absent tells a missing tool or recording from a failure.
func absent(err error) bool {
	return errors.Is(err, fs.ErrNotExist) || errors.Is(err, exec.ErrNotFound)
}

// simulate writes n measurements to a file, in place of the one before.
func (b *bench) simulate(n int, args ...string) (string, error) {
	path := filepath.Join(b.work, "simulated")
	_, err := line(append([]string{b.fix99, "simulate", "--n", strconv.Itoa(n), "--output", path}, args...)...).run()
	return path, err
}

// recorded returns plain copies of files of the recorded data. Flags pass through.
func (b *bench) recorded(names []string) (paths []string, err error) {
	paths = make([]string, len(names))
	for i, name := range names {
		if strings.HasPrefix(name, "--") {
			paths[i] = name
		} else if paths[i], err = b.unpack(name); err != nil {
			break
		}
	}
	return paths, err
}

func (b *bench) unpack(name string) (string, error) {
	file, err := os.Open(filepath.Join(b.data, name))
	if err != nil {
		return "", err
	}
	defer func() { _ = file.Close() }()
	var plain io.Reader = file
	name, zipped := strings.CutSuffix(name, ".gz")
	if zipped {
		if plain, err = gzip.NewReader(file); err != nil {
			return "", err
		}
	}
	return b.save(filepath.Base(name), plain)
}

// tenth returns a copy of the first tenth of a file.
func (b *bench) tenth(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer func() { _ = file.Close() }()
	info, err := file.Stat()
	if err != nil {
		return "", err
	}
	return b.save("tenth", io.LimitReader(file, info.Size()/10))
}

// save streams, because a child's peak memory starts from that of its parent.
func (b *bench) save(name string, r io.Reader) (string, error) {
	file, err := os.Create(filepath.Join(b.work, name))
	if err != nil {
		return "", err
	}
	_, err = io.Copy(file, r)
	return file.Name(), errors.Join(err, file.Close())
}
