package safefile

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"time"
)

// Reserve waits for its turn to read a file and [Replace] it, so that of several
// processes none undoes another's change. The lock is on a hidden file beside it,
// since a lock on the file itself would be replaced with it. If ctx ends first,
// the error is [ErrLocked].
func Reserve(ctx context.Context, path string) (release func(), err error) {
	const retry = 20 * time.Millisecond
	name := filepath.Join(filepath.Dir(path), "."+filepath.Base(path)+".lock")
	for {
		file, err := Open(name, os.O_CREATE)
		switch {
		case err == nil && stillNamed(file):
			return func() { discard(file) }, nil
		case err == nil: // its last holder has removed it meanwhile
			_ = file.Close()
		case !errors.Is(err, ErrLocked):
			return nil, err
		}
		select {
		case <-ctx.Done():
			return nil, ErrLocked
		case <-time.After(retry):
		}
	}
}

func stillNamed(file *os.File) bool {
	own, errOwn := file.Stat()
	named, errNamed := os.Stat(file.Name())
	return errOwn == nil && errNamed == nil && os.SameFile(own, named)
}

// discard removes a file while its lock is still held. Windows removes only a
// file that nobody has open, which is as safe.
func discard(file *os.File) {
	err := os.Remove(file.Name())
	_ = file.Close()
	if err != nil {
		_ = os.Remove(file.Name())
	}
}
