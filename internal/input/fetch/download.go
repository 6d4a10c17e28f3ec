package fetch

import (
	"bufio"
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"etd/internal/base/durable"
	"etd/internal/input/remote"
)

const (
	maxFileBytes    = 1 << 30 // the largest real file has some 16 MB
	maxListingBytes = 4 << 20
	listingTimeout  = time.Minute
)

func (r *run) get(ctx context.Context, address *url.URL, use func(*http.Response) error) error {
	request := remote.Request{URL: address}
	if user, password, ok := strings.Cut(r.login.Reveal(), ":"); ok {
		request.Private = remote.BasicLogin(user, password)
	}
	return remote.Using(r.client, remote.Options{FirstWait: r.firstWait}).Do(ctx, request, use)
}

// advise adds the way out to a refusal.
func (r *run) advise(err error) error {
	answer, answered := errors.AsType[*remote.Answer](err)
	switch server := remote.Origin(r.base); {
	case errors.Is(err, remote.ErrForbidden):
		return fmt.Errorf("%s: %w (403); check that the account %q is active and may have this product", server, ErrRefused, r.settings.User)
	case errors.Is(err, remote.ErrRefused):
		return fmt.Errorf("%s: %w (401); check fetch.user (%q) and the password in fetch.password_file or %s", server, ErrRefused, r.settings.User, PasswordVariable)
	case answered && answer.Status == http.StatusUnauthorized:
		return fmt.Errorf("%w (fetch.url)", err)
	}
	return err
}

// listing gives a folder's page, or none if there is any trouble short of a refused login.
func (r *run) listing(ctx context.Context, dir string) (page []byte, stop error) {
	limited, cancel := context.WithTimeout(ctx, listingTimeout)
	defer cancel()
	err := r.get(limited, r.base.JoinPath(dir, "/"), func(response *http.Response) error {
		if whole, err := io.ReadAll(io.LimitReader(response.Body, maxListingBytes)); err == nil {
			page = whole
		}
		return nil
	})
	if errors.Is(err, remote.ErrRefused) && !errors.Is(err, remote.ErrForbidden) {
		return nil, r.advise(err)
	}
	return page, ctx.Err()
}

func (r *run) downloadWithRetries(ctx context.Context, dir, name string) (size int64, err error) {
	err = r.get(ctx, r.base.JoinPath(dir, name), func(response *http.Response) (err error) {
		size, err = save(response.Body, filepath.Join(r.settings.Folder, dir, name))
		return err
	})
	return size, r.advise(err)
}

const hdf5Signature = "\x89HDF\r\n\x1a\n"

var signatures = []string{hdf5Signature, "CDF\x01", "CDF\x02", "CDF\x05", "BZh", "\x1f\x8b"}

// save puts a file in place only when all of it has come and it is data.
func save(body io.Reader, path string) (int64, error) {
	content := bufio.NewReader(body)
	head, err := content.Peek(headBytes)
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return 0, err
	case len(head) == 0:
		return 0, remote.ErrAbsent
	case !slices.ContainsFunc(signatures, func(s string) bool { return bytes.HasPrefix(head, []byte(s)) }):
		return 0, &remote.Failure{Err: fmt.Errorf("the server sent %s, not HDF5 or NetCDF; check fetch.url and the account", http.DetectContentType(head))}
	}
	wholeSize := statedSize(head)
	file, err := durable.Create(path)
	if err != nil {
		return 0, err
	}
	defer file.Discard()
	size, err := io.Copy(struct{ io.Writer }{file}, io.LimitReader(content, maxFileBytes)) // ReadFrom would blur whose error it is
	switch {
	case err != nil:
		return 0, err
	case size == maxFileBytes:
		return 0, &remote.Failure{Err: errors.New("the file is larger than 1 GB")}
	case uint64(size) < wholeSize: // the server is still being given it
		return 0, remote.ErrAbsent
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
