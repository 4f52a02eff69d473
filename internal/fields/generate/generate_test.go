package main

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/muster-dispatch/muster/internal/avro"
	"github.com/muster-dispatch/muster/internal/fields"
)

const repository = "../../.."

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestGeneratedFilesAreCurrent(t *testing.T) {
	for name, want := range must(generate(os.DirFS(repository))) {
		if !bytes.Equal(must(os.ReadFile(filepath.Join(repository, name))), want) {
			t.Errorf("%s is behind the table of fields: run make docs", name)
		}
	}
}

// laterMuster is the repository with some files replaced. The go command sees it through an overlay.
type laterMuster struct {
	t       *testing.T
	root    string            // holds the replacements
	Replace map[string]string // as the overlay's file has it
}

func (m *laterMuster) read(name string) string {
	for _, path := range []string{filepath.Join(m.root, name), filepath.Join(repository, name)} {
		if text, err := os.ReadFile(path); err == nil {
			return string(text)
		}
	}
	return m.read(strings.Replace(name, ".v2.", ".", 1))
}

func (m *laterMuster) write(name, text string) {
	path := filepath.Join(m.root, name)
	m.Replace[must(filepath.Abs(filepath.Join(repository, name)))] = path
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil || os.WriteFile(path, []byte(text), 0o644) != nil {
		m.t.Fatalf("cannot write %s", path)
	}
}

func (m *laterMuster) goCommand(verb string, args ...string) string {
	m.write("overlay.json", string(must(json.Marshal(m))))
	cmd := exec.CommandContext(m.t.Context(), "go", append([]string{verb, "-overlay", filepath.Join(m.root, "overlay.json")}, args...)...)
	cmd.Dir = repository
	out, err := cmd.CombinedOutput()
	if err != nil {
		m.t.Fatalf("go %s: %v\n%s", verb, err, out)
	}
	return string(out)
}

// TestARowIsAllThatAFieldNeeds makes the edits of testdata/later.txt and no others, generates, and tests the result.
func TestARowIsAllThatAFieldNeeds(t *testing.T) {
	m := &laterMuster{t: t, root: t.TempDir(), Replace: map[string]string{}}
	for _, name := range []string{"schemas/event.avsc", "schemas/decision.avsc", "schemas/event_generated.go", "schemas/decision_generated.go", openAPIFile} {
		m.write(name, m.read(name))
	}
	for _, edit := range strings.Split(strings.TrimSpace(string(must(os.ReadFile("testdata/later.txt")))), "\n=== ")[1:] {
		parts := strings.SplitN(edit, "\n", 3)
		name, old, replacement := parts[0], parts[1], parts[2]
		if n := strings.Count(m.read(name), old); n != 1 {
			t.Fatalf("%s has %q %d times", name, old, n)
		}
		m.write(name, strings.Replace(m.read(name), old, replacement, 1))
	}
	m.goCommand("run", "./internal/fields/generate", "-root", m.root)

	m.write("internal/fields/later_test.go", string(must(os.ReadFile("testdata/later_test.go"))))
	out := m.goCommand("test", "-vet=off", "-v", "-run", "TestLater|TestReleased|TestFingerprints", "./internal/fields", "./schemas")
	for text, wanted := range map[string][]string{
		out:                 {"PASS: TestLaterFieldsAreImported", "PASS: TestReleasedRecordsStillOpen"},
		m.read(manualFile):  {"| `urgency` | how urgent it is | 0 |", "| `rests[].duration_s` | its length | required |", "| `heirs` |", "| `stops[].errand` |"},
		m.read(openAPIFile): {`"depot_lon": {`, `"enum": ["small", "long_wheelbase"]`, `"required": ["duration_s"]`, `"errand": {`},
	} {
		for _, want := range wanted {
			if !strings.Contains(text, want) {
				t.Errorf("no %s in %.80q", want, text)
			}
		}
	}
	if !json.Valid([]byte(m.read(openAPIFile))) {
		t.Error("the OpenAPI document is no longer JSON")
	}
}

func record(lines ...string) *avro.Type {
	return must(avro.Parse(`{"type":"record","name":"R","fields":[` + strings.Join(lines, ",") + `]}`))
}

const (
	idLine   = `{"name":"id","type":"string"}`
	noteLine = `{"name":"note","type":["null","string"],"default":null}`
)

func enumLine(rest string) string {
	return `{"name":"type","type":{"type":"enum","name":"T","symbols":` + rest + `}}`
}

func TestASchemaMustNotBreakEarlierReaders(t *testing.T) {
	grown := enumLine(`["a","b","unknown"],"default":"unknown"`)
	earlier := record(enumLine(`["a","b"]`), idLine)
	if err := extends(record(grown, idLine, noteLine), earlier); err != nil {
		t.Error(err)
	}
	for want, later := range map[string]*avro.Type{
		"a field has gone":          record(grown),
		"new fields go after":       record(grown, noteLine, idLine),
		"id: its type has changed":  record(grown, `{"name":"id","type":"long"}`),
		"n: a new field must":       record(grown, idLine, `{"name":"n","type":"int","default":0}`),
		"new symbols go after":      record(enumLine(`["unknown","a","b"],"default":"unknown"`), idLine),
		"an enum needs a symbol su": record(enumLine(`["a","b","c"]`), idLine),
	} {
		if err := extends(later, earlier); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestASchemaMustMatchTheTable(t *testing.T) {
	rows := []fields.Field{{Name: "id", Kind: fields.Text, Required: true}, {Name: "note", Kind: fields.Text}}
	if err := matches(record(idLine, noteLine), rows); err != nil {
		t.Error(err)
	}
	for want, schema := range map[string]*avro.Type{
		"no line for note":        record(idLine),
		"type has no row":         record(idLine, noteLine, enumLine(`["a"]`)),
		"its type must be string": record(idLine, `{"name":"note","type":["null","long"]}`),
		"it can be absent":        record(idLine, `{"name":"note","type":"string"}`),
	} {
		if err := matches(schema, rows); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
