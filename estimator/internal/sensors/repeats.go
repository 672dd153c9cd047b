package sensors

import "math"

// repeats notices a sensor that is stuck, and sends its last range again and again.
// Rounded ranges repeat by chance, so each sensor is held to its own habit.
type repeats struct {
	last, step float64 // the latest range, and the latest change in it
	run        int     // repeats in a row
	earlier    int     // repeats before those
	turns      int     // times that the changes have changed sign, as noise makes them
	changes    int     // the roster's count when the run began
	stuck      bool
}

// hear takes in the n-th range, and the count of all sensors' changes. The sensor
// is stuck if a run is too long for chance, (earlier/n)^run < unlikely, although its
// ranges are noisy or the others' go on changing. Exact ranges all repeat at rest.
func (r *repeats) hear(value float64, n int, changes *int) {
	const unlikely, noisy = 1e-3, 0.1 // a probability; turns a range
	if step := value - r.last; step != 0 {
		r.turns += int(math.Float64bits(step*r.step) >> 63) // its sign: noise would defeat a branch predictor
		if !r.stuck {
			r.earlier += r.run
		}
		*changes++
		r.last, r.step, r.run, r.changes, r.stuck = value, step, 0, *changes, false
		return
	}
	r.run++
	if before := float64(n - r.run); !r.stuck && before >= Judged {
		chance := math.Pow(float64(r.earlier+1)/before, float64(r.run))
		r.stuck = chance < unlikely && (float64(r.turns) > noisy*before || *changes-r.changes > 2*r.run)
	}
}

// Stuck reports whether the sensor has repeated itself for long enough to be named.
func (s *Sensor) Stuck() bool { return s.repeats.stuck && s.repeats.run >= Judged }
