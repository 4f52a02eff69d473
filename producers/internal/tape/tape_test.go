package tape

import (
	"io"
	"math/rand/v2"
	"os"
	"slices"
	"testing"
)

func TestReadsBackAcrossTheSpill(t *testing.T) {
	folder := t.TempDir()
	t.Setenv("TMPDIR", folder)
	want := make([]byte, 2*memoryBytes+12345)
	_, _ = rand.NewChaCha8([32]byte{}).Read(want)
	var tape Tape
	defer tape.Close()
	for chunk := range slices.Chunk(want, 7001) {
		if _, err := tape.Write(chunk); err != nil {
			t.Fatal(err)
		}
	}
	got, err := io.ReadAll(io.NewSectionReader(&tape, 0, tape.Size()+1))
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("read %d of %d bytes, %v", len(got), len(want), err)
	}
	if left, _ := os.ReadDir(folder); len(left) > 0 || len(tape.tail) > memoryBytes {
		t.Errorf("files %v, and %d bytes in memory", left, len(tape.tail))
	}
}
