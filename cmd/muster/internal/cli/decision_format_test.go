package cli

import (
	"os"
	"os/exec"
	"strings"
	"testing"
)

func TestAMarketKeepsItsDecisionFormat(t *testing.T) {
	t.Parallel()
	released := t.TempDir()
	if err := os.CopyFS(released, os.DirFS("testdata/datadirs/format1")); err != nil {
		t.Fatal(err)
	}
	for format, want := range map[string]string{
		"json":      `market "default" was made with --decision-format avro, and cannot change to json`,
		"confluent": "--decision-format confluent needs --schema-registry",
		"xml":       "it must be avro, confluent or json",
	} {
		command := newDataDirUser(t, released).Command
		command = append(command, "--decision-format", format)
		if out, err := exec.CommandContext(t.Context(), command[0], command[1:]...).CombinedOutput(); err == nil || !strings.Contains(string(out), want) {
			t.Errorf("%s gave %v:\n%s", format, err, out)
		}
	}
}
