package rinex

import "fix99/ingest/internal/wire"

// Sequel is [wire.Headed].
func (d *decoder) Sequel() *wire.Format {
	if d.epochs == 0 {
		return nil
	}
	header, lines := d.header, d.Number
	return &wire.Format{Name: header.name, New: func(s *wire.Stream) wire.Decoder {
		next := newDecoder(s)
		next.header, next.Number = header, lines
		next.err = next.start()
		return next
	}}
}
