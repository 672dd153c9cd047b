package decode

import (
	"bytes"
	"encoding/json"

	"fix99/ingest/internal/wire"
)

// topic is the [wire.Sink] of one MQTT topic, which is the source of the rows
// that name none. Whole epochs have its name from [wire.Stream.Source].
type topic struct{ *sender }

// Row is part of [wire.Sink].
func (t topic) Row(r *wire.Row) {
	if r.Source != "" {
		t.sender.Row(r)
		return
	}
	r.Source = t.base
	t.sender.Row(r)
	r.Source = ""
}

// Skip is part of [wire.Sink]. A topic locates a message better than a line does.
func (t topic) Skip(_ int, cause, detail string) { t.sender.Skip(0, cause, onTopic(t.base, detail)) }

func onTopic(name, text string) string { return "topic " + name + ": " + text }

// isReport reports whether a message is a report that some run has published.
// Read as a fix, it would be published again, without end.
func isReport(payload []byte) bool {
	return bytes.HasPrefix(payload, []byte(`{"elapsed":`)) &&
		bytes.Contains(payload, []byte(`,"confidence":`)) && bytes.Contains(payload, []byte(`,"interval":`))
}

// oneLine returns a message that is one indented JSON value as a line, and any other as it is.
func oneLine(payload []byte) []byte {
	first, rest, _ := bytes.Cut(payload, []byte("\n"))
	first = bytes.TrimSpace(first)
	opens := len(rest) > 0 && len(first) > 0 && (first[0] == '{' || first[0] == '[') && first[len(first)-1] != '}'
	var line bytes.Buffer
	if !opens || json.Compact(&line, payload) != nil {
		return payload
	}
	return append(line.Bytes(), '\n')
}
