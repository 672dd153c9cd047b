// Package pseudorange is the vocabulary between decoders and the estimator.
//
// Every input becomes measurements of the form
//
//	D = ‖P − θ‖ + b + ε
//
// where P is a sensor's known position, θ the source's unknown one, b a clock
// bias in metres and ε an error. An [Epoch] holds the measurements that one
// source made at one time, and says what is known about b and ε.
package pseudorange
