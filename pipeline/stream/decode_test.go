package stream

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"slices"
	"strings"
	"testing"

	"github.com/segmentio/kafka-go/compress"
)

// batchAt gives a batch of the values, after change has had its way with it.
func batchAt(offset int64, change func([]byte) []byte, values ...string) []byte {
	var records []*Record
	for _, value := range values {
		records = append(records, &Record{Value: []byte(value), Headers: []Header{{Key: "h", Value: []byte("x")}}})
	}
	_, size := fitting(records, batchBytes)
	b := encodeBatch(nil, records, size, 1)[4:]
	if change != nil {
		b = change(b)
	}
	binary.BigEndian.PutUint64(b, uint64(offset))
	return sealed(b)
}

func sealed(b []byte) []byte {
	binary.BigEndian.PutUint32(b[atLength:], uint32(len(b)-atEpoch))
	binary.BigEndian.PutUint32(b[atChecksum:], crc32.Checksum(b[atAttributes:], castagnoli))
	return b
}

func TestDecodeOddBatches(t *testing.T) {
	t.Parallel()
	compacted := func(b []byte) []byte {
		binary.BigEndian.PutUint32(b[atCount:], 0)
		return b[:batchHeadBytes]
	}
	cutShort := func(b []byte) []byte { return b[:len(b)-3] }
	bomb := func(b []byte) []byte {
		b[atAttributes+1] = byte(compress.Zstd)
		body := bytes.NewBuffer(b[:batchHeadBytes])
		w := compress.Zstd.Codec().NewWriter(body)
		for range maxExpandedBytes>>20 + 1 {
			_, _ = w.Write(make([]byte, 1<<20))
		}
		_ = w.Close()
		return body.Bytes()
	}
	for name, c := range map[string]struct {
		data []byte
		want string
		next int64
	}{
		"empty batches in a row":  {slices.Concat(batchAt(0, compacted, "a", "b"), batchAt(2, compacted, "c", "d")), "", 4},
		"half a batch at the end": {slices.Concat(batchAt(0, nil, "a"), batchAt(1, nil, "b")[:30]), "a", 1},
		"garbled records": {
			slices.Concat(batchAt(0, cutShort, "a", "b"), batchAt(2, nil, "c")),
			"unreadable batch of 2 records: its records are garbled|c", 3,
		},
		"a compression bomb": {batchAt(0, bomb, "a"), "unreadable batch of 1 records: it expands beyond 64 MiB", 1},
	} {
		records, next, err := decodeBatches(c.data, 0, 0, nil)
		var got []string
		for _, r := range records {
			got = append(got, string(r.Value))
		}
		if strings.Join(got, "|") != c.want || next != c.next || err != nil {
			t.Errorf("%s: got %q, next %d, %v; want %q, next %d", name, got, next, err, c.want, c.next)
		}
	}
}

func TestDamageInTransitIsAnError(t *testing.T) {
	t.Parallel()
	data := batchAt(7, nil, "a")
	data[len(data)-1] ^= 1
	if _, next, err := decodeBatches(data, 0, 7, nil); err == nil || next != 7 {
		t.Errorf("got next %d, %v", next, err)
	}
}

func TestDecodeDoesNotAllocateForEachRecord(t *testing.T) {
	data := batchAt(0, nil, make([]string, 5000)...)
	if n := testing.AllocsPerRun(5, func() { _, _, _ = decodeBatches(data, 0, 0, nil) }); n > 15 {
		t.Errorf("%v allocations for 5,000 records", n)
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(batchAt(0, nil, "a", "bc"))
	f.Fuzz(func(t *testing.T, data []byte) {
		_, _ = parseFetchResponse(data)
		if len(data) < batchHeadBytes {
			return
		}
		records, _, _ := decodeBatches(sealed(slices.Clone(data)), 0, 5, nil)
		for _, r := range records {
			if r.Offset < 5 {
				t.Errorf("got offset %d, before the 5 asked for", r.Offset)
			}
		}
	})
}
