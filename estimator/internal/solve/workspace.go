package solve

import (
	"slices"
	"sync"

	"fix99/pseudorange"
)

// Workspace is the storage for problems. Localizers borrow it, as there may be
// thousands of them. Problems that share one overwrite each other's rows.
type Workspace struct {
	Rows    []Row
	Counts  []int // of each sensor's samples, after Problem.Take
	Values  []float64
	Indices []int
	Samples []Sample // for altered copies of the data
	Aged    []Sample // for a copy whose older samples are weighed down
	Summary []Sample // for one sample a sensor

	subset   []pseudorange.Measurement
	starts   [3]Point
	geometry Geometry
}

var workspaces = sync.Pool{New: func() any { return new(Workspace) }}

// Borrow returns a workspace, to be released after use.
func Borrow() *Workspace {
	w, _ := workspaces.Get().(*Workspace)
	return w
}

// Release gives a workspace back.
func (w *Workspace) Release() { workspaces.Put(w) }

// Geometry returns one whose findings last until the workspace is released.
func (w *Workspace) Geometry() *Geometry { return &w.geometry }

// Resize returns n elements of storage with arbitrary contents.
func Resize[T Row | float64 | int](s *[]T, n int) []T {
	*s = slices.Grow((*s)[:0], n)[:n]
	return *s
}
