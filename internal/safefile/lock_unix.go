//go:build unix && !aix

package safefile

import (
	"errors"

	"golang.org/x/sys/unix"
)

// lockedByAnother takes the lock if it is free.
func lockedByAnother(fd uintptr) bool {
	return errors.Is(unix.Flock(int(fd), unix.LOCK_EX|unix.LOCK_NB), unix.EWOULDBLOCK)
}
