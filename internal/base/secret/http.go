package secret

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"etd/internal/base/bounded"
	"etd/internal/base/text"
)

// ParseURL reads an http or https address and takes out its user:password. Errors do not quote it.
func ParseURL(raw string) (address *url.URL, login Value, err error) {
	address, err = url.Parse(strings.TrimSpace(raw))
	// A password with a bare / ? or # ends the host early and leaves its @ behind.
	if err != nil || address.Scheme != "http" && address.Scheme != "https" || address.Hostname() == "" ||
		address.User == nil && strings.Contains(raw, "@") && (address.Port() != "" || strings.HasSuffix(address.Host, ":")) {
		return nil, Value{}, errors.New("must be an address such as https://host:port (percent-encode any password in it)")
	}
	if user := address.User; user != nil {
		password, _ := user.Password()
		login, address.User = New(user.Username()+":"+password), nil
	}
	return address, login, nil
}

// ParsePlainURL reads a setting whose address may be logged, and so must hold no login or query.
// wayOut, unless it is "", says where a login belongs.
func ParsePlainURL(setting, raw, wayOut string) (*url.URL, error) {
	address, login, err := ParseURL(raw)
	switch {
	case err != nil:
		return nil, fmt.Errorf("%s %w", setting, err)
	case login.Reveal() == "" && address.RawQuery == "":
		return address, nil
	case wayOut == "":
		return nil, fmt.Errorf("%s must hold no login or query", setting)
	}
	return nil, fmt.Errorf("%s must hold no login or query; %s", setting, wayOut)
}

// NewClient makes an HTTP client that follows no redirect, and trusts the authorities in caFile,
// if one is given, as well as the system's.
func NewClient(caFile string, timeout time.Duration) (*http.Client, error) {
	transport := http.DefaultTransport.(*http.Transport).Clone()
	if caFile != "" {
		const maxBytes = 4 << 20 // a system's whole bundle has 200 kB
		raw, err := bounded.ReadFile(caFile, "a file of certificates", maxBytes)
		if err != nil {
			return nil, err
		}
		roots, err := x509.SystemCertPool()
		if err != nil {
			roots = x509.NewCertPool()
		}
		if pem, _ := text.Decode(raw); !roots.AppendCertsFromPEM(pem) {
			return nil, fmt.Errorf("%s holds no PEM certificate (-----BEGIN CERTIFICATE-----)", caFile)
		}
		transport.TLSClientConfig = &tls.Config{RootCAs: roots, MinVersion: tls.VersionTLS12}
	}
	stay := func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return &http.Client{Transport: transport, Timeout: timeout, CheckRedirect: stay}, nil
}

// WithoutURL strips from an HTTP client's error the address, whose path or query may be a secret.
func WithoutURL(err error) error {
	if wrapper, ok := errors.AsType[*url.Error](err); ok {
		err = wrapper.Err
	}
	if _, ok := errors.AsType[x509.UnknownAuthorityError](err); ok {
		return fmt.Errorf("%w; set ca_file to that authority's certificate", err)
	}
	return err
}

// RetryAfter is the wait that a server asks for, in seconds or as a date: 0 if none, and an hour at most.
func RetryAfter(header http.Header) time.Duration {
	value := strings.TrimSpace(header.Get("Retry-After"))
	if seconds, err := strconv.ParseUint(value, 10, 64); err == nil {
		return time.Duration(min(seconds, 3600)) * time.Second
	}
	if at, err := http.ParseTime(value); err == nil {
		return min(max(time.Until(at), 0), time.Hour)
	}
	return 0
}
