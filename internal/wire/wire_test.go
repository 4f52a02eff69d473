package wire

import (
	"encoding/binary"
	"math/rand/v2"
	"testing"
)

func TestLongAgreesWithTheStandardLibrary(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	for range 100_000 {
		data := make([]byte, rng.IntN(13))
		for i := range data {
			if data[i] = byte(rng.UintN(128)); rng.IntN(5) > 0 {
				data[i] |= 0x80
			}
		}
		r := Reader{Buf: data}
		got := r.Long()
		if want, n := binary.Varint(data); (r.Err == nil) != (n > 0) || n > 0 && (got != want || len(r.Buf) != len(data)-n) {
			t.Fatalf("% x: got %d with %d bytes left (%v), want %d from %d bytes", data, got, len(r.Buf), r.Err, want, n)
		}
	}
}
