// Package precise models a receiver's carrier phase against the orbits and clocks
// that analysis centres publish, for precise point positioning.
//
// [Products] collects those files' content. A [Corrector] takes one receiver's
// observations, epoch by epoch, and returns a [pseudorange.Carrier]: what is left
// of each code and phase once this has been taken off,
//
//	‖satellite − antenna‖ − clock + relativity + troposphere + antennas + bias + λ·wind-up
//
// where the satellite is its centre of mass, and the antenna rides the solid tide.
// The bias is the code's alone, and the wind-up the phase's. It serves GPS, Galileo
// and BeiDou on two frequencies, and follows Kouba, "A guide to using International
// GNSS Service (IGS) products".
//
//	orbit.go     positions between the tabulated ones; relativity
//	clock.go     clocks between the tabulated ones, and their error
//	bias.go      code biases
//	attitude.go  how a satellite is turned, and when that is not known; wind-up
//	signals.go   which two signals are used
//	slip.go      cycle slips
//	path.go      the model above
//	budget.go    the errors that it leaves
package precise
