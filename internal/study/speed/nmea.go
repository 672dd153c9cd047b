//go:build linux

package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// longLog is the size in bytes from which starting a process hardly counts.
const longLog = 15e6

func (b receivers) nmea(name string, log ...string) error {
	text, err := os.ReadFile(filepath.Join(b.data, log[0]))
	if err != nil {
		return err
	}
	file, err := os.Create(filepath.Join(b.work, "daily.nmea"))
	if err != nil {
		return err
	}
	if err := errors.Join(repeatDaily(file, string(text)), file.Close()); err != nil {
		return err
	}
	return b.beats(name, b.run(file.Name()), command{[]string{"gpsdecode", "-j"}, file.Name()}, 10)
}

// repeatDaily writes a log of under a day again and again, each time a day
// later, until it is long. A plain repeat would make time run backwards.
func repeatDaily(to io.Writer, log string) error {
	w := bufio.NewWriter(to)
	for day := range int(longLog)/max(len(log), 1) + 1 {
		for line := range strings.Lines(log) {
			_, _ = w.WriteString(postponed(line, day)) // Flush returns the error
		}
	}
	return w.Flush()
}

// postponed returns a line of NMEA with the date of RMC so many days later.
func postponed(line string, days int) string {
	const dateField, ddmmyy = 9, "020106"
	body, rest, _ := strings.Cut(line, "*")
	fields := strings.Split(body, ",")
	if !strings.HasSuffix(fields[0], "RMC") || len(fields) <= dateField || len(rest) < len("hh") {
		return line
	}
	date, err := time.Parse(ddmmyy, fields[dateField])
	if err != nil {
		return line
	}
	fields[dateField] = date.AddDate(0, 0, days).Format(ddmmyy)
	body = strings.Join(fields, ",")
	var sum byte
	for _, c := range []byte(body[1:]) {
		sum ^= c
	}
	return fmt.Sprintf("%s*%02X%s", body, sum, rest[len("hh"):])
}
