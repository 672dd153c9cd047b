package rtcm

import (
	"slices"

	"fix99/ingest/internal/bitfield"
	"fix99/ingest/internal/wire"
	"fix99/pseudorange/gnss"
)

// rig is a decoder with all that it has given.
type rig struct {
	wire.Sink
	*Decoder
	epochs  []gnss.Observations
	origins []int
	causes  []string
}

func newRig() *rig {
	r := new(rig)
	r.Decoder = New(&wire.Stream{Sink: r, Run: &wire.Run{}}, func(station int, o *gnss.Observations) {
		r.epochs = append(r.epochs, gnss.Observations{Time: o.Time, Signals: slices.Clone(o.Signals)})
		r.origins = append(r.origins, station)
	})
	return r
}

func (r *rig) Skip(_ int, cause, _ string) { r.causes = append(r.causes, cause) }
func (r *rig) Ignore(cause string, _ int)  { r.causes = append(r.causes, cause) }
func (r *rig) Notice(string)               {}

// send decodes payloads.
func (r *rig) send(payloads ...[]byte) *rig {
	for _, p := range payloads {
		r.Decode(slices.Concat(make([]byte, headerSize), p, make([]byte, checksumSize)))
	}
	return r
}

// pack takes widths and values in turn.
func pack(fields ...int) []byte {
	var w bitfield.Writer
	for field := range slices.Chunk(fields, 2) {
		w.Put(field[0], uint64(field[1]))
	}
	return w.Bytes
}

// msm returns MSM4 with signal 2 of satellite 1, at 70.5 ms.
func msm(number, station, second, more int) []byte {
	return pack(12, number, 12, station, 30, 1000*second, 1, more, 18, 0, 1, 1, 63, 0, 2, 1, 30, 0, 1, 1,
		8, 70, 10, 512, 15, 0, 22, 0, 4, 15, 1, 0, 6, 45)
}

func gpsMSM(second int) []byte { return msm(1074, 0, second, 0) }

// legacy returns 1004 with G01, whose L2 is absent.
func legacy(second int) []byte {
	return pack(12, 1004, 12, 0, 30, 1000*second, 1, 0, 5, 1, 4, 0,
		6, 1, 1, 0, 24, 50, 20, 2000, 7, 127, 8, 70, 8, 180, 2, 3, 14, -1<<13, 20, -1<<19, 7, 0, 8, 0)
}

// orbit returns plausible fields from Crs to the rate of the node.
func orbit(sqrtA, toeWidth, toe int) []int {
	return []int{64, 0, 16, 0, 32, 1 << 20, 16, 0, 13, sqrtA, 19, 0, toeWidth, toe, 64, 0, 32, 5 << 27, 48, 0, 24, -20000}
}

func gpsEphemeris(satellite, week, toe int) []byte {
	return pack(slices.Concat([]int{12, 1019, 6, satellite, 10, week, 28, 0, 16, toe / 16, 56, 0},
		orbit(5154, 16, toe/16), []int{16, 0})...)
}

// galileoEphemeris returns 1046 for a week as GPS counts it.
func galileoEphemeris(week, toe, health int) []byte {
	return pack(slices.Concat([]int{12, 1046, 6, 1, 12, week - 1024, 10, 0, 8, 107, 14, 0, 14, toe / 60, 58, 0},
		orbit(5440, 14, toe/60), []int{20, 0, 6, health, 2, 0})...)
}

// day returns 1013 for a day of a GPS week.
func day(week, weekday int) []byte { return pack(12, 1013, 12, 0, 16, 44244+7*week+weekday, 30, 0) }
