package pipeline

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"time"

	"fix99/ingest"
	"fix99/internal/report"
)

const (
	// saveEvery is the least time between checkpoints for a stored output. What it
	// holds beyond the checkpoint is recognised by comparison. Any other output
	// gets a checkpoint after each write.
	saveEvery = 100 * time.Millisecond
	// writeBack is twice the time for which Linux keeps a write in memory.
	writeBack = time.Minute
)

// journal makes the runs that share a recording write each report once. Reports
// follow from the recording alone, so the order of writing is: events, their
// reports, and then a [checkpoint]. A resumed run repeats the events in silence
// up to the checkpoint, and reports from there. The zero value records nothing.
type journal struct {
	path      string       // of the checkpoint; empty without a stored recording
	log       *report.File // the output, if it is stored
	continued bool         // that held reports at the start
	resumable bool         // the user has said that the run may be resumed
	files     bool         // the inputs can be read again from where a run stopped

	file    *os.File
	saved   checkpoint
	known   bool   // there is a checkpoint, of this run or an earlier one
	sent    cursor // as far as earlier runs have reported
	at      cursor // of the present event
	resumed bool   // that is of an earlier run's session
	old     bool   // its reports have been written

	unsaved     bool // reports have been written since the checkpoint
	savedAt     time.Time
	aging       mark // the next to become the checkpoint's earlier mark
	agingSince  time.Time
	withholding bool // further reports are left to the run that resumes this one
	interrupted bool // further reports count for nothing in the checkpoint
	failed      bool // the recording has
}

func newJournal(c *Config, mode ingest.Mode) journal {
	j := journal{continued: c.Continued, resumable: c.Ingest.Resume, files: mode == ingest.Files}
	if info, err := os.Stat(c.Ingest.Record); err == nil && info.Mode().IsRegular() {
		j.path = checkpointPath(c.Ingest.Record)
	}
	if c.Log != nil && c.Log.Stored() {
		j.log = c.Log
	}
	return j
}

// begin notes the beginning of a session.
func (j *journal) begin(session ingest.Session) error {
	if j.path == "" {
		return nil
	}
	if j.file == nil {
		if err := j.open(session); err != nil {
			return err
		}
	}
	j.resumed = session.Resumed
	if !j.resumed {
		// A power cut may have lost events that were reported. Only files bring them again.
		j.sent.Ticks = min(j.sent.Ticks, j.at.Ticks)
		if !j.files {
			j.sent.Epochs = min(j.sent.Epochs, j.at.Epochs)
		}
		if !j.known && session.AfterEnd { // the run that read its files to the end reported them too
			j.sent.Epochs, j.saved.Closed = j.at.Epochs+int64(session.Open), true
		}
		j.known, j.unsaved = true, true
	}
	j.at.Ticks++
	// What a session closes as it begins, the stop before it has closed too.
	j.old = !j.known || j.at.Ticks <= j.sent.Ticks || j.saved.Closed
	return nil
}

// open finds how far earlier runs have come, given the recording's first session.
func (j *journal) open(first ingest.Session) (err error) {
	j.saved = checkpoint{Version: checkpointVersion, Recording: first.Began.UnixNano()}
	j.known = first.Resumed && j.saved.read(j.path, j.saved.Recording)
	if j.file, err = os.OpenFile(j.path, os.O_WRONLY|os.O_CREATE, 0o666); err != nil {
		return fmt.Errorf("cannot note what has been reported: %w", err)
	}
	j.sent = j.saved.Latest.Sent
	switch c := &j.saved; {
	case !j.known || j.log == nil:
	case j.log.Holds(c.Latest.Output):
		j.log.Rewind(c.Latest.Output, c.Provisional)
	case c.Earlier.Output.Offset > 0 && j.log.Holds(c.Earlier.Output):
		j.sent, c.Closed = c.Earlier.Sent, false
		j.log.Rewind(c.Earlier.Output, report.Position{})
	default: // another file, as after a rotation
		j.log.Rewind(report.Position{}, report.Position{})
	}
	return nil
}

