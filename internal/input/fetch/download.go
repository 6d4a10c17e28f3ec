package fetch

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"net/url"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"etd/internal/base/durable"
	"etd/internal/base/retry"
	"etd/internal/base/secret"
)

const (
	attempts        = 4
	maxRedirects    = 5
	maxFileBytes    = 1 << 30 // the largest real file has some 16 MB
	maxListingBytes = 4 << 20
	listingTimeout  = time.Minute
)

var (
	errAbsent    = errors.New("not on the server")
	errForbidden = fmt.Errorf("%w (403)", ErrRefused)
)

// failure is the loss of one file, which need not end the run.
type failure struct {
	error
	passing bool          // another try may succeed
	wait    time.Duration // that the server asks for
}

func (r *run) downloadWithRetries(ctx context.Context, dir, name string) (int64, error) {
	backoff := retry.Backoff{First: r.firstWait, Longest: time.Minute}
	for attempt := 1; ; attempt++ {
		size, err := r.download(ctx, dir, name)
		f, failed := errors.AsType[*failure](err)
		if failed && ctx.Err() != nil {
			return 0, ctx.Err()
		}
		if !failed || !f.passing || attempt == attempts {
			return size, err
		}
		if err := retry.Sleep(ctx, max(backoff.Next(), f.wait)); err != nil {
			return 0, err
		}
	}
}

// listing gives a folder's page, or none if there is any trouble short of a refused login.
func (r *run) listing(ctx context.Context, dir string) (page []byte, stop error) {
	limited, cancel := context.WithTimeout(ctx, listingTimeout)
	defer cancel()
	body, err := r.get(limited, r.base.JoinPath(dir, "/"))
	if err == nil {
		defer body.Close()
		if whole, err := io.ReadAll(io.LimitReader(body, maxListingBytes)); err == nil {
			page = whole
		}
	} else if errors.Is(err, ErrRefused) && !errors.Is(err, errForbidden) {
		return nil, err
	}
	return page, ctx.Err()
}

// get follows redirects itself, to send the login to the settings' scheme, host and port and nowhere else.
func (r *run) get(ctx context.Context, address *url.URL) (io.ReadCloser, error) {
	for range maxRedirects {
		request, err := http.NewRequestWithContext(ctx, http.MethodGet, address.String(), nil)
		if err != nil {
			return nil, &failure{error: secret.WithoutURL(err)}
		}
		request.Header.Set("User-Agent", "etd")
		home := origin(address) == origin(r.base)
		if user, password, ok := strings.Cut(r.login.Reveal(), ":"); ok && home {
			request.SetBasicAuth(user, password)
		}
		response, err := r.client.Do(request)
		if err != nil {
			return nil, &failure{error: secret.WithoutURL(err), passing: true}
		}
		if response.StatusCode == http.StatusOK {
			return response.Body, nil
		}
		_, _ = io.CopyN(io.Discard, response.Body, 1<<16) // lets the connection be used again
		_ = response.Body.Close()
		next, err := response.Location()
		if response.StatusCode/100 != 3 || err != nil {
			return nil, r.explain(response, home)
		}
		address = next
	}
	return nil, &failure{error: errors.New("too many redirects")}
}

func origin(u *url.URL) string {
	return u.Scheme + "://" + strings.ToLower(u.Hostname()) + ":" + cmp.Or(u.Port(), map[string]string{"http": "80", "https": "443"}[u.Scheme])
}

func (r *run) explain(response *http.Response, home bool) error {
	status, server := response.StatusCode, origin(response.Request.URL)
	switch {
	case status == http.StatusNotFound || status == http.StatusGone || status == http.StatusNoContent:
		return errAbsent
	case status == http.StatusUnauthorized && home:
		return fmt.Errorf("%s: %w (401); check fetch.user (%q) and the password in fetch.password_file or %s", server, ErrRefused, r.settings.User, PasswordVariable)
	case status == http.StatusForbidden && home:
		return fmt.Errorf("%s: %w; check that the account %q is active and may have this product", server, errForbidden, r.settings.User)
	case status == http.StatusUnauthorized:
		return &failure{error: fmt.Errorf("redirected to %s, which wants a login that only fetch.url is given; set url to it if you trust it", server)}
	}
	return &failure{error: fmt.Errorf("the server answered %d %s", status, http.StatusText(status)), wait: secret.RetryAfter(response.Header),
		passing: status >= 500 || status == http.StatusTooManyRequests || status == http.StatusRequestTimeout}
}

const hdf5Signature = "\x89HDF\r\n\x1a\n"

var signatures = []string{hdf5Signature, "CDF\x01", "CDF\x02", "CDF\x05", "BZh", "\x1f\x8b"}

// download puts a file in place only when all of it has come and it is data.
func (r *run) download(ctx context.Context, dir, name string) (int64, error) {
	body, err := r.get(ctx, r.base.JoinPath(dir, name))
	if err != nil {
		return 0, err
	}
	defer body.Close()
	content := bufio.NewReader(body)
	head, err := content.Peek(headBytes)
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return 0, &failure{error: err, passing: true}
	case len(head) == 0:
		return 0, errAbsent
	case !slices.ContainsFunc(signatures, func(s string) bool { return bytes.HasPrefix(head, []byte(s)) }):
		return 0, &failure{error: fmt.Errorf("the server sent %s, not HDF5 or NetCDF; check fetch.url and the account", http.DetectContentType(head))}
	}
	wholeSize := statedSize(head)
	file, err := durable.Create(filepath.Join(r.settings.Folder, dir, name))
	if err != nil {
		return 0, err
	}
	defer file.Discard()
	size, err := io.Copy(struct{ io.Writer }{file}, io.LimitReader(content, maxFileBytes)) // ReadFrom would blur whose error it is
	switch _, onDisk := errors.AsType[*fs.PathError](err); {
	case onDisk:
		return 0, err
	case err != nil:
		return 0, &failure{error: err, passing: true}
	case size == maxFileBytes:
		return 0, &failure{error: errors.New("the file is larger than 1 GB")}
	case uint64(size) < wholeSize: // the server is still being given it
		return 0, errAbsent
	}
	return size, file.Commit()
}

const headBytes = 64

// statedSize is the end-of-file address in an HDF5 superblock with 8-byte offsets, and 0 for other files.
func statedSize(head []byte) uint64 {
	if !bytes.HasPrefix(head, []byte(hdf5Signature)) {
		return 0
	}
	if len(head) < headBytes {
		return headBytes
	}
	switch version := head[8]; {
	case version <= 1 && head[13] == 8:
		return binary.LittleEndian.Uint64(head[40+4*version:])
	case (version == 2 || version == 3) && head[9] == 8:
		return binary.LittleEndian.Uint64(head[28:])
	}
	return 0
}
