// Package docs tests the manual.
package docs

import (
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var (
	repository = os.DirFS("..")

	codeBlock   = regexp.MustCompile("(?s)```.*?```")
	link        = regexp.MustCompile(`\]\(([^)\s]+)\)`)
	heading     = regexp.MustCompile(`(?m)^#+ (.+)$`)
	notInAnchor = regexp.MustCompile(`[^\pL\pN _-]`)
	namedPage   = regexp.MustCompile(`\bdocs/[\w/-]+\.md`)
)

// filesUnder lists the files with any of these extensions, leaving out hidden folders and built packages.
func filesUnder(t *testing.T, root string, extensions ...string) (names []string) {
	t.Helper()
	err := fs.WalkDir(repository, root, func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && name != "." && (strings.HasPrefix(entry.Name(), ".") || name == "dist"):
			return fs.SkipDir
		case !entry.IsDir() && slices.Contains(extensions, path.Ext(name)):
			names = append(names, name)
		}
		return nil
	})
	if err != nil || len(names) == 0 {
		t.Fatalf("found %d files under %s: %v", len(names), root, err)
	}
	return names
}

func read(t *testing.T, name string) string {
	t.Helper()
	content, err := fs.ReadFile(repository, name)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func exists(name string) bool {
	_, err := fs.Stat(repository, name)
	return err == nil
}

// target is where a link leads: a path from the repository's root, and an anchor or "".
type target struct{ file, anchor string }

func relativeLinks(t *testing.T, page string) (targets []target) {
	t.Helper()
	for _, match := range link.FindAllStringSubmatch(codeBlock.ReplaceAllString(read(t, page), ""), -1) {
		file, anchor, _ := strings.Cut(match[1], "#")
		switch {
		case strings.Contains(file, "://"):
		case file == "":
			targets = append(targets, target{page, anchor})
		default:
			targets = append(targets, target{path.Join(path.Dir(page), file), anchor})
		}
	}
	return targets
}

// anchors names a page's headings as GitHub and GitLab do.
func anchors(t *testing.T, page string) (names []string) {
	t.Helper()
	for _, match := range heading.FindAllStringSubmatch(codeBlock.ReplaceAllString(read(t, page), ""), -1) {
		names = append(names, strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(match[1]), ""), " ", "-"))
	}
	return names
}

func TestEveryLinkLeadsToAFileAndHeading(t *testing.T) {
	for _, page := range append(filesUnder(t, "docs", ".md"), "README.md", "CONTRIBUTING.md") {
		for _, to := range relativeLinks(t, page) {
			switch {
			case !exists(to.file):
				t.Errorf("%s links to %s, which does not exist", page, to.file)
			case to.anchor != "" && !slices.Contains(anchors(t, to.file), to.anchor):
				t.Errorf("%s links to %s#%s, which is no heading", page, to.file, to.anchor)
			}
		}
	}
}

func TestTheContentsListEveryPage(t *testing.T) {
	const contents = "docs/README.md"
	listed := relativeLinks(t, contents)
	for _, page := range filesUnder(t, "docs", ".md") {
		if page != contents && !slices.Contains(listed, target{file: page}) {
			t.Errorf("%s does not list %s", contents, page)
		}
	}
}

func TestEveryPageNamedInCodeOrSettingsExists(t *testing.T) {
	for _, name := range filesUnder(t, ".", ".go", ".toml", ".tmpl", ".yaml", ".service", ".py") {
		for _, page := range namedPage.FindAllString(read(t, name), -1) {
			if !exists(page) {
				t.Errorf("%s names %s, which does not exist", name, page)
			}
		}
	}
}
