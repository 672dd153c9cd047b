// Package motion weighs whether a source rests, moves or is elsewhere, and follows
// it while it moves.
//
// A [Belief] holds the three probabilities. At rest a [Monitor] updates them from
// how far the latest sweeps are displaced, and on the move a dwell does from how
// little the track is. Both use one likelihood, that of a displacement.
//
// A [Tracker] is a bank of Kalman filters of constant velocity, which differ in
// how hard they expect the source to manoeuvre. The filters take all errors to
// be white, and give the noise part of the interval. The errors that last are
// measured from the sensors' residuals in a periodic audit, and give its bias part.
package motion
