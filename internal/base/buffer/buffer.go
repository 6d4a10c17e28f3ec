// Package buffer has the two operations that code which reuses its slices keeps needing.
package buffer

import "slices"

// Sized returns s with length n, reallocated only if it has no room. Its content is undefined.
func Sized[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// Fill sets every element of s.
func Fill[T any](s []T, v T) {
	const singly = 16 // beyond these, copying what is done is quicker
	for i := range s[:min(len(s), singly)] {
		s[i] = v
	}
	for done := singly; done < len(s); done *= 2 {
		copy(s[done:], s[:done])
	}
}
