package sim

import (
	"context"
	"io"
	"math"
	"time"
)

// Sending says how much of a feed to write, and how.
type Sending struct {
	N    int     // stop after the epoch that makes so many measurements; 0 never stops
	Rate float64 // measurements a second; 0 is as fast as possible
	// Chunk is the most bytes in one write, unless a single epoch has more.
	// Every write holds whole epochs.
	Chunk int
}

// Send writes the feed until it is done or ctx ends, and returns the number of
// measurements written.
func (f Feed) Send(ctx context.Context, w io.Writer, how Sending) (int, error) {
	var (
		begin      = time.Now()
		chunk      []byte
		made, sent int
	)
	flush := func(length, upTo int) error {
		if length == 0 {
			return nil
		}
		if _, err := w.Write(chunk[:length]); err != nil {
			return err
		}
		chunk, sent = append(chunk[:0], chunk[length:]...), upTo
		return nil
	}
	for (how.N == 0 || made < how.N) && ctx.Err() == nil {
		if wait := how.early(made, begin); wait > 0 {
			if err := flush(len(chunk), made); err != nil {
				return sent, err
			}
			sleep(ctx, wait)
			continue
		}
		before := len(chunk)
		var n int
		if chunk, n = f(chunk); len(chunk) > how.Chunk {
			if err := flush(before, made); err != nil {
				return sent, err
			}
		}
		made += n
	}
	err := flush(len(chunk), made)
	return sent, err
}

// early returns how long it is until the measurement after the first n is due.
func (s Sending) early(n int, begin time.Time) time.Duration {
	if s.Rate == 0 {
		return 0
	}
	due := math.Min(float64(n)/s.Rate*float64(time.Second), math.MaxInt64/2)
	return time.Duration(due) - time.Since(begin)
}

// sleep lasts at least a millisecond, so that high rates fill their chunks.
func sleep(ctx context.Context, d time.Duration) {
	select {
	case <-time.After(max(d, time.Millisecond)):
	case <-ctx.Done():
	}
}

// Rate returns the measurements a second of the scene's own time.
func (s *Scene) Rate() float64 { return float64(s.EpochSize()*max(s.Tags, 1)) / s.Period.Seconds() }
