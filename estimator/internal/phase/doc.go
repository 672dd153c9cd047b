// Package phase places a receiver from carrier phase, at rest or in motion, against
// precise products or against a base. [pseudorange.Carrier] states the model.
//
// One Kalman filter eliminates clocks, atmosphere and ambiguities epoch by epoch. A
// [Solver] always runs it with a position that moves, which presumes nothing. While
// that shows the antenna to rest, a copy goes on with a constant position. What each
// stretch of time adds to the copy's normal equations is independent of the others,
// and the K runs are K such stretches.
//
//	solver.go      the two filters, and which gives the estimate
//	rest.go        whether the antenna rests
//	static.go      the estimate of a rest
//	smoother.go    a whole log, forward and backward
//	filter.go      one epoch's step
//	screen.go      faults and cycle slips
//	motion.go      the position's process
//	rows.go        observations to rows, and the states that they need
//	multipath.go   noise that is correlated in time, and reflections
//	innovation.go  an epoch's rows made independent, and their tests
//	bridge.go      errors that are zero at the epochs of a base or a clock file
//	ambiguity.go   double differences, and the position given their integers
//	fix.go         which integers are held, and which are searched for
//	validation.go  when they are safe to use
//	runs.go        the K runs
//	terms.go       the interval
package phase
