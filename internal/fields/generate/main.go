// Generate writes all that follows from the table of fields and the .avsc files: the codecs in
// package schemas, two schemas of the OpenAPI document, and the manual's tables. `make docs` runs it.
package main

import (
	"flag"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/muster-dispatch/muster/internal/fields"
)

const (
	manualFile  = "docs/events.md"
	openAPIFile = "producers/gateway/openapi.json"
)

func main() {
	root := flag.String("root", ".", "the repository")
	flag.Parse()
	files, err := generate(os.DirFS(*root))
	for name, text := range files {
		if err == nil {
			err = os.WriteFile(filepath.Join(*root, name), text, 0o644)
		}
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// generate gives each file's content, by its path in the repository.
func generate(repository fs.FS) (map[string][]byte, error) {
	files := map[string][]byte{}
	for _, table := range []*fields.Table{&fields.Events, &fields.Decisions} {
		versions, err := readVersions(repository, table.Noun)
		if err == nil {
			err = check(table, versions)
		}
		if err == nil {
			files["schemas/"+table.Noun+"_generated.go"], err = goSource(table, versions)
		}
		if err != nil {
			return nil, err
		}
	}
	for name, rewrite := range map[string]func(string) (string, error){manualFile: rewriteManual, openAPIFile: rewriteOpenAPI} {
		old, err := fs.ReadFile(repository, name)
		if err != nil {
			return nil, err
		}
		text, err := rewrite(string(old))
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		files[name] = []byte(text)
	}
	return files, nil
}
