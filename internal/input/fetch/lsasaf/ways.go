package lsasaf

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"sync"
	"time"

	"etd/internal/input/product"
	"etd/internal/input/remote"
)

// way is how a file is fetched, as fetch.method spells it.
type way string

const (
	byOPeNDAP way = "opendap"
	byRanges  way = "ranges"
	byWhole   way = "whole"
)

const (
	// largeAnswerBytes is about half a whole file. Beyond it the compressed chunks save more than their
	// extra requests cost.
	largeAnswerBytes = 2 << 20
	// patience is how many files in a row may fail in one way, for a reason that may pass, before it is given up.
	patience = 3
	// restTime is how long a way is left alone once another has done what it could not.
	restTime = time.Hour
)

// ways lists those that the settings allow, best first.
func (f *feed) ways() []way {
	layers := 1 + min(len(f.product.Flags), 1) + min(len(f.product.Errors), 1)
	switch {
	case f.product == product.ThirdGenerationLST: // it is not on the working grid
		return []way{byWhole}
	case f.Method != "auto":
		return []way{way(f.Method)}
	case f.opendap == nil:
		return []way{byRanges, byWhole}
	case 4*layers*f.domain.Cells() > largeAnswerBytes:
		return []way{byRanges, byOPeNDAP, byWhole}
	}
	return []way{byOPeNDAP, byRanges, byWhole}
}

// choice remembers which ways have been failing.
type choice struct {
	mu       sync.Mutex
	failures map[way]int // in a row
	resting  map[way]time.Time
}

func (c *choice) awake(ways []way) []way {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.DeleteFunc(ways, func(w way) bool { return time.Now().Before(c.resting[w]) })
}

// failed counts a failure, and reports whether the way is to be given up for it.
func (c *choice) failed(w way, err error) (hopeless bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.failures == nil {
		c.failures, c.resting = map[way]int{}, map[way]time.Time{}
	}
	c.failures[w]++
	failure, failed := errors.AsType[*remote.Failure](err)
	mayPass := failed && failure.Passing || errors.Is(err, remote.ErrAbsent)
	return !mayPass || c.failures[w] >= patience
}

func (c *choice) succeeded(w way, givenUp []way) {
	c.mu.Lock()
	defer c.mu.Unlock()
	delete(c.failures, w)
	for _, other := range givenUp {
		c.resting[other] = time.Now().Add(restTime)
	}
}

// fetched is a file that is ready for the drop folder.
type fetched struct {
	content    []byte
	way        way
	wholeBytes int   // that came, if it was by whole file
	passedOver error // why a better way was not taken
}

// fetch takes the first way that works. Only the server of whole files is believed when it lacks one, since
// OPeNDAP's may lag behind it, or lack a product.
func (f *feed) fetch(ctx context.Context, o order) (fetched, error) {
	ways := f.choice.awake(f.ways())
	var givenUp []way
	var earlier error
	for i := 0; ; i++ {
		w := ways[i]
		got, err := f.fetchBy(ctx, w, o)
		if err == nil {
			got.way, got.passedOver = w, earlier
			f.choice.succeeded(w, givenUp)
			f.tell(got, len(givenUp) > 0)
			return got, nil
		}
		if _, unsent := errors.AsType[*loginError](err); unsent || ctx.Err() != nil {
			return got, err
		}
		err = f.explain(w, o.slot, err)
		absent := errors.Is(err, remote.ErrAbsent)
		wrongLogin := errors.Is(err, remote.ErrRefused) && !errors.Is(err, remote.ErrForbidden)
		if absent && errors.Is(earlier, remote.ErrAbsent) {
			f.choice.succeeded(byOPeNDAP, nil) // it was right
		}
		if i == len(ways)-1 || w == byRanges && (absent || wrongLogin || errors.Is(err, errUnusable)) { // the whole file would fare no better
			return got, withEarlier(err, earlier)
		}
		switch {
		case f.choice.failed(w, err):
			givenUp = append(givenUp, w)
		case !absent:
			return got, err
		}
		earlier = withEarlier(err, earlier)
	}
}

// withEarlier keeps only the words of the earlier error, so that the last way decides what kind it is.
func withEarlier(err, earlier error) error {
	if earlier == nil || errors.Is(err, remote.ErrAbsent) && errors.Is(earlier, remote.ErrAbsent) {
		return err
	}
	return fmt.Errorf("%w (and before that, %s)", err, earlier.Error())
}

func (f *feed) fetchBy(ctx context.Context, w way, o order) (got fetched, err error) {
	switch w {
	case byOPeNDAP:
		got.content, err = f.fetchOPeNDAP(ctx, o)
	case byRanges:
		got.content, err = f.fetchRanges(ctx, o)
	default:
		got.content, got.wholeBytes, err = f.fetchWhole(ctx, o)
	}
	return got, err
}

func (f *feed) tell(got fetched, changed bool) {
	const yearOfDefaultsGB = 100 // 23,000 files of 4 to 5 MB
	if got.way == byWhole && f.product != product.ThirdGenerationLST {
		f.costTold.Do(func() {
			f.Log.Warn(fmt.Sprintf("fetching whole LSA SAF files and cropping them here; a year of history of the usual products costs about %d GB", yearOfDefaultsGB),
				"product", f.Name(), "file_mb", float64(got.wholeBytes/1e5)/10, "why", reasonFor(got))
		})
	} else if changed {
		f.Log.Info("fetching LSA SAF files another way for an hour", "product", f.Name(), "method", got.way, "why", got.passedOver)
	}
}

func reasonFor(got fetched) string {
	if got.passedOver == nil {
		return "fetch.method says so"
	}
	return got.passedOver.Error()
}

// explain adds the address that failed, and the setting that mends it.
func (f *feed) explain(w way, slot time.Time, err error) error {
	base, setting := f.files, "fetch.url"
	if w == byOPeNDAP {
		base, setting = f.opendap, "fetch.opendap_url"
	}
	address := base.JoinPath(f.path(slot))
	answer, answered := errors.AsType[*remote.Answer](err)
	switch {
	case errors.Is(err, remote.ErrAbsent):
		return fmt.Errorf("%s (%s): %w", address, setting, err)
	case errors.Is(err, remote.ErrForbidden):
		return fmt.Errorf("%s: %w; check %s, and that the account of fetch.user (%q) is active and may have this product", address, err, setting, f.User)
	case answered && answer.Status == http.StatusUnauthorized:
		return fmt.Errorf("%s (%s): %w; check fetch.user (%q) and the password in fetch.password_file", address, setting, err, f.User)
	case errors.Is(err, remote.ErrNoRanges):
		return fmt.Errorf("%s: %w; check fetch.method", address, err)
	}
	return fmt.Errorf("%s: %w; check %s", address, err, setting)
}
