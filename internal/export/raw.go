package export

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"fix99/ingest"
	"fix99/internal/when"
	"fix99/pseudorange"
)

// Raw writes the bytes that a recording holds. Those of its first input go to the
// output, and those of others beside it, as NAME-2.raw and so on. The window goes
// by the time of arrival.
func (j *Job) Raw(ctx context.Context) (err error) {
	w := rawWriter{job: j, gate: when.Gate{Window: j.Window}, byInput: map[string]*rawInput{}}
	defer func() {
		if err = w.files.finish(err); err == nil {
			w.summarise()
		}
	}()
	damaged, err := ingest.ScanRecording(j.Inputs[0], func(c ingest.Chunk) error { return cmp.Or(ctx.Err(), w.write(c)) })
	if damaged {
		j.Tell(j.Inputs[0] + ": the recording is damaged or cut off, so some bytes are missing")
	}
	if err == nil && len(w.inputs) == 0 {
		err = cmp.Or(w.gate.Missed(), fmt.Errorf("%s: the recording holds no input bytes", j.Inputs[0]))
	}
	return err
}

type rawWriter struct {
	job     *Job
	gate    when.Gate
	files   newFiles
	inputs  []*rawInput
	byInput map[string]*rawInput
}

type rawInput struct {
	name, origin string
	out          *newFile
	bytes        int
	mixed        bool // it has several origins
}

func (w *rawWriter) write(c ingest.Chunk) error {
	if w.job.Window != (when.Window{}) {
		if c.Arrived.IsZero() {
			return errors.New(c.Input + " was a file or a pipe, so its bytes have no times; export all of it, or a part as RINEX")
		}
		if side, err := w.gate.Place(pseudorange.TimeOf(c.Arrived), true); side != when.Within {
			return err
		}
	}
	in := w.byInput[c.Input]
	if in == nil {
		path := w.job.Output
		if extension := filepath.Ext(path); len(w.inputs) > 0 {
			path = fmt.Sprintf("%s-%d%s", strings.TrimSuffix(path, extension), len(w.inputs)+1, extension)
		}
		out, err := w.files.create(path)
		if err != nil {
			return err
		}
		in = &rawInput{name: c.Input, origin: c.Origin, out: out}
		w.inputs, w.byInput[c.Input] = append(w.inputs, in), in
	}
	in.mixed = in.mixed || c.Origin != in.origin
	in.bytes += len(c.Data)
	_, err := in.out.Write(c.Data)
	return err
}

func (w *rawWriter) summarise() {
	for _, in := range w.inputs {
		text := fmt.Sprintf("%s: %d bytes of %s", in.out.file.Name(), in.bytes, in.name)
		if in.mixed {
			text += ", from several senders in the order of arrival"
		}
		w.job.Tell(text)
	}
}
