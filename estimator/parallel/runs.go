package parallel

// Algorithm is one run of a stochastic algorithm on data of type T.
type Algorithm[T any] interface {
	// Update takes one step.
	Update(datum T)
	// Estimate returns the current estimate, which the caller does not keep.
	Estimate() []float64
}

// Runs is K runs of an algorithm, dealt a stream in turn.
type Runs[T any] struct {
	runs   []Algorithm[T]
	rounds int // complete rounds dealt
	next   int // the run that gets the next datum
}

// New returns k runs, each made by start from its index.
func New[T any](k int, start func(run int) Algorithm[T]) *Runs[T] {
	r := &Runs[T]{runs: make([]Algorithm[T], k)}
	for i := range r.runs {
		r.runs[i] = start(i)
	}
	return r
}

// Update gives datum to the run whose turn it is.
func (r *Runs[T]) Update(datum T) {
	r.runs[r.next].Update(datum)
	if r.next++; r.next == len(r.runs) {
		r.next = 0
		r.rounds++
	}
}

// Spread replaces the contents of s with the runs' current estimates.
func (r *Runs[T]) Spread(s *Spread) {
	s.Reset()
	for i, run := range r.runs {
		n := r.rounds
		if i < r.next {
			n++
		}
		s.Add(run.Estimate(), float64(n))
	}
}
