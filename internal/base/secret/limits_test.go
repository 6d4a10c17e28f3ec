package secret

import (
	"fmt"
	"strings"
	"testing"
)

func TestEndlessFilesAreRefused(t *testing.T) {
	if _, err := Load("/dev/zero", ""); !strings.Contains(fmt.Sprint(err), "over 64 kB") {
		t.Errorf("a secret gives %v", err)
	}
	if _, err := NewClient("/dev/zero", 0); !strings.Contains(fmt.Sprint(err), "over 4 MB") {
		t.Errorf("certificates give %v", err)
	}
}
