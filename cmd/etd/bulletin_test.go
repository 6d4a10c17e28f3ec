package main

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestBulletinIsWrittenIssuedOnceAndThenCopied(t *testing.T) {
	t.Chdir(filepath.Dir(exportArchive(t)))
	check := func(flags string, wantCode int, want string) {
		t.Helper()
		var said bytes.Buffer
		_ = os.Remove("b.html")
		code := run(t.Context(), append([]string{"bulletin"}, strings.Fields(flags)...), &said, &said)
		page, _ := os.ReadFile("b.html")
		if code != wantCode || !strings.Contains(said.String()+string(page), want) {
			t.Errorf("%s: exit %d, want %d and %q: %s", flags, code, wantCode, want, &said)
		}
	}
	if err := os.WriteFile("note.txt", []byte("Wells are low."), 0o644); err != nil {
		t.Fatal(err)
	}
	const issued = "data/bulletins/2024/bulletin_20240202_en.pdf"
	check("", exitUsage, "-o bulletin.pdf")
	check("-o b.docx", exitUsage, ".html or .pdf")
	check("-o b.html --language de", exitUsage, `"en", "fr" and "pt"`)
	check("-o b.html --date 2024-02-15", exitUsage, "its last of 2024-02-25")
	check("-o b.html --date 2024-02-02 --language fr", 0, "au 2\u00a0février 2024")
	check("--issue --date 2024-02-02 --remarks note.txt", 0, issued)
	check("--issue --date 2024-02-02", exitUsage, "has been issued")
	check("-o b.html --date 2024-02-02", 0, "Wells are low.")
	check("-o b.html --date 2024-02-02 --language pt", exitUsage, "--revised")
	check("-o b.html --date 2024-02-02 --language pt --revised", 0, "Revisto em")
	check("--date 2024-02-02 --revised -o "+issued, exitUsage, "never written again")
}
