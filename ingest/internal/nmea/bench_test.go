package nmea

import (
	"testing"

	"fix99/ingest/internal/wire"
	"fix99/pseudorange"
)

type discard struct{ wire.Sink }

func (discard) Epoch(*pseudorange.Epoch) {}
func (discard) Ignore(string, int)       {}

// minutes returns two of a receiver that sends RMC alone, or a usual set.
func minutes(full bool) (log []byte) {
	for i := range 120 {
		if log = append(log, rmc(clock(i)+".00", "050126")...); full {
			log = append(log, gga(clock(i)+".00")+line("GPVTG,65.13,T,52.07,M,0.028,N,0.053,K,D")+
				line("GPGSA,A,3,01,02,03,04,05,06,07,,,,,,1.52,0.81,1.29,1")+
				line("GPGSV,2,1,08,01,25,181,42,02,45,146,45,03,19,292,47,04,17,209,43,1")+
				line("GPGSV,2,2,08,05,15,240,47,06,51,041,47,07,75,023,39,08,44,305,,1")...)
		}
	}
	return log
}

func TestDecodingAllocatesNothing(t *testing.T) {
	d, log := Format.New(&wire.Stream{Sink: discard{}, Run: new(wire.Run)}), minutes(true)
	if n := testing.AllocsPerRun(10, func() { _ = d.Write(log) }); n > 0 {
		t.Errorf("%v allocations for two minutes", n)
	}
}

func BenchmarkDecode(b *testing.B) {
	for name, log := range map[string][]byte{"RMC": minutes(false), "full": minutes(true)} {
		b.Run(name, func(b *testing.B) {
			d := Format.New(&wire.Stream{Sink: discard{}, Run: new(wire.Run)})
			b.SetBytes(int64(len(log)))
			for b.Loop() {
				_ = d.Write(log)
			}
		})
	}
}
