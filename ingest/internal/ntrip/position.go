package ntrip

import (
	"context"
	"fmt"
	"io"
	"math"
	"time"

	"fix99/geo"
)

// A network's caster makes its stream for the place in the client's latest GGA
// sentence, and most drop a client that has sent none for a minute.
const reportEvery, lookEvery = 10 * time.Second, 200 * time.Millisecond

// Report tells the caster where the client is for as long as position gives one,
// until ctx is done or the connection fails. A position of zero is not sent.
func (s *Stream) Report(ctx context.Context, position func() geo.Vec) {
	for wait := time.Duration(0); ; {
		select {
		case <-ctx.Done():
			return
		case <-time.After(wait):
		}
		p := position()
		if wait = lookEvery; p == (geo.Vec{}) {
			continue
		}
		wait = reportEvery
		if err := s.conn.SetWriteDeadline(time.Now().Add(s.silence)); err != nil {
			return
		}
		if _, err := io.WriteString(s.conn, gga(geo.FromECEF(p), time.Now())); err != nil {
			return // the reader will see why
		}
	}
}

// gga returns the sentence of a plain fix. Its height is ellipsoidal, as its
// geoid separation of 0 says.
func gga(g geo.Geodetic, now time.Time) string {
	body := fmt.Sprintf("GPGGA,%s,%s,%s,1,10,1.0,%.1f,M,0.0,M,,",
		now.UTC().Format("150405.00"), angle(g.Lat, 2, "NS"), angle(g.Lon, 3, "EW"), g.Height)
	var sum byte
	for i := range len(body) {
		sum ^= body[i]
	}
	return fmt.Sprintf("$%s*%02X\r\n", body, sum)
}

// angle writes degrees and minutes, rounded as a whole so that the minutes never read 60.
func angle(degrees float64, digits int, signs string) string {
	const minute = 10_000
	sign := signs[0]
	if degrees < 0 {
		sign = signs[1]
	}
	n := int64(math.Round(math.Abs(degrees) * 60 * minute))
	return fmt.Sprintf("%0*d%02d.%04d,%c", digits, n/(60*minute), n/minute%60, n%minute, sign)
}
