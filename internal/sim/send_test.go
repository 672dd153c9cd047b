package sim

import (
	"bytes"
	"context"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"testing/synctest"
	"time"
)

// pairs is a feed of five bytes and two measurements an epoch.
var pairs Feed = func(dst []byte) ([]byte, int) { return append(dst, "a,b;\n"...), 2 }

// writeLog notes the size and time of each write.
type writeLog struct {
	begin time.Time
	sizes []int
	times []time.Duration
}

func (w *writeLog) Write(p []byte) (int, error) {
	w.sizes, w.times = append(w.sizes, len(p)), append(w.times, time.Since(w.begin))
	return len(p), nil
}

func TestSendWritesWholeEpochs(t *testing.T) {
	for chunk, want := range map[int][]int{3: {5, 5, 5, 5, 5}, 10: {10, 10, 5}, 14: {10, 10, 5}, 100: {25}} {
		var log writeLog
		sent, err := pairs.Send(t.Context(), &log, Sending{N: 9, Chunk: chunk})
		if sent != 10 || err != nil || !slices.Equal(log.sizes, want) {
			t.Errorf("chunk %d: sent %d in writes of %v, %v; want 10 in %v", chunk, sent, log.sizes, err, want)
		}
	}
}

func TestSendKeepsItsRateUntilStopped(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), 1200*time.Millisecond)
		defer cancel()
		log := writeLog{begin: time.Now()}
		sent, err := pairs.Send(ctx, &log, Sending{Rate: 4, Chunk: 100})
		if want := []time.Duration{0, 500 * time.Millisecond, time.Second}; sent != 6 || err != nil || !slices.Equal(log.times, want) {
			t.Errorf("sent %d at %v, %v; want 6 at %v", sent, log.times, err, want)
		}
	})
}

func TestReader(t *testing.T) {
	if err := iotest.TestReader(pairs.Reader(9), []byte(strings.Repeat("a,b;\n", 5))); err != nil {
		t.Error(err)
	}
}

func TestSeedSelectsTheBytes(t *testing.T) {
	for _, scene := range Scenarios() {
		var texts [3][]byte
		for i, seed := range []uint64{7, 7, 8} {
			feed, err := scene.Feed(seed, "")
			if err != nil {
				t.Fatal(err)
			}
			if texts[i], err = io.ReadAll(feed.Reader(100)); err != nil {
				t.Fatal(err)
			}
		}
		if !bytes.Equal(texts[0], texts[1]) || bytes.Equal(texts[0], texts[2]) {
			t.Errorf("%s: the bytes do not follow the seed", scene.Name)
		}
	}
}
