package parsers

import (
	"bytes"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/moby/buildkit/frontend/dockerfile/instructions"
	"github.com/moby/buildkit/frontend/dockerfile/parser"
)

func read(t *testing.T, path string) []byte {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return text
}

func TestDockerfile(t *testing.T) {
	parsed, err := parser.Parse(bytes.NewReader(read(t, "../Dockerfile")))
	if err != nil || len(parsed.Warnings) > 0 {
		t.Fatal(err, parsed)
	}
	stages, _, err := instructions.Parse(parsed.AST, nil)
	if err != nil {
		t.Fatal(err)
	}
	goVersion := regexp.MustCompile(`(?m)^go (\d+\.\d+)`).FindSubmatch(read(t, "../../go.mod"))[1]
	if want := "golang:" + string(goVersion); stages[0].BaseName != want {
		t.Errorf("builds on %s, and go.mod asks for %s", stages[0].BaseName, want)
	}

	var user, entrypoint string
	var copied []string
	for _, command := range stages[len(stages)-1].Commands {
		switch c := command.(type) {
		case *instructions.UserCommand:
			user = c.User
		case *instructions.CopyCommand:
			copied = append(copied, c.DestPath)
		case *instructions.EntrypointCommand:
			entrypoint = strings.Join(c.CmdLine, " ")
			if c.PrependShell {
				t.Error("the entrypoint needs a shell, which the image lacks")
			}
		}
	}
	if !regexp.MustCompile(`^[1-9]\d*:[1-9]\d*$`).MatchString(user) {
		t.Errorf("user %q: runAsNonRoot needs a number other than 0", user)
	}
	if !slices.Contains(copied, entrypoint) {
		t.Errorf("the entrypoint %q is not among %v", entrypoint, copied)
	}
}
