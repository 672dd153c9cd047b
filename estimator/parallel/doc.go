// Package parallel gives confidence intervals for any stochastic algorithm whose
// estimate is asymptotically normal, from K independent runs of it.
//
// It is Algorithm 1 of Zhu, Lou, Wei and Wu, "High Confidence Level Inference is
// Almost Free using Parallel Stochastic Optimization" (arXiv 2401.09346). Each
// run sees its own share of the data. For a linear functional v, the runs' mean
// x̄ and standard deviation s give
//
//	vᵀx̄ ± t(K−1) · s/√K
//
// [Runs] deals a stream to the runs. [Spread] holds their estimates and does the
// inference, and also serves callers that deal the data themselves.
package parallel
