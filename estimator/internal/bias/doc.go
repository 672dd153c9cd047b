// Package bias is the one model of what sensors read wrong. The survey, the tracker
// and the calibration all take from it their priors, their robust loss, and the
// allowance for errors that no residual shows.
package bias
