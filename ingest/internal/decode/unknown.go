package decode

import (
	"errors"

	"fix99/ingest/internal/wire"
)

// Unknown returns why no format claims a file that starts with head, or nil if one does.
func Unknown(head []byte, settings wire.Settings) error {
	s := &wire.Stream{Run: &wire.Run{Settings: settings}}
	if formatOf(head, s, len(head) < wire.MaxHead) != nil {
		return nil
	}
	return errors.New(unknownFormat(ToUTF8(head), s))
}
