package parallel

import (
	"math"
	"sync/atomic"

	"gonum.org/v1/gonum/stat/distuv"
)

// Critical returns the t for which a Student variable with dof degrees of
// freedom lies within ±t with probability level. It is +Inf for dof < 1.
func Critical(level float64, dof int) float64 {
	if dof < 1 {
		return math.Inf(1)
	}
	hash := (math.Float64bits(level) + uint64(dof)) * 0x9e3779b97f4a7c15
	slot := &recent[hash>>(64-recentBits)]
	q := slot.Load()
	if q == nil || q.level != level || q.dof != dof {
		t := distuv.StudentsT{Sigma: 1, Nu: float64(dof)}.Quantile((1 + level) / 2)
		q = &quantile{level, dof, t}
		slot.Store(q)
	}
	return q.t
}

// recent remembers quantiles: one costs as much as hundreds of SGD steps, and a
// program asks for the same few again and again.
var recent [1 << recentBits]atomic.Pointer[quantile]

const recentBits = 10

type quantile struct {
	level float64
	dof   int
	t     float64
}
