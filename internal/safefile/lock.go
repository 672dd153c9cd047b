// Package safefile keeps a run from damaging files: it locks what the run
// writes, shows what a file holds before it is changed, and writes whole lines.
package safefile

import (
	"errors"
	"io"
	"os"
)

// ErrLocked says that another process holds a file.
var ErrLocked = errors.New("another fix99 is writing to it; stop that one, or choose another name")

// Lock keeps other writers that call Lock out of a file, until it is closed or
// the process dies. Readers are not hindered. A pipe, a device or a file system
// without locks is left as it is.
func Lock(file *os.File) error {
	if !Regular(file) {
		return nil
	}
	conn, err := file.SyscallConn()
	if err != nil {
		return err
	}
	var taken bool
	if err := conn.Control(func(fd uintptr) { taken = lockedByAnother(fd) }); err != nil {
		return err
	}
	if taken {
		return ErrLocked
	}
	return nil
}

// Regular reports whether a file is stored, unlike a pipe or a device.
func Regular(file *os.File) bool {
	info, err := file.Stat()
	return err == nil && info.Mode().IsRegular()
}

// Open opens and locks a file. Unless it is a pipe or a device, it is also
// opened for reading, so that [Head] works.
func Open(path string, flags int) (*os.File, error) {
	access := os.O_RDWR
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		access = os.O_WRONLY
	}
	file, err := os.OpenFile(path, flags|access, 0o666)
	if err != nil {
		return nil, err
	}
	if err := Lock(file); err != nil {
		_ = file.Close()
		return nil, &os.PathError{Op: "lock", Path: path, Err: err}
	}
	return file, nil
}

// Head returns the start of a file, enough to tell what it holds. That of a pipe
// or a device is empty.
func Head(file *os.File) ([]byte, error) {
	if !Regular(file) {
		return nil, nil
	}
	return io.ReadAll(io.NewSectionReader(file, 0, 64<<10))
}
