package ubx

import (
	"testing"

	"fix99/ingest/internal/wire/wiretest"
	"fix99/pseudorange/gnss"
)

func FuzzFixes(f *testing.F) {
	pvt := make([]byte, pvtSize)
	copy(pvt[4:], []byte{0xE9, 7, 6, 1, 12, 0, 0, 7})
	copy(pvt[20:], []byte{3, 1, 0, 10, 1, 2, 3, 4})
	f.Add(pvt, make([]byte, hpposllhSize), make([]byte, satHeader+satBlock))
	f.Fuzz(func(t *testing.T, pvt, precise, sky []byte) {
		out := wiretest.New()
		r := rig{Decoder: New(out.Stream, func(*gnss.Observations) {})}
		r.send(navSAT, sky)
		r.send(navHPPOSLLH, precise)
		r.send(navPVT, pvt)
		r.Flush()
		out.CheckFinite(t)
	})
}
