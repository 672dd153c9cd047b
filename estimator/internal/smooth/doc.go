// Package smooth estimates a track with hindsight.
//
// [Fit] is the batch fit of a track of ranges or arrival times, together with what
// the sensors read wrong. [Fuse] joins the estimates of a filter that runs forward
// and of one that runs backward. A [Series] keeps either result compactly.
package smooth
