//go:build unix && !aix

package safefile_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"sync"
	"testing"

	"fix99/internal/safefile"
)

func TestReserveLosesNoChange(t *testing.T) {
	const writers = 8
	path := filepath.Join(t.TempDir(), "file")
	var group sync.WaitGroup
	for range writers {
		group.Go(func() {
			release, err := safefile.Reserve(t.Context(), path)
			if err != nil {
				t.Error(err)
				return
			}
			defer release()
			old, _ := os.ReadFile(path) // absent for the first
			if err := safefile.Replace(path, append(old, 'x')); err != nil {
				t.Error(err)
			}
		})
	}
	group.Wait()
	if data, err := os.ReadFile(path); len(data) != writers {
		t.Errorf("the file holds %q (%v), want a letter of each of %d writers", data, err, writers)
	}
	if left, err := os.ReadDir(filepath.Dir(path)); len(left) != 1 {
		t.Errorf("the folder holds %v (%v), want the file alone", left, err)
	}
}

func TestReserveGivesUp(t *testing.T) {
	path := filepath.Join(t.TempDir(), "file")
	release, err := safefile.Reserve(t.Context(), path)
	if err != nil {
		t.Fatal(err)
	}
	defer release()
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := safefile.Reserve(ctx, path); !errors.Is(err, safefile.ErrLocked) {
		t.Errorf("got %v, want ErrLocked", err)
	}
}
