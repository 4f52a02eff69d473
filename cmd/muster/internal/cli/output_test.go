package cli

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/spf13/cobra"
)

func writeText(path, text string, then error) error {
	return writeOutput(&cobra.Command{}, path, func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return errors.Join(err, then)
	})
}

func TestFailedOutputLeavesTheOldFile(t *testing.T) {
	dir := t.TempDir()
	path, failure := filepath.Join(dir, "out.jsonl"), errors.New("disk on fire")
	if err := writeText(path, "old", nil); err != nil {
		t.Fatal(err)
	}
	if err := writeText(path, "new", failure); !errors.Is(err, failure) {
		t.Errorf("got %v, want %v", err, failure)
	}
	text, _ := os.ReadFile(path)
	if entries, _ := os.ReadDir(dir); string(text) != "old" || len(entries) != 1 {
		t.Errorf("the file holds %q, and the folder %v", text, entries)
	}
}

func TestOutputKeepsLinksAndPermissions(t *testing.T) {
	dir := t.TempDir()
	target, link := filepath.Join(dir, "private"), filepath.Join(dir, "link")
	if err := errors.Join(os.WriteFile(target, nil, 0o600), os.Symlink(target, link), writeText(link, "new", nil)); err != nil {
		t.Fatal(err)
	}
	info, err := os.Stat(target)
	if err != nil {
		t.Fatal(err)
	}
	if text, _ := os.ReadFile(target); string(text) != "new" || info.Mode().Perm() != 0o600 {
		t.Errorf("the target holds %q, with mode %v", text, info.Mode())
	}
}
