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
// Around the runs it bounds the influence of outliers, sets faulty sensors
// aside, spans mirror solutions, and notices and follows movement. The same
// epochs always give the same snapshots, and memory does not grow with their
// number.
package estimator
