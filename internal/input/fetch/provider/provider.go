// Package provider is a server of weather or rain together with the setting that names it, so that every
// failure can say which address failed and how to change it.
package provider

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"

	"etd/internal/input/remote"
)

// Server is one base address.
type Server struct {
	Client  *remote.Client
	Root    *url.URL
	Setting string
}

// New checks an address, and contacts nobody.
func New(client *remote.Client, setting, address string) (Server, error) {
	root, err := url.Parse(address)
	if err != nil || root.Scheme != "http" && root.Scheme != "https" || root.Host == "" || root.User != nil || root.RawQuery != "" || root.Fragment != "" {
		return Server{}, fmt.Errorf("%s must be the http or https address of a folder, without a login or a query", setting)
	}
	return Server{client, root, setting}, nil
}

// Request asks for a path below the root.
func (s Server) Request(path string) remote.Request {
	root := *s.Root
	if root.Path == "" {
		root.Path = "/"
	}
	return remote.Request{URL: root.JoinPath(path)}
}

// Explain adds the address and the setting to an error. It gives nil for nil.
func (s Server) Explain(r remote.Request, err error) error {
	if err == nil {
		return nil
	}
	address := *r.URL
	address.RawQuery = ""
	if errors.Is(err, remote.ErrRefused) && r.Private == nil {
		return fmt.Errorf("%s: %w; it should need none, so it may be blocking this machine or have moved (%s sets the address)", &address, err, s.Setting)
	}
	return fmt.Errorf("%s: %w (%s sets the address)", &address, err, s.Setting)
}

// Parse gives parse a whole answer of up to limit bytes, and asks again if it will not parse: the
// answer may have been cut short, or be a proxy's page.
func (s Server) Parse(ctx context.Context, r remote.Request, limit int64, parse func([]byte) error) error {
	return s.Explain(r, s.Client.Do(ctx, r, func(response *http.Response) error {
		body, err := io.ReadAll(io.LimitReader(response.Body, limit+1))
		switch {
		case err != nil:
			return err
		case bytes.HasPrefix(bytes.TrimSpace(body), []byte("<")):
			err = errors.New("the server sent a web page, not data")
		case len(body) == 0:
			err = errors.New("the answer is empty")
		case int64(len(body)) > limit:
			return Unusable(fmt.Errorf("the answer is longer than %d bytes", limit))
		default:
			err = parse(body)
		}
		if _, judged := errors.AsType[*remote.Failure](err); err == nil || judged || errors.Is(err, remote.ErrAbsent) {
			return err
		}
		return &remote.Failure{Err: err, Passing: true}
	}))
}

// Unusable blames the server for an answer that came whole, but is not what was expected.
func Unusable(err error) error {
	if _, blamed := errors.AsType[*remote.Failure](err); err == nil || blamed {
		return err
	}
	return &remote.Failure{Err: err}
}