// epoch notes that the present event is an epoch.
func (j *journal) epoch() {
	j.at.Epochs++
	j.judge(j.at.Epochs <= j.sent.Epochs || j.at.Ticks < j.sent.Ticks)
}

// tick notes that it is a tick.
func (j *journal) tick() {
	j.at.Ticks++
	j.judge(j.at.Ticks <= j.sent.Ticks)
}

func (j *journal) judge(sent bool) {
	j.old = sent || j.resumed && !j.known
	j.saved.Closed = j.saved.Closed && j.old
}

// heed notes if the run has been told to stop. The epochs still open are
// about to be closed early, and the final reports to follow. For a live input or
// a pipe both stand. Files will go on as if nothing had happened, so a stored
// output gets them provisionally, and another only the final reports.
func (j *journal) heed(ctx context.Context) error {
	switch {
	case j.file == nil || j.interrupted || ctx.Err() == nil:
	case j.resumed, j.files && j.saved.Closed:
		j.interrupted, j.withholding = true, true
	case j.files && j.log != nil:
		err := j.save()
		j.interrupted, j.withholding = true, err != nil || j.log.Overlaps() // what follows may be another run's
		return err
	case j.files && j.resumable:
		j.interrupted, j.withholding = true, true
	}
	return nil
}

// fail notes that the recording has stopped short, so that the reports which
// follow could not be made again.
func (j *journal) fail() { j.interrupted, j.withholding, j.failed = true, true, true }

// closing readies the journal for the final reports.
func (j *journal) closing() {
	if j.path != "" && j.file == nil { // not even the first session has begun
		j.withholding = true
		return
	}
	j.old = j.continued && (j.saved.Closed || j.resumed && !j.known)
	j.withholding = j.withholding && (j.resumed || j.files && (j.failed || j.log != nil))
}

// deliver writes the reports so far: after the events from which they follow
// are in the recording, and before the checkpoint says that they are written.
func (j *journal) deliver(reader *ingest.Reader, box *outbox) error {
	if len(box.queue) > 0 {
		j.unsaved = true
		if reader.Flush() != nil { // the reader ends the run with that error
			j.fail()
			box.queue = nil
		}
	}
	if err := box.deliver(); err != nil || !j.due() || reader.Flush() != nil {
		return err
	}
	return j.save()
}

// due reports whether it is time for a checkpoint.
func (j *journal) due() bool {
	return j.unsaved && j.file != nil && j.known && !j.interrupted &&
		(j.log == nil || j.saved.Latest.Output.Offset == 0 || time.Since(j.savedAt) >= saveEvery)
}

// save notes that the reports of all events so far are written.
func (j *journal) save() error {
	latest := mark{Sent: cursor{max(j.at.Epochs, j.sent.Epochs), max(j.at.Ticks, j.sent.Ticks)}}
	if j.log != nil {
		latest.Output, j.saved.Provisional = j.log.Position(), j.log.Provisional()
	}
	j.saved.Latest, j.unsaved, j.savedAt = latest, false, time.Now()
	if j.saved.Earlier.Output.Offset == 0 {
		j.saved.Earlier = latest
	}
	if j.savedAt.Sub(j.agingSince) >= writeBack {
		if j.aging.Output.Offset > 0 {
			j.saved.Earlier = j.aging
		}
		j.aging, j.agingSince = latest, j.savedAt
	}
	return j.saved.write(j.file)
}

// close notes the end of the run. whole says that the output has taken every report.
func (j *journal) close(whole bool) error {
	if j.file == nil {
		return nil
	}
	defer func() { _, j.file = j.file.Close(), nil }()
	switch {
	case j.interrupted && !j.withholding && j.files && j.log != nil:
		j.saved.Provisional = cmp.Or(j.log.Provisional(), j.log.Position())
		return j.saved.write(j.file)
	case j.interrupted || !whole || !j.known:
		return nil
	}
	j.saved.Closed = true
	return j.save()
}
