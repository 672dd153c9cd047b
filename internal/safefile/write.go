package safefile

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Lines writes to the end of a file. Where a write fails part-way, as on a full
// disk, it takes back the line that was begun.
type Lines struct{ File *os.File }

// Write implements [io.Writer]. p begins a line.
func (l Lines) Write(p []byte) (int, error) {
	n, err := l.File.Write(p)
	whole := bytes.LastIndexByte(p[:n], '\n') + 1
	if err == nil || whole == n || !Regular(l.File) {
		return n, err
	}
	end, undoErr := l.File.Seek(int64(whole-n), io.SeekCurrent)
	if undoErr == nil {
		undoErr = l.File.Truncate(end)
	}
	return whole, errors.Join(err, undoErr)
}

// Replace gives a file new contents, and keeps the old ones if that fails.
func Replace(path string, contents []byte) error {
	info, err := os.Lstat(path)
	if errors.Is(err, fs.ErrNotExist) {
		if err := os.WriteFile(path, contents, 0o666); err != nil {
			_ = os.Remove(path) // what was begun of it
			return err
		}
		return nil
	}
	if err != nil || !info.Mode().IsRegular() { // a link or a device must stay one
		return os.WriteFile(path, contents, 0o666)
	}
	draft, err := os.CreateTemp(filepath.Dir(path), ".fix99-*")
	if err != nil {
		return err
	}
	_, err = draft.Write(contents)
	err = errors.Join(err, draft.Close(), os.Chmod(draft.Name(), info.Mode()))
	if err == nil {
		err = os.Rename(draft.Name(), path)
	}
	if err != nil {
		_ = os.Remove(draft.Name())
	}
	return err
}
