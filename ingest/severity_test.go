package ingest

import (
	"context"
	"strings"
	"testing"
	"time"
)

func TestListeningIsNoProblemAndSilenceIsTimed(t *testing.T) {
	t.Parallel()
	r, err := Open([]string{"udp://127.0.0.1:0"}, Options{})
	must(t, err)
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	var notices []Notice
	var silences []time.Duration
	must(t, r.Run(ctx, Handler{
		Notice: func(n Notice) {
			notices = append(notices, n)
			if address, ok := strings.CutPrefix(n.Text, "listening on "); ok {
				sender(t, strings.Fields(address)[0])("time,sensor,x,y,range\n1,A,0,0,1\n2,A,0,0,far\n")
			}
		},
		Tick: func(Tick) error {
			if in := r.Status().Inputs[0]; in.Bytes > 0 {
				silences = append(silences, in.Silence)
			}
			if len(silences) == 3 {
				cancel()
			}
			return nil
		},
	}))
	must(t, r.Close())
	if len(notices) != 2 || notices[0].Severity != Info || notices[1].Severity != Problem {
		t.Errorf("the notices are %#v", notices)
	}
	if silences[2] <= silences[0] || silences[2] > time.Minute {
		t.Errorf("at three ticks the input has been silent for %v", silences)
	}
}
