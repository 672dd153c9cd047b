// Package estimator locates a source from pseudoranges, and says how sure it is.
//
// A [Localizer] takes one source's epochs of measurements
//
//	D = ‖P − θ‖ + b + ε
//
// and deals them to K runs of averaged stochastic gradient descent over the
// position θ and the clock bias b. The estimate is the runs' mean. Its interval
// has two parts, added in quadrature:
//
//   - noise, from the runs' spread, as in Zhu, Lou, Wei and Wu, "High Confidence
//     Level Inference is Almost Free using Parallel Stochastic Optimization"
//     (arXiv 2401.09346);
//   - bias, from the sensors' disagreement and from the errors that the epochs
//     declare, since no split over time can see an error that never changes.
//
// The runs are the estimate under one of three hypotheses: that the source rests,
// that it moves, and that it is elsewhere. Each sweep of the sensors updates their
// probabilities, silence relaxes them, and the interval holds the level's share of
// them all. Once rest is refuted, a bank of Kalman filters follows the source until
// it has earned rest again. Both share one model of the sensors' errors, which bounds
// the influence of outliers and sets faulty sensors aside, and both span mirror solutions.
//
// The same epochs always give the same snapshots, and memory does not grow with
// their number.
package estimator
