package solve

import (
	"iter"

	"fix99/geo"
	"fix99/pseudorange"
)

// Sample is a measurement, packed to be kept.
type Sample struct {
	Position  geo.Vec
	Range     float64
	Time      float64 // seconds on the window's clock
	Precision float32 // 1/σ, or 1 where the input states no σ
	Sensor    int16   // the sensor's index, or Unlisted
	Group     uint8
	First     bool // of its epoch
}

// Unlisted is the index of a sensor that is not told apart from others.
const Unlisted = -1

// Trust is how much a sensor's samples count.
type Trust struct {
	Gain     float64 // √weight: below 1 if it scatters more than the others
	SetAside bool    // it has no weight
}

// Epochs yields the bounds of each epoch among samples.
func Epochs(samples []Sample) iter.Seq2[int, int] {
	return func(yield func(from, to int) bool) {
		for from := 0; from < len(samples); {
			to := from + 1
			for to < len(samples) && !samples[to].First {
				to++
			}
			if !yield(from, to) {
				return
			}
			from = to
		}
	}
}

// CountEpochs counts the epochs among samples.
func CountEpochs(samples []Sample) (n int) {
	for range Epochs(samples) {
		n++
	}
	return n
}

// Latest returns the fewest whole epochs at the end of samples that hold n of
// them, or all.
func Latest(samples []Sample, n int) []Sample {
	from := max(len(samples)-n, 0)
	for from > 0 && from < len(samples) && !samples[from].First {
		from--
	}
	return samples[from:]
}

// measurement undoes the packing, in the local frame of at.
func (s *Sample) measurement(at *Point) pseudorange.Measurement {
	return pseudorange.Measurement{Position: at.Local(s.Position), Range: s.Range}
}
