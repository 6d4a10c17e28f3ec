package text

import "testing"

func TestEncodingsReadAlike(t *testing.T) {
	for raw, wantGuess := range map[string]int{
		"a\né\n":                            0,
		"\xef\xbb\xbfa\r\né\r\n\x1a":        0,
		"a\ré\r":                            0,
		"\xff\xfea\x00\n\x00\xe9\x00\n\x00": 0,
		"\x00a\x00\n\x00\xe9\x00\n":         0,
		"\xfe\xff\x00a\x00\r\x00\xe9\x00\r": 0,
		"a\n\xe9\n":                         2,
	} {
		if got, guess := Decode([]byte(raw)); string(got) != "a\né\n" || guess != wantGuess {
			t.Errorf("%q gives %q, guessed at line %d", raw, got, guess)
		}
	}
}

func TestOnlyNearWordsAreSuggested(t *testing.T) {
	for typed, want := range map[string]string{"bukket": ` (did you mean "bucket"?)`, "URL": ` (did you mean "url"?)`, "colour": "", "x": ""} {
		if got := DidYouMean(typed, []string{"url", "org", "bucket"}); got != want {
			t.Errorf("%s: got %q", typed, got)
		}
	}
}
