package safefile

import (
	"bytes"
	"cmp"
	"crypto/rand"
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

// Replace gives a file new contents in one step, and keeps the old ones if that fails.
func Replace(path string, contents []byte) error {
	info, err := os.Lstat(path)
	exists := !errors.Is(err, fs.ErrNotExist)
	if exists && (err != nil || !info.Mode().IsRegular()) { // a link or a device must stay one
		return os.WriteFile(path, contents, 0o666)
	}
	draft, err := os.OpenFile(filepath.Join(filepath.Dir(path), ".fix99-"+rand.Text()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return named(path, err)
	}
	if exists {
		err = draft.Chmod(info.Mode())
	}
	if err == nil {
		_, err = draft.Write(contents)
	}
	err = cmp.Or(err, draft.Sync(), draft.Close())
	if err == nil {
		err = os.Rename(draft.Name(), path)
	}
	if err != nil {
		_ = os.Remove(draft.Name())
	}
	return named(path, err)
}

// named makes an error about a draft name the file that it was to replace.
func named(path string, err error) error {
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		cause.Path = path
	}
	return err
}
