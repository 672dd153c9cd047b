package export

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"fix99/geo"
	"fix99/ingest"
	"fix99/internal/when"
	"fix99/pseudorange"
	"fix99/pseudorange/gnss"
)

// RINEX writes one receiver's observations as RINEX 3.04, and the ephemerides
// beside them as NAME.nav. A live input is read until ctx is done, or the window has passed.
func (j *Job) RINEX(ctx context.Context) (err error) {
	var files newFiles
	var summary []string
	defer func() {
		if err = files.finish(err); err == nil {
			for _, line := range summary {
				j.Tell(line)
			}
		}
	}()
	obs, err := files.create(j.Output)
	if err != nil {
		return err
	}
	nav, err := files.create(strings.TrimSuffix(j.Output, filepath.Ext(j.Output)) + ".nav")
	if err != nil {
		return err
	}
	// The header lists every signal, so the epochs wait in a file until all are known.
	scratch, err := os.CreateTemp(filepath.Dir(j.Output), ".fix99-*")
	if err != nil {
		return err
	}
	defer func() { _, _ = scratch.Close(), os.Remove(scratch.Name()) }()

	c := &collector{job: j, gate: when.Gate{Window: j.Window}, session: newSession(scratch)}
	broadcast, err := c.read(ctx)
	if err != nil {
		return err
	}
	s := c.session
	if err := s.writeObservations(obs, j, broadcast.Channels); err != nil {
		return err
	}
	summary = append(summary, fmt.Sprintf("%s: %s", j.Output, s))
	if j.Antenna == "" && s.station.Antenna == "" {
		summary = append(summary, "the header names no antenna, which can cost 15 cm in height; give --antenna and --antenna-height")
	}
	if s.repeated > 0 {
		summary = append(summary, fmt.Sprintf("epochs left out, as they repeat a time or go back in it: %d", s.repeated))
	}
	if n := s.writeNavigation(nav, j.Program, broadcast.Navigation); n > 0 {
		summary = append(summary, fmt.Sprintf("%s: %d ephemerides", nav.file.Name(), n))
	} else {
		summary = append(summary, "the inputs have no ephemerides for that time, so there is no "+nav.file.Name())
	}
	return nil
}

// collector picks the wanted epochs from the inputs.
type collector struct {
	job     *Job
	gate    when.Gate
	session *session
	others  []string // sources that are left out
	err     error
}

func (c *collector) read(ctx context.Context) (ingest.Broadcast, error) {
	reader, err := ingest.OpenContext(ctx, c.job.Inputs, ingest.Options{Prefer: "ranges"})
	if err != nil {
		return ingest.Broadcast{}, err
	}
	defer func() { _ = reader.Close() }() // nothing is recorded
	reading, stop := context.WithCancel(ctx)
	defer stop()
	live := reader.Mode() == ingest.Live
	handler := ingest.Handler{Epoch: c.locate, Notice: c.notice}
	broadcast, err := reader.RunRaw(reading, handler, func(source string, o *gnss.Observations, restart bool) {
		// Files are read on, for the ephemerides that come later.
		if side := c.observe(source, o, restart); c.err != nil || live && side == when.After {
			stop()
		}
	})
	if ctx.Err() != nil && reader.Mode() != ingest.Live && reader.Mode() != ingest.Piped {
		err = errors.New("stopped before the end of the inputs, so nothing is written")
	}
	return broadcast, cmp.Or(c.err, err, c.whyEmpty())
}

func (c *collector) observe(source string, o *gnss.Observations, restart bool) when.Side {
	s := c.session
	if c.err != nil || !c.wants(source) {
		return when.Within
	}
	if restart {
		c.err = s.restart()
	}
	side, err := c.gate.Place(o.Time.UTC(), true)
	if c.err = cmp.Or(c.err, err); c.err == nil && side == when.Within {
		s.marker = source
		c.err = s.add(o)
	}
	return side
}

// wants reports whether a source is the chosen one. A second is an error unless one was chosen.
func (c *collector) wants(source string) bool {
	const mostNamed = 10
	switch chosen := c.job.Source; {
	case chosen == "" && c.session.epochs > 0 && source != c.session.marker:
		c.err = fmt.Errorf("the inputs hold several receivers, such as %q and %q; choose one with --source", cmp.Or(c.session.marker, unnamed), cmp.Or(source, unnamed))
		return false
	case chosen == "" || chosen == cmp.Or(source, unnamed):
		return true
	}
	if name := fmt.Sprintf("%q", cmp.Or(source, unnamed)); len(c.others) < mostNamed && !slices.Contains(c.others, name) {
		c.others = append(c.others, name)
	}
	return false
}

// unnamed is what --source calls a receiver that has no name.
const unnamed = "unnamed"

// notice passes on all but what follows from giving up.
func (c *collector) notice(n ingest.Notice) {
	if c.err == nil {
		c.job.Tell(n.String())
	}
}

// locate takes the first position, for a header that is given none.
func (c *collector) locate(e *pseudorange.Epoch) error {
	if s := c.session; s.epochs > 0 && s.near == (geo.Vec{}) && e.Source == s.marker && e.Kind == pseudorange.Satellites {
		s.near = e.Near
	}
	return nil
}

func (c *collector) whyEmpty() error {
	switch {
	case c.session.epochs > 0:
		return nil
	case c.gate.Missed() != nil:
		return c.gate.Missed()
	case c.others != nil:
		return fmt.Errorf("the inputs have no receiver %q, but %s", c.job.Source, strings.Join(c.others, ", "))
	}
	return errors.New("the inputs hold no raw satellite observations, which RINEX is made of; they come as UBX-RXM-RAWX, RTCM 3, RINEX or a GnssLogger file")
}

// headerLine writes a record of a RINEX header.
func headerLine(out *newFile, label, format string, args ...any) {
	text := strings.Map(func(r rune) rune {
		if r < ' ' || r > '~' {
			return '?'
		}
		return r
	}, fmt.Sprintf(format, args...))
	out.printf("%-60.60s%s\n", text, label)
}

// beginHeader dates a file by its last epoch, so that the same input gives the same bytes.
func (s *session) beginHeader(out *newFile, kind, program string) {
	headerLine(out, "RINEX VERSION / TYPE", "%9.2f%11s%-20s%s", 3.04, "", kind, "M: MIXED")
	headerLine(out, "PGM / RUN BY / DATE", "%-20.20s%20s%s UTC", program, "", s.last.UTC().UTC().Format("20060102 150405"))
}
