package table

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"fix99/ingest/internal/wire"
)

// rowLog notes each row as "source sensor".
type rowLog struct {
	wire.Sink
	rows []string
}

func (l *rowLog) Row(r *wire.Row) { l.rows = append(l.rows, r.Source+" "+r.Sensor) }
func (*rowLog) Notice(string)     {}

func TestSendersShareTheEvidenceAndKeepTheirOrder(t *testing.T) {
	log, run := new(rowLog), new(wire.Run)
	var anchors [3]wire.Decoder
	for i := range anchors {
		anchors[i] = Format.New(&wire.Stream{Sink: log, Run: run, Input: "udp", Live: true, Datagrams: true})
	}
	var want []string
	for round := range 8 { // which outlast the wait
		for i, d := range anchors {
			tag := 7 + round%2
			if err := d.Write(fmt.Appendf(nil, `{"id":%d,"anchor":"A%d","x":%[2]d,"y":0,"range":%[1]d}`+"\n", tag, i)); err != nil {
				t.Fatal(err)
			}
			want = append(want, fmt.Sprintf("%d A%d", tag, i))
		}
		run.Now = run.Now.Add(100 * time.Millisecond)
	}
	if !slices.Equal(log.rows, want) {
		t.Errorf("got %q, want %q", log.rows, want)
	}
}
