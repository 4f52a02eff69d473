package record_test

import (
	"bytes"
	"compress/flate"
	"context"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/muster-dispatch/muster/consumers/record"
	"github.com/muster-dispatch/muster/consumers/record/internal/container"
	"github.com/muster-dispatch/muster/internal/testrecord"
	"github.com/muster-dispatch/muster/internal/wire"
)

// readAll takes a market through an archive, and gives its last round.
func readAll(ctx context.Context, archive []byte) (last int64, err error) {
	r, err := record.FromArchive(bytes.NewReader(archive), record.Span{})
	if err != nil {
		return 0, err
	}
	whole, err := r.Load(ctx)
	for err == nil {
		round, err := r.Next(ctx)
		if round == nil {
			return whole.Round(), err
		}
		if err := round.Apply(whole); err != nil {
			return 0, err
		}
	}
	return 0, err
}

// containerOf gives a file of one block.
func containerOf(schema, codec string, block []byte) []byte {
	const sync = "0123456789abcdef"
	w := wire.Writer{Buf: []byte("Obj\x01")}
	w.Int(2)
	w.String("avro.schema")
	w.String(schema)
	w.String("avro.codec")
	w.String(codec)
	w.Int(0)
	w.Buf = append(w.Buf, sync...)
	w.Int(1)
	w.Bytes(block)
	return append(w.Buf, sync...)
}

// samples gives the archives of every released format, each also without compression, where a changed byte reaches further.
func samples(t testing.TB) (archives [][]byte) {
	paths, _ := filepath.Glob("../../testdata/formats/*/*.avro")
	if len(paths) == 0 {
		t.Fatal("there are no samples")
	}
	for _, path := range paths {
		archive := testrecord.Must(os.ReadFile(path))(t)
		var plain []byte
		file := testrecord.Must(container.NewReader(bytes.NewReader(archive)))(t)
		for block, err := file.Next(); err != io.EOF; block, err = file.Next() { //nolint:errorlint // it is not wrapped
			plain = append(plain, testrecord.Must(block, err)(t)...)
		}
		archives = append(archives, archive, containerOf(file.Schema, "null", plain))
	}
	return archives
}

// Whatever the bytes, the reader ends without a panic; and it accepts only a whole sample.
func FuzzArchive(f *testing.F) {
	ends := map[int64]bool{}
	for _, archive := range samples(f) {
		ends[testrecord.Must(readAll(f.Context(), archive))(f)] = true
		f.Add(archive)
		for i := 1; i < 16; i++ {
			at := len(archive) * i / 16
			changed := bytes.Clone(archive)
			changed[at] ^= 0x81
			f.Add(changed)
			f.Add(archive[:at])
		}
	}
	f.Add([]byte("Obj\x01\xff\xff\xff\xff\xff\xff\xff\xff\xff\x01"))
	f.Add(containerOf("", "snappy", nil))
	f.Fuzz(func(t *testing.T, archive []byte) {
		if last, err := readAll(t.Context(), archive); err == nil && !ends[last] {
			t.Errorf("it accepts an archive that ends at round %d", last)
		}
	})
}

func TestABombIsRefusedInBoundedMemory(t *testing.T) {
	// A deflate stream may be joined from flushed pieces, so 16 GiB cost one MiB's work.
	var piece bytes.Buffer
	w := testrecord.Must(flate.NewWriter(&piece, flate.BestCompression))(t)
	testrecord.Must(w.Write(make([]byte, 1<<20)))(t)
	testrecord.Must(0, w.Flush())(t)
	bomb := containerOf("", "deflate", bytes.Repeat(piece.Bytes(), 16<<10))

	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := readAll(t.Context(), bomb)
	runtime.ReadMemStats(&after)
	if err == nil || !strings.Contains(err.Error(), "the limit of 64 MiB") {
		t.Errorf("it gave %v", err)
	}
	if mib := (after.TotalAlloc - before.TotalAlloc) >> 20; mib > 512 {
		t.Errorf("it allocated %d MiB", mib)
	}
}

func TestALaterFormatAsksForAnUpgrade(t *testing.T) {
	_, err := readAll(t.Context(), containerOf("", "null", []byte{0, 0, 2 * 60})) // round 0, a header, version 60
	if err == nil || !strings.Contains(err.Error(), "format version 60") {
		t.Errorf("it gave %v", err)
	}
}
