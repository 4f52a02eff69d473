package layers

import (
	"go/ast"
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

// eachFile visits the program's own files, leaving out tests and their support.
func eachFile(t *testing.T, visit func(file string, parsed *ast.File)) {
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
		parsed, err := parser.ParseFile(token.NewFileSet(), file, source, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		seen++
		visit(file, parsed)
		return nil
	})
	if err != nil || seen == 0 {
		t.Fatalf("after %d files: %v", seen, err)
	}
}

func eachImport(t *testing.T, visit func(file, imported string)) {
	t.Helper()
	eachFile(t, func(file string, parsed *ast.File) {
		for _, spec := range parsed.Imports {
			visit(file, strings.Trim(spec.Path.Value, `"`))
		}
	})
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

func TestOnlyTheModelKnowsOfSpeedAndOnlyParallelStartsGoroutines(t *testing.T) {
	travel := []string{"SpeedKmh", "TravelMs", "HomeKm", "Toward"}
	eachFile(t, func(file string, parsed *ast.File) {
		if !strings.HasPrefix(file, "algorithms/") && path.Dir(file) != "state" {
			return
		}
		for node := range ast.Preorder(parsed) {
			_, starts := node.(*ast.GoStmt)
			if selector, ok := node.(*ast.SelectorExpr); ok {
				if starts = selector.Sel.Name == "Go"; slices.Contains(travel, selector.Sel.Name) && path.Dir(file) != "algorithms/model" {
					t.Errorf("%s uses %s; ask the worker for a Leg or a bound", file, selector.Sel.Name)
				}
			}
			if starts && path.Dir(file) != "algorithms/internal/parallel" {
				t.Errorf("%s starts a goroutine, whose panic nothing would contain; use parallel.For", file)
			}
		}
	})
}
