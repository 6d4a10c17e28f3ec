// Package browser drives headless Chromium, which can reach no host but this one.
package browser

import (
	"context"
	"os"
	"regexp"
	"sync"
	"testing"

	"github.com/chromedp/chromedp"

	"etd/internal/testenv"
)

// Tab is a visitor with a fresh profile. Whatever a page writes to the console fails the test.
type Tab struct {
	*testing.T
	Ctx context.Context
}

// New starts a browser that prefers the languages, which are as in "pt-MZ,en". It is closed when the test ends.
func New(t *testing.T, languages string) Tab {
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(testenv.Tool(t, "chromium")), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"), chromedp.Flag("no-sandbox", os.Geteuid() == 0),
		chromedp.Flag("accept-lang", languages))
	allocator, release := chromedp.NewExecAllocator(context.Background(), options...)
	ctx, closeTab := chromedp.NewContext(allocator)
	messages := chromedp.Console(ctx)
	var listening sync.WaitGroup
	listening.Go(func() {
		for message, err := range messages {
			if err == nil {
				t.Errorf("console: %s", message)
			}
		}
	})
	t.Cleanup(func() { closeTab(); release(); listening.Wait() })
	return Tab{t, ctx}
}

// Do takes the steps in turn.
func (v Tab) Do(steps ...chromedp.Action[chromedp.Void]) {
	v.Helper()
	if err := chromedp.Do(v.Ctx, steps...); err != nil {
		v.Fatal(err)
	}
}

// Text gives a JavaScript expression as text. In it, $ finds an element, $$ lists elements, and param reads the address.
func (v Tab) Text(expression string) string {
	v.Helper()
	got, err := v.evaluate(expression)
	if err != nil {
		v.Fatal(err)
	}
	return got
}

func (v Tab) evaluate(expression string) (string, error) {
	return chromedp.Run(v.Ctx, chromedp.Evaluate[string](`(($, $$, param) => String(`+expression+`))(
		(s) => document.querySelector(s), (s) => [...document.querySelectorAll(s)], (name) => new URLSearchParams(location.search).get(name))`))
}

// isBetweenPages knows Chromium's refusals to evaluate while a click is loading another page.
func isBetweenPages(err error) bool {
	return regexp.MustCompile(`context was destroyed|Cannot find (default execution )?context|target navigated`).MatchString(err.Error())
}

// Await waits for an expression like Text's to be true.
func (v Tab) Await(condition string) {
	v.Helper()
	testenv.Eventually(v, condition, func() bool {
		got, err := v.evaluate("Boolean(" + condition + ")")
		if err != nil && !isBetweenPages(err) {
			v.Fatal(err)
		}
		return got == "true"
	})
}
