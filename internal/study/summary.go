package study

import (
	"math"
	"slices"
)

func indicator(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

// mean is NaN for no items.
func mean[T any](items []T, value func(*T) float64) float64 {
	var sum float64
	for i := range items {
		sum += value(&items[i])
	}
	return sum / float64(len(items))
}

// median is NaN for no items, and the lower middle value for an even number.
func median[T any](items []T, value func(*T) float64) float64 {
	if len(items) == 0 {
		return math.NaN()
	}
	values := make([]float64, len(items))
	for i := range items {
		values[i] = value(&items[i])
	}
	slices.Sort(values)
	return values[(len(values)-1)/2]
}

// moments is the mean and standard deviation of a series. An infinite value
// makes the mean infinite.
type moments struct {
	n, sum float64
	// Sums about the first value lose no digits to a large mean.
	first, shifted, squares float64
}

func (m *moments) add(v float64) {
	if m.n == 0 {
		m.first = v
	}
	d := v - m.first
	m.n, m.sum, m.shifted, m.squares = m.n+1, m.sum+v, m.shifted+d, m.squares+d*d
}

func (m *moments) mean() float64 { return m.sum / m.n }

func (m *moments) deviation() float64 {
	return math.Sqrt(max(m.squares-m.shifted*m.shifted/m.n, 0) / (m.n - 1))
}
