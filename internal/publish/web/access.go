package web

import (
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"strings"

	"etd/config"
	"etd/internal/base/secret"
)

// Access is who may use the server, under which path, and whether they see borders. The zero value lets anyone in at the root.
type Access struct {
	prefix, user    string
	token, password secret.Value
	hideBorders     bool
}

// LoadAccess reads the secrets that the settings name.
func LoadAccess(settings config.Web) (a Access, err error) {
	a = Access{prefix: settings.Prefix, user: settings.User, hideBorders: settings.HideBorders}
	a.token, err = secret.Load(settings.TokenFile, "ETD_WEB_TOKEN")
	if err != nil {
		return Access{}, fmt.Errorf("web.token_file: %w", err)
	}
	a.password, err = secret.Load(settings.PasswordFile, "ETD_WEB_PASSWORD")
	if err != nil {
		return Access{}, fmt.Errorf("web.password_file: %w", err)
	}
	switch hasPassword := a.password.Reveal() != ""; {
	case a.user != "" && !hasPassword:
		return Access{}, errors.New("web.user needs a password: set web.password_file or ETD_WEB_PASSWORD")
	case a.user == "" && hasPassword:
		return Access{}, errors.New("ETD_WEB_PASSWORD needs web.user")
	case strings.Contains(a.user, ":"):
		return Access{}, errors.New("web.user must hold no colon, which basic authentication cannot carry")
	}
	return a, nil
}

func (a Access) open() bool { return a.token.Reveal() == "" && a.password.Reveal() == "" }

func (a Access) warnIfExposed(address *net.TCPAddr, log *slog.Logger) {
	if a.open() && !address.IP.IsLoopback() {
		log.Warn("listening beyond loopback without authentication: anyone who can reach it may read the map, the API and the status; "+
			"set web.token_file, or web.user and web.password_file", "listen", address.String())
	}
}

// allows also takes the token as the password of any user, since a browser cannot send it as a bearer.
func (a Access) allows(r *http.Request) bool {
	if user, password, ok := r.BasicAuth(); ok {
		return matches(password, a.token) || (matches(password, a.password) && user == a.user)
	}
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	return strings.EqualFold(scheme, "Bearer") && matches(strings.TrimSpace(token), a.token)
}

// matches compares digests, so that its timing tells nothing of the secret, not even its length.
func matches(offered string, want secret.Value) bool {
	a, b := sha256.Sum256([]byte(offered)), sha256.Sum256([]byte(want.Reveal()))
	return subtle.ConstantTimeCompare(a[:], b[:]) == 1 && offered != ""
}

func (a Access) guard(next http.Handler) http.Handler {
	if a.open() {
		return next
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if a.allows(r) {
			next.ServeHTTP(w, r)
			return
		}
		w.Header().Add("WWW-Authenticate", `Basic realm="etd", charset="UTF-8"`)
		if a.token.Reveal() != "" {
			w.Header().Add("WWW-Authenticate", `Bearer realm="etd"`)
		}
		(&refusal{code: http.StatusUnauthorized, Message: "a token or password is needed"}).write(w)
	})
}
