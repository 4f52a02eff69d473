package table

import (
	"fmt"
	"io"

	"github.com/muster-dispatch/muster/schemas"
)

var errExpansion = fmt.Errorf("it unpacks to more than the limit of %d times its size; if that is right, unpack it, or save it as plain CSV", schemas.MaxExpansion)

func outOfProportion(unpackedBytes, packedBytes int64) bool {
	return unpackedBytes > schemas.MaxRequestBytes && unpackedBytes/schemas.MaxExpansion > packedBytes
}

// Unpacked reads a decompressor's output, and fails once it is out of all
// proportion to the compressed bytes that it came from.
type Unpacked struct {
	From        io.Reader
	PackedBytes func() int64

	size int64
}

func (u *Unpacked) Read(p []byte) (int, error) {
	if outOfProportion(u.size, u.PackedBytes()) {
		return 0, errExpansion
	}
	n, err := u.From.Read(p)
	u.size += int64(n)
	return n, err
}
