package cli

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"time"
)

// spoolStdin copies standard input to a temporary file, which takes its place among
// the inputs, since --smooth reads them twice. The caller removes the file.
func (f *runFlags) spoolStdin(ctx context.Context) (remove func(), err error) {
	const prompt = 2 * time.Second
	i := slices.Index(f.config.Inputs, "-")
	if !f.config.Smooth || i < 0 || isTerminal(os.Stdin) {
		return func() {}, nil
	}
	folder, err := os.MkdirTemp("", "fix99-")
	if err != nil {
		return func() {}, fmt.Errorf("--smooth cannot keep standard input: %w; give a file", err)
	}
	remove = func() { _ = os.RemoveAll(folder) }
	f.config.Inputs[i] = filepath.Join(folder, "stdin")
	hint := time.AfterFunc(prompt, func() {
		tell("--smooth waits for the end of standard input; if that is live, record it with --record FILE, and then smooth that file")
	})
	defer hint.Stop()
	copied := make(chan error, 1)
	go func() { copied <- copyTo(f.config.Inputs[i], os.Stdin) }()
	select {
	case <-ctx.Done():
		err = ctx.Err()
	case err = <-copied:
	}
	if err != nil {
		err = fmt.Errorf("--smooth did not get the whole of standard input: %w", err)
	}
	return remove, err
}

func copyTo(path string, from io.Reader) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	_, err = io.Copy(file, from)
	return cmp.Or(err, file.Close())
}
