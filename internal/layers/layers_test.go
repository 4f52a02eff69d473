package layers

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/muster-dispatch/muster/"

// layers may import only those after them. The root's internal packages stand at the lowest layer that uses them.
var layers = []string{"bench", "cmd", "producers", "consumers", "pipeline", "state", "internal/codec", "algorithms", "schemas", "internal"}

func layerOf(name string) int {
	return slices.IndexFunc(layers, func(layer string) bool { return strings.HasPrefix(name+"/", layer+"/") })
}

// eachImport visits the imports of the program's own files, leaving out tests and their support.
func eachImport(t *testing.T, visit func(file, imported string)) {
	t.Helper()
	root, seen := os.DirFS("../.."), 0
	err := fs.WalkDir(root, ".", func(file string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && file != "." && (layerOf(file) < 0 || strings.HasPrefix(file, "internal/test")):
			return fs.SkipDir
		case path.Ext(file) != ".go" || strings.HasSuffix(file, "_test.go"):
			return nil
		}
		source, err := fs.ReadFile(root, file)
		if err != nil {
			return err
		}
		parsed, err := parser.ParseFile(token.NewFileSet(), file, source, parser.ImportsOnly)
		if err != nil {
			return err
		}
		for _, spec := range parsed.Imports {
			seen++
			visit(file, strings.Trim(spec.Path.Value, `"`))
		}
		return nil
	})
	if err != nil || seen == 0 {
		t.Fatalf("after %d imports: %v", seen, err)
	}
}

func TestImportsPointDown(t *testing.T) {
	eachImport(t, func(file, imported string) {
		name, ours := strings.CutPrefix(imported, module)
		if ours && layerOf(name) < layerOf(file) || ours && strings.HasPrefix(name, "internal/test") && layerOf(file) > 0 {
			t.Errorf("%s imports %s", file, name)
		}
	})
}

func TestTheCoreDoesNoIO(t *testing.T) {
	forbidden := []string{"os", "net", "io", "log", "syscall", "crypto/rand", "math/rand", "context"}
	eachImport(t, func(file, imported string) {
		if !strings.HasPrefix(file, "algorithms/") && path.Dir(file) != "state" {
			return
		}
		first, _, _ := strings.Cut(imported, "/")
		// Settings are durations; nothing else has a use for the clock's package.
		if slices.Contains(forbidden, imported) || slices.Contains(forbidden, first) || imported == "time" && file != "algorithms/model/settings.go" {
			t.Errorf("%s imports %s", file, imported)
		}
	})
}
