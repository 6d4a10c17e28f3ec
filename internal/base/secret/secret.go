// Package secret keeps tokens and passwords out of logs and errors, and makes the HTTP clients that carry them.
package secret

import (
	"encoding/base64"
	"fmt"
	"io"
	"net/url"
	"os"
	"strings"
	"unicode"

	"etd/internal/base/bounded"
	"etd/internal/base/text"
)

const (
	mask           = "[secret]"
	maxSecretBytes = 64 << 10
)

// Value is a secret that prints as [secret] in every format. The zero Value is empty.
type Value struct {
	// Behind a function, the text stays hidden even where fmt walks through unexported fields.
	text func() string
}

// New wraps a secret.
func New(s string) Value { return Value{func() string { return s }} }

// Load takes a secret from an environment variable or, if that is empty, from a file. With
// neither, the secret is empty. Space round it is dropped.
func Load(file, environmentVariable string) (Value, error) {
	s, source := strings.TrimSpace(os.Getenv(environmentVariable)), environmentVariable
	if s == "" && file != "" {
		raw, err := bounded.ReadFile(file, "a secret", maxSecretBytes)
		if err != nil {
			return Value{}, err
		}
		decoded, _ := text.Decode(raw)
		s, source = strings.TrimSpace(string(decoded)), file
		if s == "" {
			return Value{}, fmt.Errorf("%s is empty", file)
		}
	}
	if strings.ContainsFunc(s, unicode.IsControl) {
		return Value{}, fmt.Errorf("%s must hold the secret alone, on one line", source)
	}
	return New(s), nil
}

// Reveal gives the text, for the request that needs it.
func (v Value) Reveal() string {
	if v.text == nil {
		return ""
	}
	return v.text()
}

// Format prints the mask for every verb.
func (Value) Format(f fmt.State, _ rune) { _, _ = io.WriteString(f, mask) }

// MarshalText gives the mask, in JSON, TOML and slog.
func (Value) MarshalText() ([]byte, error) { return []byte(mask), nil }

// Scrub masks the secret in a server's answer, which may quote the request. Of user:password, it
// also masks the password alone.
func (v Value) Scrub(message string) string {
	s := v.Reveal()
	_, password, _ := strings.Cut(s, ":")
	for _, form := range []string{base64.StdEncoding.EncodeToString([]byte(s)), s, url.QueryEscape(s), password} {
		if form != "" {
			message = strings.ReplaceAll(message, form, mask)
		}
	}
	return message
}
