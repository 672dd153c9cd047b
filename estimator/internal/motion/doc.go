// Package motion notices that a source has moved, follows it, and notices that
// it has stopped.
//
// At rest a [Score] watches the residuals at almost no cost. When it stirs,
// [Refit] asks whether another place explains the latest sweeps better than a
// blocked path would, and a [Detector] decides.
//
// A [Tracker] is a bank of Kalman filters of constant velocity, which differ in
// how hard they expect the source to manoeuvre. The filters take all errors to
// be white, and give the noise part of the interval. The errors that last are
// measured from the sensors' residuals in a periodic audit, and give its bias part.
package motion
