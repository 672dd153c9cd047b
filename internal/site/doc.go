// Package site learns what the sources of one site share, and corrects their
// epochs before any localizer sees them. For a signal sent at time e, sensor i
// at the distance dᵢ reads, in metres at the nominal wave speed c₀,
//
//	zᵢ = e + xᵢ + (1 + s)·dᵢ + εᵢ
//
// The scale s = c₀/c − 1 is that of the true wave speed c, and is 0 for radio.
// The clock offset xᵢ is 0 unless the clocks run free.
//
//	Stage      the way in and out
//	speed      s and the size of ε, from the spare sensors of recent signals
//	fit        one signal's model about its place, which shows what an error does to it
//	network    free clocks: turns arrivals into signals
//	collector  joins the arrivals of one message, in whatever order they come
//	lock       finds a clock that is new, or has stepped
//	ensemble   the Kalman filter of all clocks, from transmitters at known places
//	stability  how much one clock wanders, and its timing noise
//
// Everything follows from the order of the epochs and ticks, so a replay repeats it.
package site
