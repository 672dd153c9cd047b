package transport

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"sync"

	"fix99/replay"
)

// Causes for which more than one kind of link drops what arrives.
const (
	notAllowed = "sender not allowed"
	tooFast    = "too fast to decode"
)

// tally gathers what a link drops, so that a flood makes few events. Any
// goroutine may add to it.
type tally struct {
	mu     sync.Mutex
	causes map[string]int64 // not yet reported
}

func (t *tally) add(cause string, n int64) {
	if n == 0 {
		return
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.causes == nil {
		t.causes = map[string]int64{}
	}
	t.causes[cause] += n
}

// report queues the counts since the last report.
func (t *tally) report(ctx context.Context, f *feed) {
	t.mu.Lock()
	causes := t.causes
	t.causes = nil
	t.mu.Unlock()
	for _, cause := range slices.Sorted(maps.Keys(causes)) {
		f.tell(ctx, replay.Dropped, fmt.Sprint(causes[cause], " ", cause))
	}
}

// keepReporting reports as often as the clock ticks, until ctx is done.
func (t *tally) keepReporting(ctx context.Context, f *feed) {
	for sleep(ctx, TickEvery) {
		t.report(ctx, f)
	}
}
