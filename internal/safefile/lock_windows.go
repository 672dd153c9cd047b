package safefile

import (
	"errors"
	"math"

	"golang.org/x/sys/windows"
)

// lockedByAnother takes the lock if it is free. Windows bars others from reading
// locked bytes, so the lock is on a byte that no file reaches.
func lockedByAnother(fd uintptr) bool {
	const flags = windows.LOCKFILE_EXCLUSIVE_LOCK | windows.LOCKFILE_FAIL_IMMEDIATELY
	err := windows.LockFileEx(windows.Handle(fd), flags, 0, 1, 0, &windows.Overlapped{OffsetHigh: math.MaxInt32})
	return errors.Is(err, windows.ERROR_LOCK_VIOLATION)
}
