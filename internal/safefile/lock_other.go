//go:build !windows && (!unix || aix)

package safefile

// lockedByAnother finds no lock, since this system has none.
func lockedByAnother(uintptr) bool { return false }
