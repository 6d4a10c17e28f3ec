package text

import (
	"fmt"
	"strings"
)

// DidYouMean returns ` (did you mean "x"?)` for the known word nearest to a mistyped one, or ""
// when none is near.
func DidYouMean(typed string, known []string) string {
	best := Nearest(typed, known)
	if best == "" {
		return ""
	}
	return fmt.Sprintf(" (did you mean %q?)", best)
}

// Nearest is the known word nearest to a mistyped one, or "" when none is near.
func Nearest(typed string, known []string) string {
	best, bestDistance := "", min(3, len(typed)/2+1)
	for _, word := range known {
		if d := editDistance(strings.ToLower(typed), strings.ToLower(word)); d < bestDistance {
			best, bestDistance = word, d
		}
	}
	return best
}

func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] = i + 1
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
