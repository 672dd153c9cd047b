package wire

// Quota learns how many parts make a sender's epochs whole: the most that the
// recent ones had. The zero value is never met.
type Quota struct {
	parts  int
	met    int // epochs that had so many
	missed int // epochs in a row that had fewer
}

const (
	// quotaProof is how many epochs must agree on the most, so that one with more is unlikely.
	quotaProof = 3
	// quotaMemory is how many short epochs in a row show that a part is gone for good.
	quotaMemory = 32
)

// Met reports whether an epoch of so many parts is whole.
func (q *Quota) Met(parts int) bool { return q.met >= quotaProof && parts >= q.parts }

// Raise takes in the parts of an epoch that may still grow.
func (q *Quota) Raise(parts int) {
	if parts > q.parts {
		*q = Quota{parts: parts}
	}
}

// Learn takes in the parts of an epoch that has ended.
func (q *Quota) Learn(parts int) {
	switch {
	case parts == q.parts:
		q.met, q.missed = min(q.met+1, quotaProof), 0
	case parts > q.parts || q.missed == quotaMemory:
		*q = Quota{parts: parts, met: 1}
	default:
		q.missed++
	}
}
