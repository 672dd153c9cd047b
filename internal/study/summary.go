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
